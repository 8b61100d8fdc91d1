package hypothesis

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vindima/vindima/internal/regress"
)

// Why a test has no answer.
var (
	ErrTooShort  = errors.New("too few values")
	ErrNotFinite = errors.New("a value is missing or infinite")
	ErrConstant  = errors.New("the series is constant")
	ErrLinear    = errors.New("the series is exactly linear")
	ErrExact     = errors.New("the test's regression is singular or fits exactly")
)

const (
	leastValues = 8
	// leastFreedom is how many more rows than coefficients a regression needs.
	leastFreedom = 5
	// stored is the relative error of a value that has been through 15 decimal digits, with a margin.
	stored = 1e-14
	// computed is the error that the tests' own arithmetic may add to values of size one.
	computed = 1e-12
)

// A Sample is a series with its level and its units taken out.
type Sample struct {
	Values   []float64 // deviations from the mean, in units that keep them near one
	Mean     float64   // in the units of Values
	Rounding float64   // in those units, the variation that may be mere rounding
}

// NewSample checks that x varies, other than along a line, by more than its rounding.
func NewSample(x []float64) (Sample, error) {
	if len(x) < leastValues {
		return Sample{}, TooShort(len(x), leastValues)
	}
	size := floats.Norm(x, math.Inf(1))
	if floats.HasNaN(x) || math.IsInf(size, 0) {
		return Sample{}, ErrNotFinite
	}
	if size < 1e-300 {
		return Sample{}, ErrConstant
	}
	// Scaling by a power of two is exact, and so is subtracting a level that dwarfs the variation.
	z, n := slices.Clone(x), float64(len(x))
	floats.Scale(toUnit(size), z)
	first := z[0]
	floats.AddConst(-first, z)
	mean := floats.Sum(z) / n
	floats.AddConst(-mean, z)
	spread := floats.Norm(z, math.Inf(1))
	if floats.Norm(z, 2) <= stored*math.Sqrt(n) || spread < 1e-10 && distinct(z) <= len(z)/4 {
		// The second case is the growth rate of an exact exponential, or the like:
		// a constant with an earlier step's rounding, which takes only a few values.
		return Sample{}, ErrConstant
	}
	scale := toUnit(spread)
	floats.Scale(scale, z)
	s := Sample{z, (first + mean) * scale, stored*scale + computed}
	if floats.Norm(s.Detrended(), 2) <= s.Rounding*math.Sqrt(n) {
		return Sample{}, ErrLinear
	}
	return s, nil
}

// toUnit returns the power of two that brings size into [½, 1).
func toUnit(size float64) float64 {
	_, exponent := math.Frexp(size)
	return math.Ldexp(1, -exponent)
}

func distinct(x []float64) int { return len(slices.Compact(slices.Sorted(slices.Values(x)))) }

// Detrended returns the deviations from a straight line. The trend is orthogonal to the constant, so a projection does it.
func (s Sample) Detrended() []float64 {
	t := Trend(len(s.Values))
	return floats.AddScaledTo(make([]float64, len(t)), s.Values, -floats.Dot(t, s.Values)/floats.Dot(t, t), t)
}

// Levels returns the values with their mean put back, for a regression that has no constant.
func (s Sample) Levels() []float64 {
	levels := slices.Clone(s.Values)
	floats.AddConst(s.Mean, levels)
	return levels
}

// Changes returns the first differences.
func (s Sample) Changes() []float64 {
	n := len(s.Values) - 1
	return floats.SubTo(make([]float64, n), s.Values[1:], s.Values[:n])
}

// Differenced returns the sample of the changes, in the same units, which keeps the levels' rounding.
func (s Sample) Differenced() Sample {
	d := s.Changes()
	mean := floats.Sum(d) / float64(len(d))
	floats.AddConst(-mean, d)
	return Sample{d, mean, s.Rounding}
}

// Constant returns a column of n ones.
func Constant(n int) []float64 { return slices.Repeat([]float64{1}, n) }

// Trend returns a column that rises evenly from −1 to 1.
func Trend(n int) []float64 { return floats.Span(make([]float64, n), -1, 1) }

// TooShort returns an [ErrTooShort] that gives the counts.
func TooShort(have, need int) error {
	return fmt.Errorf("%w: %d, where the test needs %d", ErrTooShort, have, need)
}

// CheckLength reports whether n values serve a regression with that many coefficients, once its lags have taken some rows.
func CheckLength(n, lost, coefficients int) error {
	if need := lost + coefficients + leastFreedom; n < need {
		return TooShort(n, need)
	}
	return nil
}

// Regress factors [X Y], and refuses it if any column is, to within rounding, a combination of earlier ones.
func Regress(x, y [][]float64, rounding float64) (*regress.Design, error) {
	design := regress.FactorProducts(x, y)
	if design.Rank() < len(x) {
		return nil, ErrExact
	}
	for j := range len(x) + len(y) {
		if !(design.Remainder(j) > rounding) {
			return nil, ErrExact
		}
	}
	return design, nil
}

// A system is several samples of one length.
type system struct {
	samples  []Sample
	n        int
	rounding float64
}

func newSystem(y [][]float64) (system, error) {
	s := system{n: len(y[0])}
	for i, x := range y {
		if len(x) != s.n {
			panic("hypothesis: series of different lengths")
		}
		sample, err := NewSample(x)
		if err != nil {
			if len(y) > 1 && !errors.Is(err, ErrTooShort) {
				err = fmt.Errorf("series %d: %w", i+1, err)
			}
			return system{}, err
		}
		s.samples, s.rounding = append(s.samples, sample), max(s.rounding, sample.Rounding)
	}
	return s, nil
}

// Lagged returns the lags from first to last of x, as columns over its last rows.
func Lagged(x []float64, rows, first, last int) [][]float64 {
	columns := make([][]float64, 0, max(last-first+1, 0))
	for lag := first; lag <= last; lag++ {
		columns = append(columns, x[len(x)-rows-lag:len(x)-lag])
	}
	return columns
}

// lagged returns those lags of each variable that is wanted.
func (s system) lagged(wanted func(variable int) bool, rows, first, last int) (columns [][]float64) {
	for i, sample := range s.samples {
		if wanted(i) {
			columns = append(columns, Lagged(sample.Values, rows, first, last)...)
		}
	}
	return columns
}

func every(int) bool                      { return true }
func only(variable int) func(int) bool    { return func(i int) bool { return i == variable } }
func besides(variable int) func(int) bool { return func(i int) bool { return i != variable } }

// atLeast checks a count that the caller chose.
func atLeast(what string, count, least int) error {
	if count < least {
		return fmt.Errorf("%s must be at least %d, not %d", what, least, count)
	}
	return nil
}
