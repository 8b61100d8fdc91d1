package seats

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// An extraction is the estimates of the components, and what forecasts of the seasonal need.
type extraction struct {
	trend, seasonal, transitory, irregular []float64

	seasonalUnit polynomial
	seasonalSums signal
}

// A signal is the conditional mean of a differenced component u, at any date. The differenced series
// is w = Δu + …, where Δ applies the other components' differences; so E(u | w) = Γᵤ Δ′ Γ⁻¹w (McElroy 2008).
type signal struct {
	stationary
	weights []float64 // Δ′Γ⁻¹w
}

func (s signal) inSample() []float64 { return s.multiply(s.weights, 0, len(s.weights)) }

func extract(y []float64, m Model, d *decomposition) (*extraction, error) {
	w, mean := d.total.unit.apply(y), 0.0
	if m.Mean {
		mean = stat.Mean(w, nil)
		floats.AddConst(-mean, w)
	}
	v, err := d.total.divide(w)
	if err != nil {
		return nil, err
	}
	var trend, seasonal, transitory signal
	for _, part := range []struct {
		*signal
		component
		others polynomial
	}{{&trend, d.trend, d.seasonal.unit}, {&seasonal, d.seasonal, d.trend.unit}, {&transitory, d.transitory, d.total.unit}} {
		if part.stationary, err = part.differenced(); err != nil {
			return nil, err
		}
		part.weights = part.others.transpose(v)
	}
	e := &extraction{
		seasonal: seasonal.inSample(), transitory: transitory.inSample(),
		irregular:    floats.ScaleTo(make([]float64, len(y)), d.irregular, transitory.weights),
		seasonalUnit: d.seasonal.unit, seasonalSums: seasonal,
	}
	e.trend = floats.SubTo(make([]float64, len(y)), y, e.irregular)
	floats.Sub(e.trend, e.transitory)

	trendChanges := trend.inSample()
	floats.AddConst(mean/float64(len(d.seasonal.unit)), trendChanges)
	if m.SeasonalD == 1 {
		changes := d.trend.unit.apply(e.trend)
		floats.Sub(changes, trendChanges)
		e.seasonal = integrate(e.seasonal, changes, d)
	}
	floats.Sub(e.trend, e.seasonal)

	// The trend was found as a remainder, so its own estimate checks all the others.
	allowed := 1e-6*floats.Norm(w, math.Inf(1)) + 1e-11*floats.Norm(y, math.Inf(1))
	if gap := floats.Distance(d.trend.unit.apply(e.trend), trendChanges, math.Inf(1)); !(gap <= allowed) {
		return nil, fmt.Errorf("%w: the components miss the series by %.2g; the model may have too many differences or roots near 1", ErrUnstable, gap)
	}
	return e, nil
}

// integrate finds the seasonal from its yearly sums and its differences of the trend's order.
// The sums fix it but for a pattern that repeats and sums to zero, and the differences fix that.
func integrate(sums, changes []float64, d *decomposition) []float64 {
	period, order := len(d.seasonal.unit), d.trend.unit.degree()
	s := d.seasonal.unit.extend(make([]float64, period-1), sums)
	pattern, counts := make([]float64, period), make([]float64, period)
	for i, change := range d.trend.unit.apply(s) {
		pattern[(i+order)%period] += changes[i] - change
		counts[(i+order)%period]++
	}
	floats.Div(pattern, counts)
	for range order {
		floats.CumSum(pattern, pattern)
		floats.AddConst(-stat.Mean(pattern, nil), pattern)
	}
	for t := range s {
		s[t] += pattern[t%period]
	}
	return s
}

func (e *extraction) project(steps int) []float64 {
	known := len(e.seasonalSums.weights)
	sums := e.seasonalSums.multiply(e.seasonalSums.weights, known, known+steps)
	return slices.Clip(e.seasonalUnit.extend(e.seasonal, sums)[len(e.seasonal):])
}
