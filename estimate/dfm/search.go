package dfm

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/vindima/vindima/internal/statespace"
)

// A search is the likelihood as a function of free parameters: those of A, of a lower triangular root of Q,
// and each series' λ, atanh ρ and log s. They are measured from a centre, in the standard errors that
// they would have if the factors were seen, so that a first quasi-Newton step is much like one of EM.
type search struct {
	*space
	centre, unit []float64
	root         *mat.Dense
	score        statespace.Score
}

// varianceMargin keeps the log of what s has above its bound finite.
const varianceMargin = 1e-3 * leastVariance

// search centres on the present parameters, after turning the factors so that Q = I.
func (m *moments) search() (*search, error) {
	if err := m.whiten(); err != nil {
		return nil, err
	}
	if _, err := m.run(); err != nil {
		return nil, err
	}
	m.expect()
	s := &search{space: m.space, root: mat.DenseCopyOf(m.cov)}
	add := func(value, information float64) {
		s.centre, s.unit = append(s.centre, value), append(s.unit, 1/math.Sqrt(max(information, 1e-2)))
	}
	m.eachDynamic(func(j, c int) {
		sum := 0.0
		for _, second := range m.second {
			sum += second.Row(c)[c]
		}
		add(m.ar.At(j, c), sum)
	}, func(j, k int) { add(s.root.At(j, k), float64(len(m.second))) })
	for i := range m.equations {
		e, all, months, n := &m.equations[i], m.of(i), 0.0, float64(observed(m.z[i]))
		for _, p := range all {
			months += p.n
		}
		w := e.weighted(all)
		for a, j := range e.free {
			add(e.loadings[j], w.At(1+a, 1+a)/e.variance*n/months)
		}
		add(math.Atanh(e.rho/largestRoot*(1-1e-12)), max(1, n*(1-e.rho*e.rho)))
		above := max(e.variance-leastVariance, varianceMargin)
		share := above / e.variance
		add(math.Log(above), max(1, n/2*(share*share)))
	}
	return s, nil
}

// eachDynamic goes through the free elements of [A₁ … Aₚ] and of the root of Q.
func (f *fitted) eachDynamic(ar, root func(row, column int)) {
	for _, group := range f.groups {
		for j := group[0]; j < group[1]; j++ {
			for _, c := range f.lagsOf(group) {
				ar(j, c)
			}
			for k := group[0]; k <= j; k++ {
				root(j, k)
			}
		}
	}
}

// move sets the parameters, and returns the log-likelihood there.
func (s *search) move(x []float64) (float64, error) {
	k := -1
	next := func() float64 { k++; return s.centre[k] + s.unit[k]*x[k] }
	s.eachDynamic(func(j, c int) { s.ar.Set(j, c, next()) }, func(j, c int) { s.root.Set(j, c, next()) })
	s.cov.Mul(s.root, s.root.T())
	for i := range s.equations {
		e := &s.equations[i]
		for _, j := range e.free {
			e.loadings[j] = next()
		}
		e.rho = largestRoot * math.Tanh(next())
		e.variance = leastVariance + math.Exp(next())
	}
	return s.run()
}

// gradient returns that of the log-likelihood after a move, by the chain rule from the system's score.
func (s *search) gradient() []float64 {
	s.filter.Score(&s.score)
	g, r := make([]float64, 0, len(s.unit)), len(s.factors)
	s.eachDynamic(func(j, c int) { g = append(g, s.score.Transition.Row(j)[c]) }, func(j, c int) {
		sum := 0.0
		for k := range r {
			sum += (s.score.Shocks.Row(j)[k] + s.score.Shocks.Row(k)[j]) * s.root.At(k, c)
		}
		g = append(g, sum)
	})
	loadings := make([]float64, r)
	for i, e := range s.equations {
		clear(loadings)
		rho, variance := s.derive(i, loadings)
		for _, j := range e.free {
			g = append(g, loadings[j])
		}
		g = append(g, rho*(largestRoot-e.rho*e.rho/largestRoot), variance*(e.variance-leastVariance))
	}
	floats.Mul(g, s.unit)
	return g
}

// derive adds the derivatives by a member's λ to loadings, and returns those by ρ and s.
func (s *search) derive(i int, loadings []float64) (rho, variance float64) {
	e, r, g := s.equations[i], len(s.factors), &s.score
	if at := s.own[i]; at > 0 {
		for lag, w := range weightsOf(s.members[i].quarterly) {
			floats.AddScaled(loadings, w, g.Loadings.Row(s.forms[i][0].column)[lag*r:][:r])
		}
		return g.Transition.Row(at)[at], g.Shocks.Row(at)[at]
	}
	for _, each := range s.forms[i] {
		row, phi, noise := g.Loadings.Row(each.column), decay(e.rho, each.gap), g.Noise[each.column]
		before := row[each.gap*r:][:r]
		floats.Add(loadings, row[:r])
		floats.AddScaled(loadings, -phi, before)
		variance += noise * spread(e.rho, phi)
		rho += noise * e.variance * spread(e.rho, phi) * 2 * e.rho / (1 - e.rho*e.rho)
		if each.gap == 0 {
			continue
		}
		byPhi := -floats.Dot(before, e.loadings) - noise*2*phi*e.variance/(1-e.rho*e.rho)
		for _, t := range each.rows {
			byPhi -= g.Data.Data[t*g.Data.Stride+each.column] * s.z[i][t-each.gap]
		}
		rho += byPhi * float64(each.gap) * math.Pow(e.rho, float64(each.gap-1))
	}
	return rho, variance
}
