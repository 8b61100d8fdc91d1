package autoreg

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/estimate/internal/analysis"
	"github.com/vindima/vindima/estimate/internal/balanced"
	"github.com/vindima/vindima/estimate/internal/lagged"
	"github.com/vindima/vindima/internal/regress"
)

// mostSpread is the number of coefficients above which a VAR gets no bands or Granger tests, whose cost grows as its square.
const mostSpread = 1000

// Analyse implements [estimate.Analyst].
func (m VAR) Analyse(ctx context.Context, p estimate.Problem) (estimate.Analysis, error) {
	variables := balanced.All(p)
	r, err := m.regress(p, variables)
	if err != nil {
		return estimate.Analysis{}, err
	}
	f := analysis.Fit{System: analysis.System{AR: r.Coefficients}, Frequency: r.sample.First.Frequency(), Impacts: r.Shocks}
	x, y := lagged.Regression(r.sample.Columns, r.order)
	for i, beta := range r.Coefficients {
		f.Errors = append(f.Errors, regress.Residuals(x, y[i], beta))
	}
	// The coefficients' covariance is Σ ⊗ R⁻¹R⁻ᵀ.
	root := r.design.InverseRoot(len(x))
	for j := 0; j < len(x) && len(x)*len(y) <= mostSpread; j++ {
		column := make([]float64, len(x))
		for i := range j + 1 {
			column[i] = root.Data[i*root.Stride+j]
		}
		for _, shock := range r.Shocks {
			change := make(lagged.VAR, len(y))
			for i := range change {
				change[i] = floats.ScaleTo(make([]float64, len(x)), shock[i], column)
			}
			f.Spread = append(f.Spread, analysis.System{AR: change})
		}
	}
	a, err := f.Run(ctx)
	a.Tables = append(a.Tables, analysis.Subsamples(parameters(r.Fit, r.order, variables), len(y[0]), func(from, to int) []estimate.Parameter {
		periods := r.sample.Periods[from : to+r.order]
		part := balanced.Sample{First: periods[0], Last: periods[len(periods)-1], Periods: periods, Columns: lagged.Between(r.sample.Columns, from, to+r.order)}
		fit, err := solve(part, r.order, variables)
		if err != nil {
			return nil
		}
		return parameters(fit.Fit, r.order, variables)
	}))
	return a, err
}
