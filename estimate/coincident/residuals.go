package coincident

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/vindima/vindima/internal/hypothesis"
	"github.com/vindima/vindima/internal/kernel"
)

// residuals returns each series' one-step errors over their standard deviations, from the second period on.
func (x *index) residuals() [][]float64 {
	s := x.system
	n, states := s.Loadings.Rows, s.Loadings.Cols
	ahead, shocked, spread := kernel.NewMatrix(n, states), kernel.NewMatrix(n, states), kernel.NewMatrix(n, states)
	kernel.Mul(ahead, s.Loadings, s.Transition)
	kernel.Mul(shocked, s.Loadings, s.Shocks)
	all := make([][]float64, n)
	for t := 1; t < x.periods; t++ {
		mean, cov := x.filter.Filtered(t - 1)
		kernel.Mul(spread, ahead, cov)
		for i, column := range x.columns {
			if !math.IsNaN(column[t]) {
				variance := floats.Dot(spread.Row(i), ahead.Row(i)) + floats.Dot(shocked.Row(i), s.Loadings.Row(i)) + s.Noise[i]
				all[i] = append(all[i], (column[t]-floats.Dot(ahead.Row(i), mean))/math.Sqrt(variance))
			}
		}
	}
	return all
}

// pValue is NaN for a test that has no answer.
func pValue(r hypothesis.Result, err error) float64 {
	if err != nil {
		return math.NaN()
	}
	return r.P
}

// ljungBox tests 12 lags, or more if the autoregression has left under six degrees of freedom.
func (o orders) ljungBox(residuals []float64) float64 {
	return pValue(hypothesis.LjungBox(residuals, max(12, o.errors+6), o.errors))
}

// whiteness is the least of the series' Ljung-Box p-values.
func (x *index) whiteness() float64 {
	least := 1.0
	for _, residuals := range x.residuals() {
		least = min(least, x.ljungBox(residuals))
	}
	return least
}
