package dfm

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/vindima/vindima/internal/kernel"
)

// leastVariance bounds s from below, since the likelihood has no maximum if one series is a copy of another.
const leastVariance = 1e-4

var errCollinear = errors.New("the factors have become collinear; use fewer factors, blocks or lags")

// iterate is one step of EM (Bańbura and Modugno 2014). It returns the log-likelihood before the step.
func (m *moments) iterate() (float64, error) {
	logLik, err := m.run()
	if err != nil {
		return 0, err
	}
	m.expect()
	for i := range m.equations {
		m.equations[i].update(m.of(i))
	}
	return logLik, m.updateFactors()
}

// updateFactors is the M-step for the VAR. It passes over what the stationary start says of it, which the final search does not.
func (m *moments) updateFactors() error {
	r, states := len(m.factors), m.system.Shocks.Rows
	sum := kernel.NewMatrix(states, states)
	for _, second := range m.second[1:] {
		floats.Add(sum.Data, second.Data)
	}
	for _, group := range m.groups {
		columns, size := m.lagsOf(group), group[1]-group[0]
		xx, xy := mat.NewSymDense(len(columns), nil), mat.NewDense(len(columns), size, nil)
		for a, i := range columns {
			for b, j := range columns {
				xx.SetSym(a, b, sum.Row(r + i)[r+j])
			}
			xy.SetRow(a, sum.Row(r + i)[group[0]:group[1]])
		}
		var root mat.Cholesky
		var beta, explained mat.Dense
		if !root.Factorize(xx) || root.SolveTo(&beta, xy) != nil {
			return errCollinear
		}
		explained.Mul(xy.T(), &beta)
		for j := range size {
			for a, i := range columns {
				m.ar.Set(group[0]+j, i, beta.At(a, j))
			}
			for k := range j + 1 {
				c := (sum.Row(group[0] + j)[group[0]+k] - explained.At(j, k)) / float64(len(m.second)-1)
				m.cov.Set(group[0]+j, group[0]+k, c)
				m.cov.Set(group[0]+k, group[0]+j, c)
			}
		}
	}
	m.stabilise()
	return nil
}

// weighted returns the products of uₜ − ρᵏuₜ₋ₖ over their noise's variance, in units of s, for x and the free factors.
func (e *equation) weighted(all []pairs) *mat.SymDense {
	half, places := len(e.loadings)+1, []int{0}
	for _, j := range e.free {
		places = append(places, 1+j)
	}
	w := make([]float64, len(places)*len(places))
	for _, p := range all {
		phi := decay(e.rho, p.gap)
		by := 1 / spread(e.rho, phi)
		for a, i := range places {
			now, before := p.products[i*2*half:], p.products[(half+i)*2*half:]
			for b, j := range places {
				w[a*len(places)+b] += by * (now[j] - phi*(now[half+j]+before[j]) + phi*phi*before[half+j])
			}
		}
	}
	return mat.NewSymDense(len(places), w)
}

// update is the M-step for one series: λ by generalised least squares given ρ, then ρ and s given λ.
func (e *equation) update(all []pairs) {
	w, k := e.weighted(all), len(e.free)
	var root mat.Cholesky
	var loadings mat.VecDense
	if root.Factorize(w.SliceSym(1, k+1)) && root.SolveVecTo(&loadings, mat.NewVecDense(k, w.RawSymmetric().Data[1:k+1])) == nil {
		for a, j := range e.free {
			e.loadings[j] = loadings.AtVec(a)
		}
	}
	profile := e.profile(all)
	rho := highest(func(rho float64) float64 { value, _ := profile(rho); return value }, -largestRoot, largestRoot)
	before, variance := profile(e.rho)
	e.variance = variance
	if after, variance := profile(rho); after > before {
		e.rho, e.variance = rho, variance
	}
}

// profile returns, as functions of ρ, twice the expected log-likelihood of e and the s that makes it highest.
func (e *equation) profile(all []pairs) func(rho float64) (value, variance float64) {
	half, n := len(e.loadings)+1, 0.0
	b := append([]float64{-1}, e.loadings...)
	squares := make([][3]float64, len(all)) // of eₜ, of eₜeₜ₋ₖ, and of eₜ₋ₖ
	for k, p := range all {
		n += p.n
		for i, weight := range b {
			now, before := p.products[i*2*half:], p.products[(half+i)*2*half:]
			squares[k][0] += weight * floats.Dot(b, now[:half])
			squares[k][1] += weight * floats.Dot(b, now[half:2*half])
			squares[k][2] += weight * floats.Dot(b, before[half:2*half])
		}
	}
	return func(rho float64) (value, variance float64) {
		sum := 0.0
		for k, p := range all {
			phi := decay(rho, p.gap)
			c := spread(rho, phi)
			if sum += (squares[k][0] - 2*phi*squares[k][1] + phi*phi*squares[k][2]) / c; p.gap != 1 {
				value -= p.n * math.Log(c)
			}
		}
		variance = max(leastVariance, sum/n)
		return value - n*math.Log(variance) - sum/variance, variance
	}
}

// highest finds a peak of f between two points to four digits, by golden sections.
func highest(f func(float64) float64, a, b float64) float64 {
	x, y := b-(b-a)/math.Phi, a+(b-a)/math.Phi
	for fx, fy := f(x), f(y); b-a > 1e-4; {
		if fx > fy {
			b, y, fy = y, x, fx
			x = b - (b-a)/math.Phi
			fx = f(x)
		} else {
			a, x, fx = x, y, fy
			y = a + (b-a)/math.Phi
			fy = f(y)
		}
	}
	return (a + b) / 2
}
