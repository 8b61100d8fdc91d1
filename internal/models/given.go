package models

import (
	"context"
	"math"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/series"
)

// ExternalKind is the kind whose forecasts were made elsewhere.
const ExternalKind = "external"

// GivenInputs are those of the [ExternalKind]: for each target, the forecasts and their SDs, on the same periods.
func GivenInputs(values, sds []series.Series) *Inputs {
	steps := make([]int, len(values))
	for i, v := range values {
		steps[i] = v.Len()
	}
	return NewInputs(values, steps, sds...)
}

// given returns its [GivenInputs] as its forecast, so that they are kept, dated and audited as any fit is.
type given struct{}

func (given) Validate() error { return nil }

func (given) Fit(_ context.Context, p estimate.Problem) (estimate.Result, error) {
	f := estimate.Forecast{Steps: p.Steps}
	_, size := f.Span(len(p.Steps) - 1)
	for i, values := range p.Variables {
		for t := range values.Len() {
			shock := make([]float64, size)
			shock[len(f.Mean)] = p.Panel[i].Value(t)
			f.Mean, f.Shocks = append(f.Mean, values.Value(t)), append(f.Shocks, shock)
		}
	}
	return estimate.Result{Forecast: f, LogLik: math.NaN(), Converged: true, Stop: "made elsewhere"}, nil
}
