// Package arima is the project's one ARIMA likelihood. It fits
//
//	φ(B)Φ(Bˢ)(1 − B)ᵈ(1 − Bˢ)ᴰ(yₜ − xₜ′β) = θ(B)Θ(Bˢ)aₜ
//
// by the exact Gaussian likelihood of the differenced series, forecasts from it,
// and searches for orders, outliers and regressors. Every polynomial is written
// 1 − c₁B − c₂B² − …, as Box and Jenkins do. A NaN in y is a missing value.
package arima

import (
	"errors"
	"slices"
)

// The reasons why a model cannot be fitted.
var (
	ErrTooShort = errors.New("too few values for the model")
	ErrExact    = errors.New("the model fits exactly, so it has no likelihood")
	ErrGaps     = errors.New("too many missing values")
	ErrSingular = errors.New("singular design")

	errNotStationary = errors.New("the autoregression is not stationary")
	errRange         = errors.New("the values are too large or too small to square; rescale the series")
)

// A Regressor has a value for each of y, and for each period to be forecast.
type Regressor struct {
	Name   string
	Values []float64
}

// A Term is regressors that enter or leave a model together.
type Term struct {
	Name       string
	Regressors []Regressor
	// Known, if set, is an effect that has no coefficient to estimate.
	Known []float64
}

// A Spec is a model, less its coefficients. Those of the regression run over the
// constant, the regressors of each term, and the outliers.
type Spec struct {
	Order Order
	// Constant gives the differenced series a mean.
	Constant bool
	Terms    []Term
	Outliers []Outlier
}

// Regressors returns the regressors in the order of their coefficients. Those
// that follow from a rule have n values.
func (s Spec) Regressors(n int) []Regressor {
	var all []Regressor
	if s.Constant {
		all = append(all, Regressor{"constant", s.Order.drift(n)})
	}
	for _, term := range s.Terms {
		all = append(all, term.Regressors...)
	}
	for _, o := range s.Outliers {
		all = append(all, Regressor{o.Kind.String(), o.Values(n, s.Order.Period)})
	}
	return all
}

// Has reports whether the model has the term of that name.
func (s Spec) Has(term string) bool {
	return slices.ContainsFunc(s.Terms, func(t Term) bool { return t.Name == term })
}

// addKnown adds to x a multiple of the known effects, from the given period on.
func (s Spec) addKnown(x []float64, by float64, from int) {
	for _, term := range s.Terms {
		if term.Known != nil {
			addScaled(x, by, term.Known[from:])
		}
	}
}
