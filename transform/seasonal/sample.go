package seasonal

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/transform/seasonal/internal/x11"
)

// A sample is a series that has passed the checks, with a slot for every period.
type sample struct {
	periods []series.Period
	y       []float64 // NaN in a gap
	logY    []float64 // nil unless every value is positive
	perYear int
}

// rounding is the share of a series' size below which a departure from a line is rounding error.
const rounding = 1e-11

func newSample(x series.Series) (sample, error) {
	s := sample{perYear: x.Frequency().PerYear()}
	if x.Len() == 0 {
		return s, fmt.Errorf("%w: it has no values", ErrTooShort)
	}
	if s.perYear <= 1 {
		return s, fmt.Errorf(`%w: it is %s; only a daily one can be converted, with monthly(x, "mean") or the like`, ErrFrequency, x.Frequency())
	}
	if needed := x11.MinYears * s.perYear; x.Len() < needed {
		return s, fmt.Errorf("%w: %s to %s has %d values, and seasonality takes %d; import more of its history", ErrTooShort, x.First(), x.Last(), x.Len(), needed)
	}
	s.periods, s.y = x.Grid(0)
	if s.firstNotPositive() < 0 {
		s.logY = mapped(s.y, math.Log)
	}
	span := fmt.Sprintf("from %s to %s, so it has no seasonality to find or remove", x.First(), x.Last())
	switch last := len(s.y) - 1; {
	case onLine(s.y, s.y[0], 0):
		return s, fmt.Errorf("%w %s", ErrConstant, span)
	case onLine(s.y, s.y[last], 0):
		return s, fmt.Errorf("%w %s", ErrLinear, span)
	case s.logY != nil && onLine(s.logY, s.logY[last], 1):
		return s, fmt.Errorf("%w in logs %s", ErrLinear, span)
	}
	return s, s.checkGaps(len(s.y) - x.Len())
}

// onLine reports whether x runs straight from its first value to the given end.
// least is a floor on its size, for logs, whose rounding error does not shrink with them.
func onLine(x []float64, end, least float64) bool {
	tolerance, slope := rounding*max(math.Abs(x[0]), math.Abs(end), least), (end-x[0])/float64(len(x)-1)
	for t, v := range x {
		if math.Abs(v-x[0]-slope*float64(t)) > tolerance {
			return false
		}
	}
	return true
}

// checkGaps demands two values of every season, without which nothing says that a pattern repeats.
func (s sample) checkGaps(gaps int) error {
	counts := make([]int, s.perYear)
	for t, v := range s.y {
		if !math.IsNaN(v) {
			counts[t%s.perYear]++
		}
	}
	if season := slices.IndexFunc(counts, func(n int) bool { return n < 2 }); season >= 0 {
		return fmt.Errorf("%w: there are %d, and the season of %s has under two values; import them", ErrGaps, gaps, s.periods[season])
	}
	return nil
}

// standsStill reports whether most changes are zero, as those of an administered price are.
func (s sample) standsStill() bool { return median(mapped(known(differences(s.y)), math.Abs)) == 0 }

func (s sample) firstNotPositive() int {
	return slices.IndexFunc(s.y, func(v float64) bool { return v <= 0 })
}

func (s sample) everywhere(values []float64) series.Series {
	return series.New(slices.Clone(s.periods[:len(values)]), slices.Clone(values))
}

func (s sample) whereObserved(values []float64) series.Series {
	values = slices.Clone(values)
	for t := range values {
		if math.IsNaN(s.y[t]) {
			values[t] = math.NaN()
		}
	}
	return s.everywhere(values)
}

func differences(x []float64) []float64 {
	return floats.SubTo(make([]float64, len(x)-1), x[1:], x[:len(x)-1])
}

// known returns a copy of x without its gaps.
func known(x []float64) []float64 { return slices.DeleteFunc(slices.Clone(x), math.IsNaN) }

// median sorts x.
func median(x []float64) float64 {
	if len(x) == 0 {
		return 0
	}
	slices.Sort(x)
	return (x[(len(x)-1)/2] + x[len(x)/2]) / 2
}

func mapped(x []float64, f func(float64) float64) []float64 {
	y := make([]float64, len(x))
	for t, v := range x {
		y[t] = f(v)
	}
	return y
}
