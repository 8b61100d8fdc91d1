// Package sarima fits a regression with seasonal ARIMA errors,
//
//	φ(B)Φ(Bˢ)(1 − B)ᵈ(1 − Bˢ)ᴰ(yₜ − xₜ′β) = θ(B)Θ(Bˢ)aₜ,
//
// by exact maximum likelihood. Coefficients have R's signs: φ(B) = 1 − φ₁B − …, and
// θ(B) = 1 + θ₁B + …. The density is normal, with no allowance for their error.
package sarima

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/estimate/internal/separately"
	"github.com/vindima/vindima/internal/arima"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/transform/calendar"
)

// Fit implements [estimate.Model].
func (m ARIMA) Fit(ctx context.Context, p estimate.Problem) (estimate.Result, error) {
	if m.Regressors > 0 {
		return m.fitWithRegressors(ctx, p)
	}
	return separately.Fit(ctx, p, func(v int) (estimate.Result, error) {
		s, err := m.sample(p, v)
		if err != nil {
			return estimate.Result{}, err
		}
		result, _, err := m.fit(s, nil, p.Steps[v])
		return result, err
	})
}

// A sample is one variable in the window, with NaN in its gaps.
type sample struct {
	variable int
	periods  []series.Period
	y        []float64
}

func (m ARIMA) sample(p estimate.Problem, v int) (sample, error) {
	periods, y := p.Variables[v].Grid(0)
	if len(y) == 0 {
		return sample{}, fmt.Errorf("the sample is too short: %s has no values; use an earlier start or later origins", estimate.Variable(v))
	}
	first := 0
	if m.Window.Window > 0 {
		first = max(0, len(y)-m.Window.Window)
	}
	for math.IsNaN(y[first]) {
		first++
	}
	return sample{v, periods[first:], y[first:]}, nil
}

func (s sample) errorf(format string, args ...any) error {
	return fmt.Errorf("%s from %s to %s: %w", estimate.Variable(s.variable), s.periods[0], s.periods[len(s.periods)-1], fmt.Errorf(format, args...))
}

// fit estimates one variable's model, with the given terms before the calendar's.
func (m ARIMA) fit(s sample, terms []arima.Term, steps int) (estimate.Result, arima.Fit, error) {
	search, err := m.search(s)
	if err != nil {
		return estimate.Result{}, arima.Fit{}, err
	}
	search.Terms = terms
	warnings, err := m.addCalendar(&search, s, steps)
	if err != nil {
		return estimate.Result{}, arima.Fit{}, err
	}
	found, err := search.Run(s.y)
	switch {
	case errors.Is(err, arima.ErrTooShort):
		err = s.errorf("the sample is too short: %w; use a lower order, an earlier start, a longer window or later origins", err)
	case errors.Is(err, arima.ErrExact):
		err = s.errorf("%w; the variable is constant, a line or an exact pattern, which rw or trend can forecast", err)
	case err != nil:
		err = s.errorf("%w", err)
	}
	if err != nil {
		return estimate.Result{}, arima.Fit{}, err
	}
	f := found.Forecast(steps)
	return estimate.Result{
		Forecast: estimate.Forecast{Steps: []int{steps}, Mean: f.Mean, Shocks: f.Shocks},
		LogLik:   found.LogLik, Converged: found.Converged, Parameters: parameters(found.Fit, s), Warnings: warnings,
		Stop: map[bool]string{true: "the likelihood stopped rising", false: "no maximum was reached, as when two factors cancel on the unit circle"}[found.Converged],
	}, found.Fit, nil
}

func (m ARIMA) search(s sample) (arima.Search, error) {
	order, err := m.fixedOrder()
	if err != nil {
		return arima.Search{}, err
	}
	frequency := s.periods[0].Frequency()
	order.Period = cmp.Or(m.Period, frequency.PerYear(), 1)
	if order.Seasonal() && order.Period == 1 {
		return arima.Search{}, s.errorf("the order %s is seasonal and the variable is %s; set period, or drop the seasonal part", order, frequency)
	}
	if m.automatic() && len(s.y) < 3*order.Period {
		order.Period = 1 // too few cycles to learn one from
	}
	search := arima.Search{Spec: arima.Spec{Order: order}, Identify: m.automatic(), TestConstant: m.automatic() && m.Constant == nil}
	if m.Constant != nil {
		search.Constant = *m.Constant
	} else {
		search.Constant = !m.automatic() && order.Lost() == 0
	}
	return search, nil
}

// addCalendar adds the terms that are named, or the choice of all. It warns of those that the sample cannot show.
func (m ARIMA) addCalendar(search *arima.Search, s sample, steps int) (warnings []string, err error) {
	named, err := m.fixedTerms()
	perYear := s.periods[0].Frequency().PerYear()
	if len(named) > 0 && perYear <= 1 {
		err = s.errorf("calendar terms are for monthly and quarterly variables, and this one is %s", s.periods[0].Frequency())
	}
	if err != nil || perYear <= 1 {
		return nil, err
	}
	usable := func(names ...calendar.Term) (terms []arima.Term) {
		for _, name := range names {
			if !name.Moves(s.periods[0], len(s.y)) {
				continue
			}
			term := arima.Term{Name: string(name)}
			for _, x := range name.Regressors(s.periods[0], len(s.y)+steps) {
				term.Regressors = append(term.Regressors, arima.Regressor(x))
			}
			terms = append(terms, term)
		}
		return terms
	}
	for _, name := range named {
		if search.Terms = append(search.Terms, usable(name)...); !search.Has(string(name)) {
			warnings = append(warnings, fmt.Sprintf("%s: %s is left out, being the same in every year of the sample", estimate.Variable(s.variable), name))
		}
	}
	if m.Calendar == auto {
		for _, names := range calendar.Candidates() {
			search.Choices = append(search.Choices, usable(names...))
		}
	}
	return warnings, nil
}

func parameters(fit arima.Fit, s sample) (all []estimate.Parameter) {
	add := func(name string, value, stdError float64) {
		all = append(all, estimate.Parameter{Name: estimate.Variable(s.variable) + ": " + name, Value: value, StdError: stdError})
	}
	o := fit.Order
	for i, count := range []int{o.P, o.D, o.Q, o.SP, o.SD, o.SQ} {
		add("pdqPDQ"[i:i+1], float64(count), math.NaN())
	}
	armaErrors, betaErrors := fit.HessianErrors()
	for i, name := range o.Names() {
		if i < o.P+o.SP {
			add(name, fit.ARMA[i], armaErrors[i])
		} else {
			add(name, -fit.ARMA[i], armaErrors[i])
		}
	}
	for j, x := range fit.Regressors(len(s.y)) {
		add(x.Name, fit.Beta[j], betaErrors[j])
	}
	add("sd", math.Sqrt(fit.Variance), math.NaN())
	return all
}
