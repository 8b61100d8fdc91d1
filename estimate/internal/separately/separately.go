// Package separately makes one model of several variables from a model of one.
package separately

import (
	"context"

	"github.com/vindima/vindima/estimate"
)

// Fit takes one variable at a time, and joins the results, whose forecasts
// must be normal, as if the variables were independent.
func Fit(ctx context.Context, p estimate.Problem, fit func(variable int) (estimate.Result, error)) (estimate.Result, error) {
	all := estimate.Result{Forecast: estimate.Forecast{Steps: p.Steps}, Converged: true}
	_, size := all.Forecast.Span(len(p.Steps) - 1)
	for i := range p.Variables {
		if err := ctx.Err(); err != nil {
			return estimate.Result{}, err
		}
		one, err := fit(i)
		if err != nil {
			return estimate.Result{}, err
		}
		for _, shock := range one.Forecast.Shocks {
			wide := make([]float64, size)
			copy(wide[len(all.Forecast.Mean):], shock)
			all.Forecast.Shocks = append(all.Forecast.Shocks, wide)
		}
		all.Forecast.Mean = append(all.Forecast.Mean, one.Forecast.Mean...)
		all.Parameters = append(all.Parameters, one.Parameters...)
		all.Paths, all.Tables, all.Warnings = append(all.Paths, one.Paths...), append(all.Tables, one.Tables...), append(all.Warnings, one.Warnings...)
		all.LogLik += one.LogLik
		if all.Converged {
			all.Converged, all.Stop = one.Converged, one.Stop
		}
	}
	return all, nil
}
