package evaluate

import (
	"math"
	"slices"
	"sort"

	"github.com/vindima/vindima/series"
)

// oldestAge is how many periods past a first release its revisions are followed one by one.
const oldestAge = 12

// A Triangle is what each vintage said of the periods whose first release is held. The zero value is empty.
// A vintage is the first release of its newest period alone: the older periods of the first vintage,
// or of one that follows a missing vintage, came out before it and may already have been revised.
type Triangle struct {
	Periods []History
	// Vintages are those that added or changed a value of the periods.
	Vintages []series.Date
	// Rebased is whether some vintage restated the levels on another base, which then passes for a revision.
	Rebased bool

	latest series.Series
}

// A History is the life of one period's value.
type History struct {
	Period series.Period
	// Editions are the first release and each change. A withdrawn value is NaN.
	Editions []Edition
	// ByAge is the value in the first vintage that ran 0, 1, … periods past it; NaN if that vintage is missing.
	ByAge []float64
}

// An Edition is a value and the vintage that brought it.
type Edition struct {
	Vintage series.Date
	Value   float64
}

// Latest returns the newest value.
func (h History) Latest() float64 { return h.Editions[len(h.Editions)-1].Value }

// AsOf returns the value on a day, or NaN.
func (h History) AsOf(day series.Date) float64 {
	if i := sort.Search(len(h.Editions), func(i int) bool { return h.Editions[i].Vintage > day }); i > 0 {
		return h.Editions[i-1].Value
	}
	return math.NaN()
}

// Add takes the next vintage.
func (t *Triangle) Add(vintage series.Date, s series.Series) {
	if s.Len() > 0 && (len(t.Periods) == 0 || s.Last().LastDay() > t.Periods[len(t.Periods)-1].Period.LastDay()) {
		t.Periods = append(t.Periods, History{Period: s.Last()})
	}
	changed, revised, at := false, false, s.Len()-1
	for i := len(t.Periods) - 1; i >= 0; i-- {
		h, value := &t.Periods[i], math.NaN()
		if h.Period.Frequency() == s.Frequency() {
			for at > 0 && s.Period(at).Compare(h.Period) > 0 {
				at--
			}
			if s.Period(at) == h.Period {
				value = s.Value(at)
				h.reach(s, at)
			}
		}
		if len(h.Editions) == 0 || h.Latest() != value && (!math.IsNaN(value) || !math.IsNaN(h.Latest())) {
			changed, revised = true, revised || len(h.Editions) > 0
			h.Editions = append(h.Editions, Edition{vintage, value})
		}
	}
	if changed {
		t.Vintages = append(t.Vintages, vintage)
	}
	t.Rebased, t.latest = t.Rebased || revised && Rebasing(t.latest, s) != 1, s
}

// reach notes the period's value, the at-th of s, if it has come to a new age.
func (h *History) reach(s series.Series, at int) {
	if s.Len()-1-at > oldestAge {
		return
	}
	if age := s.Slice(0, at+1).StepsThrough(s.Last().LastDay()); age >= len(h.ByAge) && age <= oldestAge {
		h.ByAge = append(append(h.ByAge, slices.Repeat([]float64{math.NaN()}, age-len(h.ByAge))...), s.Value(at))
	}
}

// Revised reports whether any value ever changed.
func (t *Triangle) Revised() bool {
	return slices.ContainsFunc(t.Periods, func(h History) bool { return len(h.Editions) > 1 })
}

// A Revisions sums up the changes from the first releases to the values at one age.
type Revisions struct {
	Age                int // in periods; 0 for the latest values
	N, SignChanges     int
	Mean, MeanAbsolute float64
	// Bias tests that the mean is zero. News tests that the revisions are unrelated to the first release, as they are if
	// that was an efficient estimate; Noise, that they are unrelated to the later value, as they are if it was
	// that value plus an error (Mankiw and Shapiro 1986). Their estimates are the slopes.
	Bias, News, Noise Finding
}

// Summary returns the revisions at each age that some period has reached, and then to the latest values.
func (t *Triangle) Summary() (all []Revisions) {
	for age := 1; age <= oldestAge+1; age++ {
		var first, later []float64
		for i, h := range t.Periods {
			value := math.NaN()
			if age > oldestAge && i < len(t.Periods)-1 { // the newest has had no time to be revised
				value = h.Latest()
			} else if age < len(h.ByAge) {
				value = h.ByAge[age]
			}
			if !math.IsNaN(value) {
				first, later = append(first, h.Editions[0].Value), append(later, value)
			}
		}
		if len(first) > 0 {
			all = append(all, revisions(age%(oldestAge+1), first, later))
		}
	}
	return all
}

func revisions(age int, first, later []float64) Revisions {
	r := Revisions{Age: age, N: len(first)}
	changes, lags := make([]float64, r.N), bandwidth(r.N, 1)
	for i := range changes {
		changes[i] = later[i] - first[i]
		r.Mean, r.MeanAbsolute = r.Mean+changes[i]/float64(r.N), r.MeanAbsolute+math.Abs(changes[i])/float64(r.N)
		if first[i] > 0 && later[i] < 0 || first[i] < 0 && later[i] > 0 {
			r.SignChanges++
		}
	}
	switch {
	case r.N < fewest(1):
		r.Bias = finding(untested("needs 8 first releases"), math.NaN(), 0)
	case largest(changes) <= rounding*largest(later):
		r.Bias = finding(untested("needs values that were revised"), math.NaN(), 0)
	default:
		r.Bias, r.News, r.Noise = meanOf(changes, 1, lags), fitLine(changes, first, 1, lags).slope, fitLine(changes, later, 1, lags).slope
		return r
	}
	r.News, r.Noise = r.Bias, r.Bias
	return r
}
