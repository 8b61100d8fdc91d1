// Package seats splits a series by its ARIMA model into trend, seasonal, transitory and
// irregular. The models of the components are the canonical ones (Hillmer and Tiao 1982),
// with the roots allocated as in SEATS (Gómez and Maravall 1996). Their estimates are the
// exact conditional means in the finite sample, with diffuse starting values (Bell 1984).
package seats

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// The reasons why a series is not decomposed. After the last three, another model may serve.
var (
	ErrTooShort     = errors.New("the series is too short")
	ErrNotFinite    = errors.New("a value is missing or not finite")
	ErrModel        = errors.New("the model is not one that SEATS takes")
	ErrInadmissible = errors.New("the model has no admissible decomposition")
	ErrUnstable     = errors.New("the decomposition is lost in rounding error")
)

// A Model is φ(B) Φ(Bˢ) [(1 − B)ᵈ (1 − Bˢ)ᴰ yₜ − μ] = θ(B) Θ(Bˢ) aₜ. Every
// polynomial is 1 − c₁B − c₂B² − …, as in X-13; R gives MA coefficients the other sign.
// The variance of aₜ does not matter. MA roots may lie on the unit circle; AR roots may not.
type Model struct {
	Period                 int // s
	D, SeasonalD           int // d up to 2, and D up to 1
	AR, MA                 []float64
	SeasonalAR, SeasonalMA []float64 // at most one AR coefficient
	// Mean says that the model has a μ, whose effect goes to the trend. As in SEATS,
	// it is taken to be the average of the differenced series.
	Mean bool
}

// A Result is the components of a series, one value for each of its own. They add up to it or,
// after logs, multiply to its exponential. One that the model lacks is all 0, or all 1.
type Result struct {
	Trend, Seasonal, Transitory, Irregular []float64
	// Adjusted is the series without Seasonal.
	Adjusted []float64
	// HasSeasonal is false if the model has no seasonal root, so that nothing is adjusted.
	HasSeasonal bool
	// Notes record a change of model. If the canonical irregular would have a negative variance, white
	// noise is added to the model until it is zero: the least that makes it admissible. If that takes more
	// than the variance of aₜ, the result would say little about the model, and the error is [ErrInadmissible].
	Notes []string

	extraction *extraction
	logs       bool
	bias       float64 // that Seasonal was divided by
}

// Decompose splits y, a series without its regression effects other than the mean. With logs,
// y is the logarithm of a series, and the components come back on that series' scale: the seasonal
// factors average 1 over the whole years from the start, and the irregular over all values.
func Decompose(y []float64, m Model, logs bool) (Result, error) {
	if err := m.check(); err != nil {
		return Result{}, err
	}
	if needed := max(2*m.Period, m.D+m.SeasonalD*m.Period+1); len(y) < needed {
		return Result{}, fmt.Errorf("%w: it has %d values, and SEATS needs %d", ErrTooShort, len(y), needed)
	}
	if !finite(y) {
		return Result{}, ErrNotFinite
	}
	d, err := canonical(m)
	if err != nil {
		return Result{}, err
	}
	e, err := extract(y, m, d)
	if err != nil {
		return Result{}, err
	}
	r := Result{
		Trend: e.trend, Seasonal: slices.Clone(e.seasonal), Transitory: e.transitory, Irregular: e.irregular,
		Adjusted:    floats.SubTo(make([]float64, len(y)), y, e.seasonal),
		HasSeasonal: len(d.seasonal.denominator()) > 1, extraction: e, logs: logs,
	}
	if d.added > 0 {
		r.Notes = append(r.Notes, fmt.Sprintf("the model has no admissible decomposition, so white noise with %.2g of its innovation variance was added to it", d.added))
	}
	if logs {
		r.exponentiate(m.Period)
	}
	if !finite(r.Trend, r.Seasonal, r.Transitory, r.Irregular, r.Adjusted) {
		return Result{}, fmt.Errorf("%w: the components overflow", ErrNotFinite)
	}
	return r, nil
}

// exponentiate leaves logs. Factors whose logs average 0 average more than 1, which would
// put the adjusted series and the trend below the series; so that excess moves to the trend.
func (r *Result) exponentiate(period int) {
	for _, component := range [][]float64{r.Trend, r.Seasonal, r.Transitory, r.Irregular, r.Adjusted} {
		for t, v := range component {
			component[t] = math.Exp(v)
		}
	}
	r.bias = stat.Mean(r.Seasonal[:len(r.Seasonal)/period*period], nil)
	irregularBias := stat.Mean(r.Irregular, nil)
	floats.Scale(1/r.bias, r.Seasonal)
	floats.Scale(1/irregularBias, r.Irregular)
	floats.Scale(r.bias, r.Adjusted)
	floats.Scale(r.bias*irregularBias, r.Trend)
}

// Project returns the forecasts of Seasonal for the periods after the last value.
func (r Result) Project(steps int) []float64 {
	s := r.extraction.project(steps)
	if r.logs {
		for h, v := range s {
			s[h] = math.Exp(v) / r.bias
		}
	}
	return s
}

func (m Model) check() error {
	switch {
	case m.Period < 2 || m.D < 0 || m.D > 2 || m.SeasonalD < 0 || m.SeasonalD > 1 || len(m.SeasonalAR) > 1:
		return fmt.Errorf("%w: it needs a period of 2 or more, and at most two differences, one seasonal difference and one seasonal AR term", ErrModel)
	case !finite(m.AR, m.MA, m.SeasonalAR, m.SeasonalMA):
		return fmt.Errorf("%w: a coefficient is not finite", ErrModel)
	}
	return nil
}

func finite(groups ...[]float64) bool {
	return !slices.ContainsFunc(slices.Concat(groups...), func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) })
}
