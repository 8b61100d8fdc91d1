package evaluate

import (
	"cmp"
	"slices"
)

// A run is one model's scored forecasts of one target, in order of occasion. It is never changed, and so may be shared.
type run []*Forecast

func byOccasion(a, b *Forecast) int {
	return cmp.Or(cmp.Compare(a.Origin, b.Origin), a.Period.Compare(b.Period))
}

// where returns the forecasts that pass the test.
func (r run) where(keep func(*Forecast) bool) run {
	drop := func(f *Forecast) bool { return !keep(f) }
	if !slices.ContainsFunc(r, drop) {
		return r
	}
	return slices.DeleteFunc(slices.Clone(r), drop)
}

// within returns the forecasts whose origin and period the others have too.
func (r run) within(others run) run {
	if slices.EqualFunc(r, others, func(a, b *Forecast) bool { return byOccasion(a, b) == 0 }) {
		return r
	}
	return r.where(func(f *Forecast) bool {
		_, found := slices.BinarySearchFunc(others, f, byOccasion)
		return found
	})
}

// pair cuts two runs to the occasions that both have.
func pair(a, b run) (run, run) { return a.within(b), b.within(a) }

func (r run) each(value func(*Forecast) float64) []float64 {
	all := make([]float64, len(r))
	for i, f := range r {
		all[i] = value(f)
	}
	return all
}

func (r run) misses() []float64 { return r.each((*Forecast).Miss) }

// reach returns the h for which errors fewer than h apart may be correlated: the horizon, or one more than
// the most forecasts that were made after one and before its period was known, since those share its shocks.
func (r run) reach() int {
	h := r.overlap()
	for _, f := range r {
		h = max(h, f.Horizon)
	}
	return h
}

// overlap is the second of those, which is under the horizon when origins are further apart than the target's periods.
func (r run) overlap() int {
	h, next := 1, 0
	for i, f := range r {
		for next < len(r) && r[next].Known.Compare(f.Period) < 0 {
			next++
		}
		h = max(h, next-i)
	}
	return h
}
