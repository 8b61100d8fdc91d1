package varmax

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/estimate/internal/analysis"
	"github.com/vindima/vindima/estimate/varmax/internal/mle"
)

// system returns the dynamics that the coefficients give. The intercept is left among the columns.
func (d design) system(c mle.Coefficients) analysis.System {
	s := analysis.System{MA: c.M}
	for _, row := range c.B {
		s.AR = append(s.AR, append([]float64{0}, row[len(d.columns):]...))
	}
	return s
}

// effect returns what a value of the j-th column adds to each equation.
func effect(c mle.Coefficients, j int, value float64) []float64 {
	all := make([]float64, len(c.B))
	for i, row := range c.B {
		all[i] = row[j] * value
	}
	return all
}

// forecast has the exact mean and covariance, given the coefficients. Under a GARCH it is not truly normal past the first step.
func (f fitted) forecast(steps []int) (estimate.Forecast, error) {
	n, horizon, system := len(f.y), len(f.periods)-f.end, f.system(f.Coefficients)
	inputs, history := make([][]float64, horizon), make([][]float64, n)
	for h := range inputs {
		inputs[h] = make([]float64, n)
		for j, c := range f.columns {
			floats.Add(inputs[h], effect(f.Coefficients, j, c.values[f.end+h]))
		}
		for i, row := range f.M {
			for at := h * n; at < len(row); at++ { // the lags that still reach the sample's errors
				errs := f.Errors[at%n]
				inputs[h][i] += row[at] * errs[len(errs)+h-1-at/n]
			}
		}
	}
	for i, values := range f.y {
		history[i] = values[:f.end]
	}
	forecast := estimate.Forecast{Steps: steps, Mean: f.pick(system.AR.Mean(history, horizon, inputs...), 0)}

	expected := make([][]float64, n*n)
	for at := range expected {
		expected[at] = f.Expected(horizon, at/n, at%n)
	}
	for h := range horizon {
		impacts := analysis.Impacts(n, func(i, j int) float64 { return expected[i*n+j][h] })
		if impacts == nil {
			return forecast, errors.New("the forecast is not finite: the errors' covariance explodes or is singular; use a simpler garch")
		}
		for _, impact := range impacts {
			forecast.Shocks = append(forecast.Shocks, f.pick(system.Response(horizon-h, impact), h))
		}
	}
	forecast.Shocks = append(forecast.Shocks, f.regressorShocks(system)...)
	return forecast, nil
}

// regressorShocks carry the errors of the regressors' own forecasts, taken as independent of each other and of the model's.
func (f fitted) regressorShocks(system analysis.System) (shocks [][]float64) {
	inputs := make([][]float64, len(f.periods)-f.end)
	for j, c := range f.columns {
		if c.source == nil {
			continue
		}
		for _, shock := range c.source.shocks {
			for h := range inputs {
				value := shock[f.end+h-c.source.Delay.Order]
				if math.IsNaN(value) {
					value = 0
				}
				inputs[h] = effect(f.Coefficients, j, value)
			}
			if path := f.pick(system.AR.Response(len(inputs), inputs...), 0); slices.ContainsFunc(path, func(v float64) bool { return v != 0 }) {
				shocks = append(shocks, path)
			}
		}
	}
	return shocks
}
