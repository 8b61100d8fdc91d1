package seasonal

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vindima/vindima/internal/arima"
)

// logsLead is how much lower the AICC must be in levels for logs to lose, as in X-13.
const logsLead = 2

// model settles the transform and fits the regression with ARIMA errors.
func (a *adjustment) model() error {
	if at := a.firstNotPositive(); at >= 0 && a.options.transform == inLogs {
		return fmt.Errorf("%w: %s is %g, which has no logarithm; set transform to none or auto", ErrNotPositive, a.periods[at], a.y[at])
	}
	a.logs = a.logY != nil && a.options.transform != none
	if a.options.arima == none {
		return a.withoutModel("arima is none")
	}
	if a.logs && a.options.transform == "" {
		a.chooseTransform()
	}
	search, dropped, err := a.search(a.logs)
	if err != nil {
		return err
	}
	a.fallbacks = append(a.fallbacks, dropped...)
	if len(search.Kinds) > 0 && a.standsStill() {
		a.fallBack("no outliers are sought: the series mostly stands still, so every move would be one")
		search.Kinds = nil
	}
	if a.options.calendar == "" {
		search.Choices = append(search.Choices, a.calendarChoices()...)
	}
	found, err := search.Run(a.scaled())
	if err == nil && search.Identify && a.verdict.Found && !found.Order.Seasonal() {
		a.fallBack("the series is seasonal and the model chosen, %s, is not: the airline model is used", found.Order)
		search.Identify = false
		found, err = search.Run(a.scaled())
	}
	if errors.Is(err, arima.ErrExact) && len(search.Terms)+len(search.Outliers) == 0 {
		a.fallBack("the series has no noise to fit a model to: X-11 is used without one")
		return a.withoutModel("the series has no noise to fit one to")
	}
	if err != nil {
		return a.explain(err)
	}
	if found.Crowded {
		a.fallBack("the search for outliers stopped at %d, with more left: the model may not suit the series", len(found.Outliers))
	}
	a.fit = &found.Fit
	return nil
}

// withoutModel checks that nothing needs the model that there is not.
func (a *adjustment) withoutModel(because string) error {
	if at := slices.IndexFunc(a.y, math.IsNaN); at >= 0 {
		return fmt.Errorf("%w: %s has none, only an ARIMA model can fill it, and %s", ErrGaps, a.periods[at], because)
	}
	if slices.ContainsFunc(a.regressors, func(r Regressor) bool { return !r.Optional || a.options.arima == none }) {
		return fmt.Errorf("regressors are estimated with the ARIMA model, and %s", because)
	}
	return nil
}

// scaled returns the series on the model's scale.
func (a *adjustment) scaled() []float64 {
	if a.logs {
		return a.logY
	}
	return a.y
}

// chooseTransform compares logs and levels by the AICC of the model given, or else
// the airline model. If either fails, the fit that follows will say why.
func (a *adjustment) chooseTransform() {
	aicc := func(y []float64, logs bool) float64 {
		search, _, err := a.search(logs)
		if err != nil {
			return math.NaN()
		}
		search.Constant = search.Order.Lost() == 0
		fit, err := arima.Estimate(y, search.Spec)
		switch {
		case errors.Is(err, arima.ErrExact):
			return math.Inf(-1)
		case err != nil:
			return math.NaN()
		}
		return a.aicc(fit, logs)
	}
	logs, levels := aicc(a.logY, true), aicc(a.y, false)
	a.logs = !(levels < logs-logsLead)
	a.report.number("aicc_log", logs)
	a.report.number("aicc_none", levels)
}

// aicc returns the criterion for the series itself, so with the Jacobian of the logs
// of the values that the likelihood is of.
func (a *adjustment) aicc(fit arima.Fit, logs bool) float64 {
	if !logs {
		return fit.AICC()
	}
	observed := known(a.logY)
	return fit.AICC() + 2*floats.Sum(observed[len(observed)-fit.N:])
}
