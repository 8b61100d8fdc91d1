package series

import (
	"math"
	"time"
)

// businessOnly reports whether s is daily and rests on weekends and holidays.
// A daily series with a Saturday and a Sunday among its last seven values runs
// on every day; one stray weekend value does not make it so.
func (s Series) businessOnly() bool {
	if s.Frequency() != Daily {
		return false
	}
	var seen [7]bool
	for _, p := range s.periods[max(0, s.Len()-7):] {
		seen[p.FirstDay().Weekday()] = true
	}
	return !seen[time.Saturday] || !seen[time.Sunday]
}

// step moves one expected period on (by = 1) or back (by = −1).
func step(p Period, by int, businessOnly bool) Period {
	p = p.Add(by)
	for businessOnly && !p.FirstDay().IsBusinessDay() {
		p = p.Add(by)
	}
	return p
}

// Shift returns the period that is n of the series' own periods after p, or
// before it if n is negative. A daily series moves by business days, unless it
// has values at weekends.
func (s Series) Shift(p Period, n int) Period {
	if !s.businessOnly() {
		return p.Add(n)
	}
	for ; n > 0; n-- {
		p = step(p, 1, true)
	}
	for ; n < 0; n++ {
		p = step(p, -1, true)
	}
	return p
}

// Next returns the n periods that follow the last one. s must not be empty.
func (s Series) Next(n int) []Period {
	next, p, businessOnly := make([]Period, n), s.Last(), s.businessOnly()
	for i := range next {
		p = step(p, 1, businessOnly)
		next[i] = p
	}
	return next
}

// StepsThrough counts the periods after the last one that begin by the day.
// s must not be empty.
func (s Series) StepsThrough(day Date) int {
	n, businessOnly := 0, s.businessOnly()
	for p := step(s.Last(), 1, businessOnly); p.FirstDay() <= day; p = step(p, 1, businessOnly) {
		n++
	}
	return n
}

// Grid returns, in new slices, every period from the first to the last that has
// or should have a value, then ahead more. Missing values are NaN.
func (s Series) Grid(ahead int) ([]Period, []float64) {
	if s.Len() == 0 {
		return nil, nil
	}
	periods, values := make([]Period, 0, s.Len()+ahead), make([]float64, 0, s.Len()+ahead)
	businessOnly := s.businessOnly()
	for i, p := range s.periods {
		if i > 0 && p.Index() > s.periods[i-1].Index()+1 {
			for gap := step(s.periods[i-1], 1, businessOnly); gap.code < p.code; gap = step(gap, 1, businessOnly) {
				periods, values = append(periods, gap), append(values, math.NaN())
			}
		}
		periods, values = append(periods, p), append(values, s.values[i])
	}
	for _, p := range s.Next(ahead) {
		periods, values = append(periods, p), append(values, math.NaN())
	}
	return periods, values
}
