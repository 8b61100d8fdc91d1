package evaluate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// A Relation is a rank correlation, and the one-sided p-value of its lying in the direction that foresight would give.
type Relation struct{ Correlation, P float64 }

// A Foresight asks whether forecasts knew how their period would be revised, from its first release to its latest value.
type Foresight struct {
	N int
	// Errors relates the revisions to the errors against the first release. It nears −1 for a forecast that copies the revised
	// value. It is also negative for an honest one, if first releases are noisy and that noise is much of its error.
	Errors Relation
	// Departures relates them to the forecast less the benchmark's. Neither can know them, so it is 0 under news and under noise.
	Departures Relation
}

// Foresee takes the forecasts of one model, target and horizon, and those of a benchmark, which may be fewer. Of several
// forecasts of one period it takes the newest. It goes by ranks, since a few quarters such as those of 2020 would decide all else.
func Foresee(forecasts, benchmark []*Forecast) Foresight {
	own := run(slices.SortedFunc(slices.Values(forecasts), byOccasion)).where(func(f *Forecast) bool {
		return f.Outturn != nil && f.Outturn.Dated && !math.IsNaN(revisionOf(f))
	})
	var newest run
	for i, f := range own {
		if i == len(own)-1 || own[i+1].Period != f.Period {
			newest = append(newest, f)
		}
	}
	mine, rival := pair(newest, slices.SortedFunc(slices.Values(benchmark), byOccasion))
	departures := make([]float64, len(mine))
	for t := range mine {
		departures[t] = mine[t].Point - rival[t].Point
	}
	return Foresight{
		N:          len(newest),
		Errors:     relate(newest.each(func(f *Forecast) float64 { return f.Outturn.First - f.Point }), newest.each(revisionOf), -1),
		Departures: relate(departures, mine.each(revisionOf), 1),
	}
}

func revisionOf(f *Forecast) float64 { return f.Outturn.Latest - f.Outturn.First }

// relate tests with HAC errors at the bandwidth of one step: overlap makes errors persist, but not the revisions that they are set against.
func relate(y, revisions []float64, direction float64) Relation {
	if len(y) < fewest(1) {
		return Relation{math.NaN(), math.NaN()}
	}
	y, x := ranks(y), ranks(revisions)
	r := Relation{stat.Correlation(y, x, nil), fitLine(y, x, 1, bandwidth(len(y), 1)).slope.P / 2}
	if math.Abs(r.Correlation) > 1-1e-9 { // an exact fit, which has no test
		r.P = 0
	}
	if r.Correlation*direction < 0 {
		r.P = 1 - r.P
	}
	return r
}

// ranks gives equal values the mean of their places.
func ranks(x []float64) []float64 {
	sorted, all := slices.Sorted(slices.Values(x)), make([]float64, len(x))
	for i, v := range x {
		from, _ := slices.BinarySearch(sorted, v)
		to, _ := slices.BinarySearch(sorted, math.Nextafter(v, math.Inf(1)))
		all[i] = float64(from+to+1) / 2
	}
	return all
}
