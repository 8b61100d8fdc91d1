package coincident

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/vindima/vindima/internal/kernel"
	"github.com/vindima/vindima/internal/statespace"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/transform"
)

// An index is a fit, run over its sample and as far beyond as is to be forecast.
type index struct {
	fit
	system *statespace.System
	filter statespace.Filter
	path   []float64 // the smoothed factor

	gains []float64 // what a lasting unit change in each standardised series does to the filtered factor
	scale float64   // from the factor to the index's growth
	drift float64   // its mean growth
}

func newIndex(f fit, periods int) (*index, error) {
	x, p := &index{fit: f}, newParameters(f.orders, len(f.members))
	p.set(f.x)
	system, data := newStacked(f.sample, f.orders, max(periods, f.periods)).fill(p)
	if _, err := x.filter.Run(system, data); err != nil {
		return nil, fmt.Errorf("%w; check that the variables are stationary, or use fewer lags", err)
	}
	means := x.filter.Means()
	x.path = means.Column(0)
	x.system, x.scale, x.drift = system, math.NaN(), math.NaN()
	if x.gains = lastingGains(system); x.gains != nil {
		// The factor plus its mean is Σ gᵢyᵢ/sdᵢ in the long run. Scaled so that those weights' sizes
		// add up to one, it is an average of the series, in per cent.
		sum, mean := 0.0, 0.0
		for i, m := range f.members {
			sum, mean = sum+math.Abs(x.gains[i])/(m.sd*m.percent), mean+x.gains[i]*m.mean/m.sd
		}
		x.scale, x.drift = 1/sum, mean/sum
	}
	return x, nil
}

func dense(m kernel.Matrix) mat.Matrix {
	return mat.NewDense(m.Rows, m.Stride, m.Data).Slice(0, m.Rows, 0, m.Cols)
}

// lastingGains returns the first row of W(1) = (I − (I − KZ)T)⁻¹K, where the steady-state filter is
// aₜ = W(L)yₜ (Kim and Nelson 1999, ch. 3), or nil if it has no steady state.
func lastingGains(s *statespace.System) []float64 {
	k, err := statespace.SteadyGain(s)
	if err != nil {
		return nil
	}
	var a, w mat.Dense
	a.Product(dense(k), dense(s.Loadings), dense(s.Transition))
	a.Sub(&a, dense(s.Transition))
	for i := range k.Rows {
		a.Set(i, i, a.At(i, i)+1)
	}
	if w.Solve(&a, dense(k)) != nil {
		return nil
	}
	return w.RawRowView(0)
}

// factorPath is the smoothed factor over the sample.
func (x *index) factorPath() series.Series { return consecutive(x.first, x.path[:x.periods]) }

func (x *index) growth() series.Series {
	values := floats.ScaleTo(make([]float64, x.periods), x.scale, x.path[:x.periods])
	floats.AddConst(x.drift, values)
	return consecutive(x.first, values)
}

// logLevel adds up changes, from zero in the period before the first. They must have no gap.
func logLevel(changes series.Series) series.Series {
	if changes.Len() == 0 {
		return changes
	}
	_, values := changes.Grid(0)
	values = append([]float64{0}, values...)
	return consecutive(changes.First().Add(-1), floats.CumSum(values, values))
}

// level compounds changes in 100 × log into an index whose mean is 100 in the base year or, if it does not
// cover that, in its first whole year. It is empty if the changes are too large to be per cent.
func level(changes series.Series, base Year) (_ series.Series, used Year) {
	logs := logLevel(changes)
	_, values := logs.Grid(0)
	if len(values) == 0 || floats.Norm(values, math.Inf(1)) > 100*math.Log(1e30) {
		return series.Series{}, base
	}
	levels, _ := transform.Map(logs, func(v float64) float64 { return 100 * math.Exp(v/100) }) // finite, as checked
	first, _, _ := levels.First().FirstDay().Civil()
	for _, year := range []int{int(base), first, first + 1} {
		if rebased, err := (transform.Rebasing{Base: series.Annual.Period(year)}).Apply(levels); err == nil && rebased.Len() > 0 {
			return rebased, Year(year)
		}
	}
	return levels, 0
}
