package transform

import (
	"fmt"
	"math"

	"github.com/vindima/vindima/series"
)

// undefinedThrough reports that a result is undefined up to the end of x, and why.
func undefinedThrough(x series.Series, format string, args ...any) error {
	return &UndefinedError{Period: x.Last(), reason: fmt.Sprintf(format, args...)}
}

// An Index chains percent changes into a level that is 100 in the period before the first.
type Index struct {
	// Known, if not empty, is levels to go on from, so that only the later changes are needed.
	Known series.Series
}

// Apply returns the level at each period of x. The chain ends at a gap, or at a fall of 100% or more.
func (c Index) Apply(x series.Series) (series.Series, error) {
	if c.Known.Len() == 0 || x.Len() == 0 {
		return chain(100, x)
	}
	past, next := c.Known.Since(x.First().FirstDay()), x.Since(c.Known.Last().LastDay()+1)
	if first := c.Known.Next(1)[0]; next.Len() > 0 && next.First().Compare(first) > 0 {
		return past, undefinedThrough(x, "no level from %s on, where the change is missing", first)
	}
	levels, err := chain(c.Known.Value(c.Known.Len()-1), next)
	return past.Fill(levels), err
}

func chain(level float64, x series.Series) (series.Series, error) {
	periods, values := x.Grid(0)
	for i, change := range values {
		if level *= 1 + change/100; !(level > 0) || math.IsInf(level, 0) {
			cause := fmt.Sprintf("a change of %g%% leaves no positive, finite level", change)
			if math.IsNaN(change) {
				cause = "the change is missing"
			}
			return series.New(periods[:i], values[:i]), undefinedThrough(x, "no level from %s on, where %s", periods[i], cause)
		}
		values[i] = level
	}
	return series.New(periods, values), nil
}

// Extend inverts Apply: it continues x by the changes in the levels that come after its end.
func (Index) Extend(x, levels series.Series) (series.Series, error) {
	if x.Len() == 0 {
		return x, nil
	}
	changes, err := Percent(1).Apply(levels)
	return x.Fill(changes.Since(x.Last().LastDay() + 1)), err
}

// A Rebasing scales a series so that its mean over Base is 100.
type Rebasing struct {
	Base   series.Period
	pinned float64 // the mean, if not zero
}

// Pinned returns the rebasing that keeps the scale that x has, even on a stretch that lacks the base.
func (r Rebasing) Pinned(x series.Series) Rebasing {
	r.pinned, _ = r.mean(x) // if there is no mean, Apply says why
	return r
}

func (r Rebasing) mean(x series.Series) (float64, error) {
	if r.pinned != 0 {
		return r.pinned, nil
	}
	if x.Frequency() < r.Base.Frequency() {
		return 0, fmt.Errorf("the series is %s and the base is %s; give a base no shorter than its periods", x.Frequency(), r.Base.Frequency())
	}
	means, _ := Aggregation{r.Base.Frequency(), Mean}.Apply(x) // only the base's mean has to be defined
	mean, whole := means.At(r.Base)
	if !whole {
		return 0, undefinedThrough(x, "the base needs every value of %s, and the series, from %s to %s, lacks some; choose another base", r.Base, x.First(), x.Last())
	}
	if mean <= 0 {
		return 0, undefinedThrough(x, "the base must be positive, and the mean over %s is %g", r.Base, mean)
	}
	return mean, nil
}

// Apply returns 100 x over its mean in the base, which x must cover whole.
func (r Rebasing) Apply(x series.Series) (series.Series, error) {
	if x.Len() == 0 {
		return x, nil
	}
	mean, err := r.mean(x)
	if err != nil {
		return series.Series{}, err
	}
	return Map(x, func(v float64) float64 { return 100 * (v / mean) })
}

// Extend inverts Apply: it continues x by the rebased values that come after its end.
func (r Rebasing) Extend(x, rebased series.Series) (series.Series, error) {
	if x.Len() == 0 {
		return x, nil
	}
	mean, err := r.mean(x)
	if err != nil {
		return x, err
	}
	future, err := Map(rebased.Since(x.Last().LastDay()+1), func(v float64) float64 { return v / 100 * mean })
	return x.Fill(future), err
}
