package coincident

import (
	"math"
	"slices"

	"github.com/vindima/vindima/internal/kernel"
	"github.com/vindima/vindima/internal/statespace"
)

// A form is one way to write the model in state space. The first state is always the factor.
type form interface {
	// fill returns the system and the data that the parameters imply.
	fill(p *parameters) (*statespace.System, kernel.Matrix)
	// pull adds the score of those to the parameters' slopes.
	pull(p *parameters, g *statespace.Score)
}

// newSystem gives the factor that many states, with a shock of unit variance.
func newSystem(factorStates, otherStates, columns int) *statespace.System {
	s := statespace.NewSystem(factorStates+otherStates, columns)
	s.Stationary, s.Shocks.Row(0)[0] = true, 1
	shift(s, 0, factorStates)
	return s
}

// shift makes each state of a run, but the first, the lag of the one before.
func shift(s *statespace.System, from, states int) {
	for j := from + 1; j < from+states; j++ {
		s.Transition.Row(j)[j-1] = 1
	}
}

func missing(rows, columns int) kernel.Matrix {
	return kernel.Unpadded(rows, columns, slices.Repeat([]float64{math.NaN()}, rows*columns))
}

// stacked is Stock and Watson's form, with every error and its lags in the state. It takes any gaps.
type stacked struct {
	system       *statespace.System
	data         kernel.Matrix
	factorStates int
}

// newStacked has that many periods, which may run past the sample.
func newStacked(s *sample, o orders, periods int) *stacked {
	f := &stacked{data: missing(periods, len(s.columns)), factorStates: max(o.factor, 1)}
	f.system = newSystem(f.factorStates, len(s.columns)*o.errors, len(s.columns))
	for i, column := range s.columns {
		shift(f.system, f.factorStates+i*o.errors, o.errors)
		for t, y := range column {
			f.data.Row(t)[i] = y
		}
	}
	return f
}

func (f *stacked) fill(p *parameters) (*statespace.System, kernel.Matrix) {
	s := f.system
	copy(s.Transition.Row(0), p.factor.coefficients())
	for i, e := range p.series {
		if s.Loadings.Row(i)[0] = e.loading; p.errors == 0 {
			s.Noise[i] = e.variance
			continue
		}
		at := f.factorStates + i*p.errors
		s.Loadings.Row(i)[at], s.Shocks.Row(at)[at] = 1, e.variance
		copy(s.Transition.Row(at)[at:], e.coefficients())
	}
	return s, f.data
}

func (f *stacked) pull(p *parameters, g *statespace.Score) {
	copy(p.factor.byCoefficients(), g.Transition.Row(0))
	for i := range p.series {
		e := &p.series[i]
		e.byLoading, e.byVariance = g.Loadings.Row(i)[0], g.Noise[i]
		if at := f.factorStates + i*p.errors; p.errors > 0 {
			e.byVariance = g.Shocks.Row(at)[at]
			copy(e.byCoefficients(), g.Transition.Row(at)[at:])
		}
	}
}

// whitened observes ψᵢ(L)yᵢₜ = λᵢψᵢ(L)fₜ + N(0, sᵢ), so the state is only the factor's lags, however
// many series there are. A series' first values take the predictors of lower order, which keeps the
// likelihood exact. A series may begin and end anywhere, but have no gap.
type whitened struct {
	system *statespace.System
	data   kernel.Matrix // a column for each series and order of predictor
	starts []int
	values [][]float64
}

// quickest returns the form whose likelihood costs least.
func quickest(s *sample, o orders) form {
	f := &whitened{data: missing(s.periods, len(s.columns)*(o.errors+1))}
	for i, m := range s.members {
		from, to := s.at(m.x.First()), s.at(m.x.Last())+1
		if to-from != m.x.Len() {
			return newStacked(s, o, s.periods)
		}
		f.starts, f.values = append(f.starts, from), append(f.values, s.columns[i][from:to])
	}
	f.system = newSystem(max(o.factor, o.errors+1), 0, f.data.Cols)
	return f
}

func (f *whitened) fill(p *parameters) (*statespace.System, kernel.Matrix) {
	s := f.system
	copy(s.Transition.Row(0), p.factor.coefficients())
	for i, e := range p.series {
		column, y := i*(p.errors+1), f.values[i]
		for k, predictor := range e.predictors {
			z := s.Loadings.Row(column + k)
			z[0], s.Noise[column+k] = e.loading, e.variance*e.inflations[k]
			for j, c := range predictor {
				z[1+j] = -e.loading * c
			}
		}
		cells := f.data.Data[f.starts[i]*f.data.Stride+column:]
		for t, value := range y {
			k := min(t, p.errors)
			for j, c := range e.predictors[k] {
				value -= c * y[t-1-j]
			}
			cells[t*f.data.Stride+k] = value
		}
	}
	return s, f.data
}

func (f *whitened) pull(p *parameters, g *statespace.Score) {
	copy(p.factor.byCoefficients(), g.Transition.Row(0))
	for i := range p.series {
		e, column, y := &p.series[i], i*(p.errors+1), f.values[i]
		for k, predictor := range e.predictors {
			byZ, byNoise := g.Loadings.Row(column+k), g.Noise[column+k]*e.inflations[k]
			e.byLoading, e.byVariance, e.byLogInflation[k] = e.byLoading+byZ[0], e.byVariance+byNoise, byNoise*e.variance
			for j, c := range predictor {
				e.byLoading -= c * byZ[1+j]
				e.byPredictors[k][j] -= e.loading * byZ[1+j]
			}
		}
		cells := g.Data.Data[f.starts[i]*g.Data.Stride+column:]
		for t := range y {
			k := min(t, p.errors)
			slope, by := cells[t*g.Data.Stride+k], e.byPredictors[k]
			for j := range by {
				by[j] -= slope * y[t-1-j]
			}
		}
	}
}
