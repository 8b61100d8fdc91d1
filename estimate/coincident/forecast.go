package coincident

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/internal/kernel"
)

// A probe is a combination of one period's states that adds to a value of the forecast.
type probe struct {
	row, place int
	states     []float64
	scale      float64
}

// forecast takes the reference through the bridge, which may be nil, and the other variables from their own equations.
func (x *index) forecast(p estimate.Problem, b *bridge) (estimate.Forecast, error) {
	f := estimate.Forecast{Steps: p.Steps}
	_, size := f.Span(len(p.Steps) - 1)
	f.Mean = make([]float64, size)
	var probes []probe
	noise := func(place int, sd float64) {
		if sd > 0 {
			f.Shocks = append(f.Shocks, make([]float64, size))
			f.Shocks[len(f.Shocks)-1][place] = sd
		}
	}
	for v, variable := range p.Variables {
		from, _ := f.Span(v)
		for step := range p.Steps[v] {
			row, place := x.at(variable.Last().Add(step+1)), from+step
			if b != nil && b.id == v {
				f.Mean[place] = b.coefficients[0]
				noise(place, b.sd)
				for j, weight := range b.weights {
					probes = append(probes, probe{row - j, place, []float64{1}, weight * b.coefficients[1]})
				}
				continue
			}
			i := slices.IndexFunc(x.members, func(m member) bool { return m.id == v })
			f.Mean[place] = x.members[i].mean
			noise(place, x.members[i].sd*math.Sqrt(x.system.Noise[i]))
			probes = append(probes, probe{row, place, x.system.Loadings.Row(i), x.members[i].sd})
		}
	}
	if err := x.read(&f, probes); err != nil || b == nil {
		return f, err
	}
	from, to := f.Span(b.id)
	b.carry(f.Mean[from:to], b.latest)
	for _, shock := range f.Shocks {
		b.carry(shock[from:to], make([]float64, len(b.latest)))
	}
	return f, nil
}

// read adds the probes' means to a forecast, and shocks that have their covariance.
func (x *index) read(f *estimate.Forecast, probes []probe) error {
	if len(probes) == 0 {
		return nil
	}
	means := x.filter.Means()
	rows, states := make([]int, len(probes)), kernel.NewMatrix(len(probes), means.Cols)
	for k, p := range probes {
		rows[k] = p.row
		copy(states.Row(k), p.states)
		f.Mean[p.place] += p.scale * floats.Dot(states.Row(k), means.Row(p.row))
	}
	var eigen mat.EigenSym
	var vectors mat.Dense
	cov := mat.DenseCopyOf(dense(x.filter.Joint(rows, states)))
	if !eigen.Factorize(mat.NewSymDense(len(probes), cov.RawMatrix().Data), true) {
		return errors.New("the forecast's covariance is not finite; check that the variables are stationary")
	}
	eigen.VectorsTo(&vectors)
	for j, variance := range eigen.Values(nil) {
		if variance > 1e-14 {
			shock := make([]float64, len(f.Mean))
			for k, p := range probes {
				shock[p.place] += p.scale * math.Sqrt(variance) * vectors.At(k, j)
			}
			f.Shocks = append(f.Shocks, shock)
		}
	}
	return nil
}
