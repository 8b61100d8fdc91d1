// Package x11 is the X-11 method of seasonal adjustment (Shiskin, Young and
// Musgrave 1967), with the rules and defaults that it has in X-13ARIMA-SEATS, and
// its diagnostics. Tables go by the Census Bureau's names, such as D10.
//
// To "remove" a component is to divide by it, or to subtract it if the adjustment
// is additive. Factors centre on 1, or on 0 if it is additive.
package x11

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// The inputs that cannot be adjusted or tested.
var (
	ErrTooShort    = errors.New("the series is too short")
	ErrNotFinite   = errors.New("a value is missing or not finite")
	ErrNotPositive = errors.New("a value is not positive")
	ErrNoVariation = errors.New("the series is constant or exactly linear")
	ErrFilter      = errors.New("no such filter")
)

// MinYears is the fewest years of observations that [Adjust] takes.
const MinYears = 3

// An Input is a series and how to adjust it.
type Input struct {
	// Values are table B1: the series without its regression effects, then its forecasts.
	Values []float64
	// Forecasts says how many of the values are forecasts.
	Forecasts int
	// Period is 12 or 4. Start is the first value's place in its year, 0 for January.
	Period, Start  int
	Multiplicative bool

	// Filter fixes the seasonal filter, and Henderson the trend's number of terms,
	// which is odd and from 3 to 101. Their zero values leave the choice to the data.
	Filter    Filter
	Henderson int

	// These are the effects that were removed from the observations, as factors: nil,
	// or at least one for each. LevelShifts are put back in the trend, and Outliers
	// (additive and temporary) in the irregular. Calendar only enters M1 and M2.
	LevelShifts, Outliers, Calendar []float64
}

// A Result is an adjusted series. Its tables cover the observations, without the forecasts.
type Result struct {
	Weights   []float64 // C17: from 1 for an ordinary irregular to 0 for an extreme one
	SI        []float64 // D8: the series without its trend, extremes included
	Seasonal  []float64 // D10
	Adjusted  []float64 // D11, which is Trend and Irregular combined
	Trend     []float64 // D12
	Irregular []float64 // D13

	// Filter and Henderson are the final filters. The former is [Stable], whatever was
	// asked for, if the values span under five years, or under twenty for a 3x15.
	Filter    Filter
	Henderson int
	// Ratios are the moving seasonality ratios that chose Filter, one for each span tried.
	Ratios []float64
	// Notes record the fallbacks that were taken.
	Notes []string

	passes *passes
}

// Adjust decomposes a series. It keeps the input's slices, and does not change them.
func Adjust(in Input) (Result, error) {
	if err := in.check(); err != nil {
		return Result{}, err
	}
	x := newPasses(in)
	x.run()
	n := x.observed
	r := Result{
		Weights: x.weights[:n:n], SI: x.combine(x.si[:n], x.extremes), Seasonal: slices.Clone(x.seasonal[:n]),
		Trend:  x.combine(x.trend[:n], in.LevelShifts),
		Filter: x.filter, Henderson: x.terms, Ratios: x.ratios, Notes: x.notes(), passes: x,
	}
	r.Adjusted = x.combine(x.remove(in.Values[:n], x.seasonal), in.LevelShifts, in.Outliers)
	r.Irregular = x.remove(r.Adjusted, r.Trend)
	if err := finite(r.Irregular); err != nil {
		return Result{}, fmt.Errorf("in the irregular, %w", err)
	}
	return r, nil
}

// Project returns the seasonal factors of the periods after the last observation.
// Past the forecasts, each adds half its latest yearly change to that of a year before.
func (r Result) Project(steps int) []float64 {
	x := r.passes
	s := slices.Clone(x.seasonal)
	for t := len(s); t < x.observed+steps; t++ {
		last := s[t-x.Period]
		next := last + (last-s[t-2*x.Period])/2
		if x.Multiplicative && next <= 0 {
			next = last
		}
		s = append(s, next)
	}
	return s[x.observed : x.observed+steps]
}

func (in Input) check() error {
	if in.Period != 4 && in.Period != 12 || in.Start < 0 || in.Start >= in.Period || in.Forecasts < 0 {
		panic("x11: bad period, start or number of forecasts")
	}
	n := len(in.Values) - in.Forecasts
	switch {
	case in.Filter != Auto && !slices.Contains(Filters(), in.Filter):
		return fmt.Errorf("%w: the seasonal filter is %q, and must be one of %v", ErrFilter, in.Filter, Filters())
	case in.Henderson != 0 && (in.Henderson%2 == 0 || in.Henderson < 3 || in.Henderson > mostTerms):
		return fmt.Errorf("%w: the trend filter has %d terms, and needs an odd number from 3 to %d", ErrFilter, in.Henderson, mostTerms)
	case n < MinYears*in.Period:
		return fmt.Errorf("%w: it has %d values, and X-11 needs %d, which is %d years", ErrTooShort, n, MinYears*in.Period, MinYears)
	case len(in.Values) < in.Henderson:
		return fmt.Errorf("%w for a trend filter of %d terms; use a shorter one", ErrTooShort, in.Henderson)
	}
	for _, values := range [][]float64{in.Values, in.LevelShifts, in.Outliers, in.Calendar} {
		if err := finite(values); err != nil {
			return err
		}
		if t := slices.IndexFunc(values, func(v float64) bool { return v <= 0 }); in.Multiplicative && t >= 0 {
			return fmt.Errorf("%w: number %d is %g, so the adjustment cannot be multiplicative; make it additive", ErrNotPositive, t+1, values[t])
		}
	}
	// The trend's end weights bend a straight line, and the tests would judge that artefact.
	if observed := in.Values[:n]; largest(difference(difference(observed, 1), 1)) <= rounding*largest(observed) {
		return fmt.Errorf("%w, so it has no seasonal to estimate", ErrNoVariation)
	}
	return nil
}

func finite(values []float64) error {
	for t, v := range values {
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return fmt.Errorf("%w: number %d is %g", ErrNotFinite, t+1, v)
		}
	}
	return nil
}
