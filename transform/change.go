package transform

import (
	"math"
	"slices"

	"github.com/vindima/vindima/series"
)

// Lag moves x k periods later, so the result ends k periods after x does.
// A negative k moves it earlier, and drops what would precede x's first period.
func Lag(x series.Series, k int) series.Series {
	periods, values := x.Grid(max(k, 0))
	n := max(len(periods)-max(k, -k), 0)
	if k >= 0 {
		return series.New(periods[len(periods)-n:], values[:n])
	}
	return series.New(periods[:n], values[len(values)-n:])
}

// A Change compares each value of a series with an earlier one.
type Change struct {
	periods int // how far back, unless yearly
	yearly  bool
	measure func(now, before float64) float64
	level   func(change, before float64) float64
}

// Diff is xₜ − xₜ₋ₖ.
func Diff(k int) Change {
	return Change{
		periods: k,
		measure: func(now, before float64) float64 { return now - before },
		level:   func(change, before float64) float64 { return before + change },
	}
}

// Percent is 100(xₜ/xₜ₋ₖ − 1).
func Percent(k int) Change {
	return Change{
		periods: k,
		measure: func(now, before float64) float64 { return 100 * (now/before - 1) },
		level:   func(change, before float64) float64 { return before * (1 + change/100) },
	}
}

// LogDiff is 100(ln xₜ − ln xₜ₋ₖ).
func LogDiff(k int) Change {
	return Change{
		periods: k,
		measure: func(now, before float64) float64 { return 100 * (math.Log(now) - math.Log(before)) },
		level:   func(change, before float64) float64 { return before * math.Exp(change/100) },
	}
}

// YearOnYear is [Percent] over a year. A daily series is compared with the same
// date a year before or, if the series rests then, with the day that precedes it.
func YearOnYear() Change {
	c := Percent(0)
	c.yearly = true
	return c
}

// before returns the value that the i-th of a grid is compared with, or NaN.
func (c Change) before(periods []series.Period, values []float64, i int) float64 {
	j := i - c.periods
	switch f := periods[i].Frequency(); {
	case c.yearly && f == series.Daily:
		year, month, day := periods[i].FirstDay().Civil()
		if month == 2 && day == 29 {
			day = 28
		}
		after, _ := slices.BinarySearchFunc(periods, f.PeriodOf(series.NewDate(year-1, month, day)+1), series.Period.Compare)
		j = after - 1
	case c.yearly:
		j = i - f.PerYear()
	}
	if j < 0 {
		return math.NaN()
	}
	return values[j]
}

// Apply returns the change at each period for which x has both values.
func (c Change) Apply(x series.Series) (series.Series, error) {
	periods, values := x.Grid(0)
	out := newBuilder(len(periods))
	for i, now := range values {
		if before := c.before(periods, values, i); !math.IsNaN(now) && !math.IsNaN(before) {
			out.add(periods[i], c.measure(now, before), now, before)
		}
	}
	return out.done()
}

// Extend inverts Apply: it continues x by the changes that come after its end.
func (c Change) Extend(x, changes series.Series) (series.Series, error) {
	if x.Len() == 0 || changes.Len() == 0 {
		return x, nil
	}
	ahead := x.StepsThrough(changes.Last().LastDay())
	periods, values := x.Grid(ahead)
	out := newBuilder(ahead)
	for i := len(periods) - ahead; i < len(periods); i++ {
		change, known := changes.At(periods[i])
		if before := c.before(periods, values, i); known && !math.IsNaN(before) {
			values[i] = c.level(change, before)
			out.add(periods[i], values[i], change, before)
		}
	}
	future, err := out.done()
	return x.Fill(future), err
}
