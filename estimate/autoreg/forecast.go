package autoreg

import (
	"slices"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/internal/regress"
)

// forecast iterates from the end of the sample, and keeps for each variable the
// steps that follow its own last period.
func forecast(s estimate.Sample, ols regress.Fit, order int, steps []int) estimate.Forecast {
	horizon := 0
	mean := make([][]float64, len(steps))
	for i := range steps {
		horizon = max(horizon, s.Ahead[i]+steps[i])
		mean[i] = slices.Clone(s.Columns[i][s.Len()-order:])
	}
	iterate(mean, ols.Coefficients, 1, horizon)

	f := estimate.Forecast{Steps: steps}
	for i := range steps {
		f.Mean = append(f.Mean, mean[i][order+s.Ahead[i]:][:steps[i]]...)
	}
	for _, impact := range ols.Shocks {
		response := make([][]float64, len(steps))
		for i := range response {
			response[i] = append(make([]float64, order, order+horizon+1), impact[i])
		}
		iterate(response, ols.Coefficients, 0, horizon-1)
		// The same response follows a shock at each date ahead.
		for date := range horizon {
			shock := make([]float64, len(f.Mean))
			for i := range steps {
				from, _ := f.Span(i)
				for h := max(0, date-s.Ahead[i]); h < steps[i]; h++ {
					shock[from+h] = response[i][order+s.Ahead[i]+h-date]
				}
			}
			f.Shocks = append(f.Shocks, shock)
		}
	}
	return f
}

// iterate appends n values to each variable's path. constant is the value of the first regressor.
func iterate(paths, coefficients [][]float64, constant float64, n int) {
	for range n {
		t := len(paths[0])
		for i, beta := range coefficients {
			next := beta[0] * constant
			for j, b := range beta[1:] {
				next += b * paths[j%len(paths)][t-1-j/len(paths)]
			}
			paths[i] = append(paths[i], next)
		}
	}
}
