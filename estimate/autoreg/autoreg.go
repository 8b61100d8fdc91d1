// Package autoreg fits yₜ = c + A₁yₜ₋₁ + … + Aₚyₜ₋ₚ + εₜ by least squares, and
// forecasts by iterating it. The density is normal, with the residual covariance
// on n − k degrees of freedom and no allowance for the error of the coefficients.
package autoreg

import (
	"context"
	"fmt"
	"math"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/estimate/internal/balanced"
	"github.com/vindima/vindima/estimate/internal/lagged"
	"github.com/vindima/vindima/estimate/internal/separately"
	"github.com/vindima/vindima/internal/regress"
)

// AR fits each variable alone, on its own sample and with its own order.
type AR struct{ Options }

// VAR fits the variables together, on the periods that they have in common.
type VAR struct{ Options }

// Fit implements [estimate.Model].
func (m AR) Fit(ctx context.Context, p estimate.Problem) (estimate.Result, error) {
	return separately.Fit(ctx, p, func(v int) (estimate.Result, error) { return m.fit(p, []int{v}) })
}

// Fit implements [estimate.Model].
func (m VAR) Fit(_ context.Context, p estimate.Problem) (estimate.Result, error) {
	return m.fit(p, balanced.All(p))
}

func (o Options) fit(p estimate.Problem, variables []int) (estimate.Result, error) {
	r, err := o.regress(p, variables)
	if err != nil {
		return estimate.Result{}, err
	}
	steps := make([]int, len(variables))
	for i, v := range variables {
		steps[i] = p.Steps[v]
	}
	return estimate.Result{
		Forecast:   lagged.VAR(r.Coefficients).Forecast(r.sample.Columns, r.Shocks, lagged.Reach{Ahead: r.sample.Ahead, Steps: steps}),
		Parameters: parameters(r.Fit, r.order, variables),
		LogLik:     r.LogLik, Converged: true, Stop: estimate.ClosedForm,
	}, nil
}

// A regression is a sample fitted at some order.
type regression struct {
	regress.Fit
	design *regress.Design
	sample balanced.Sample
	order  int
}

func (o Options) regress(p estimate.Problem, variables []int) (regression, error) {
	sample, err := balanced.Cut(p, o.Window.Window, variables...)
	if err != nil {
		return regression{}, err
	}
	order := o.Lags.Order
	if o.Lags.By != "" {
		order = o.choose(p, variables, sample)
	}
	return solve(sample, order, variables)
}

func solve(sample balanced.Sample, order int, variables []int) (regression, error) {
	k := 1 + order*len(variables)
	if needed := order + k + 1; sample.Len() < needed {
		return regression{}, sample.TooShort(needed)
	}
	design := regress.Factor(lagged.Regression(sample.Columns, order))
	ols, err := design.Fit(k)
	if err != nil {
		return regression{}, fmt.Errorf("%w: from %s to %s, %s is constant or a combination of other regressors; drop a variable or use fewer lags",
			err, sample.First, sample.Last, term(design.Rank(), variables))
	}
	return regression{ols, design, sample, order}, nil
}

// term names the j-th regressor.
func term(j int, variables []int) string {
	return lagged.Term(j, len(variables), func(i int) string { return estimate.Variable(variables[i]) })
}

func parameters(ols regress.Fit, order int, variables []int) []estimate.Parameter {
	var all []estimate.Parameter
	for i, v := range variables {
		add := func(name string, value, stdError float64) {
			all = append(all, estimate.Parameter{Name: estimate.Variable(v) + ": " + name, Value: value, StdError: stdError})
		}
		add("lags", float64(order), math.NaN())
		for j, coefficient := range ols.Coefficients[i] {
			add(term(j, variables), coefficient, ols.StdErrors[i][j])
		}
		for j := i; j >= 0; j-- {
			covariance := 0.0
			for _, shock := range ols.Shocks {
				covariance += shock[i] * shock[j]
			}
			if j == i {
				add("sd", math.Sqrt(covariance), math.NaN())
			} else {
				add("covariance with "+estimate.Variable(variables[j]), covariance, math.NaN())
			}
		}
	}
	return all
}
