// Package naive has the benchmarks: the random walk, the mean and the linear
// trend. Each variable is fitted alone, on its own sample.
package naive

import (
	"context"
	"math"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/estimate/internal/balanced"
	"github.com/vindima/vindima/estimate/internal/separately"
	"github.com/vindima/vindima/internal/regress"
)

// RandomWalk is yₜ = yₜ₋₁ + εₜ, so the forecast is the last value.
type RandomWalk struct{ estimate.Window }

// Mean is yₜ = c + εₜ.
type Mean struct{ estimate.Window }

// Trend is yₜ = c + bt + εₜ, with t = 1 at the start of the sample.
type Trend struct{ estimate.Window }

// Fit implements [estimate.Model].
func (m RandomWalk) Fit(ctx context.Context, p estimate.Problem) (estimate.Result, error) {
	return fit(ctx, p, m.Window, nil)
}

// Fit implements [estimate.Model].
func (m Mean) Fit(ctx context.Context, p estimate.Problem) (estimate.Result, error) {
	return fit(ctx, p, m.Window, []string{"intercept"})
}

// Fit implements [estimate.Model].
func (m Trend) Fit(ctx context.Context, p estimate.Problem) (estimate.Result, error) {
	return fit(ctx, p, m.Window, []string{"intercept", "trend"})
}

// fit regresses each variable on the named powers of time; with none, it takes its differences for the errors.
func fit(ctx context.Context, p estimate.Problem, window estimate.Window, terms []string) (estimate.Result, error) {
	walks := len(terms) == 0
	return separately.Fit(ctx, p, func(v int) (estimate.Result, error) {
		sample, err := balanced.Cut(p, window.Window, v)
		if err != nil {
			return estimate.Result{}, err
		}
		n, y := sample.Len(), sample.Columns[0]
		if needed := max(len(terms)+1, 2); n < needed {
			return estimate.Result{}, sample.TooShort(needed)
		}
		start := 0.0
		if walks {
			start, y = y[n-1], differences(y)
		}
		ols, err := regress.Factor(powers(len(terms), 0, n), [][]float64{y}).Fit(len(terms))
		if err != nil {
			return estimate.Result{}, err
		}
		steps, sd := p.Steps[v], ols.Shocks[0][0]
		result := estimate.Result{LogLik: ols.LogLik, Converged: true, Stop: estimate.ClosedForm}
		result.Forecast = flat(start, sd, steps, walks)
		for j, future := range powers(len(terms), n, steps) {
			for h, x := range future {
				result.Forecast.Mean[h] += ols.Coefficients[0][j] * x
			}
			result.Parameters = append(result.Parameters, estimate.Parameter{
				Name: estimate.Variable(v) + ": " + terms[j], Value: ols.Coefficients[0][j], StdError: ols.StdErrors[0][j],
			})
		}
		result.Parameters = append(result.Parameters, estimate.Parameter{Name: estimate.Variable(v) + ": sd", Value: sd, StdError: math.NaN()})
		return result, nil
	})
}

func differences(y []float64) []float64 {
	d := make([]float64, len(y)-1)
	for t := range d {
		d[t] = y[t+1] - y[t]
	}
	return d
}

// powers returns the columns t⁰ … tᵏ⁻¹ for the n times that follow after.
func powers(k, after, n int) [][]float64 {
	columns := make([][]float64, k)
	for j := range columns {
		columns[j] = make([]float64, n)
		for i := range n {
			columns[j][i] = math.Pow(float64(after+1+i), float64(j))
		}
	}
	return columns
}

// flat is a forecast at one level, with a shock at each step that lasts or does not.
func flat(level, sd float64, steps int, lasting bool) estimate.Forecast {
	f := estimate.Forecast{Steps: []int{steps}}
	for h := range steps {
		shock := make([]float64, steps)
		for later := h; later == h || lasting && later < steps; later++ {
			shock[later] = sd
		}
		f.Mean, f.Shocks = append(f.Mean, level), append(f.Shocks, shock)
	}
	return f
}
