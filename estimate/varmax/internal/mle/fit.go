package mle

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vindima/vindima/internal/kernel"
)

// Coefficients are a model's, or something about each, in the data's units.
type Coefficients struct {
	B, M [][]float64 // by equation; M is [M₁ … M_q]
	// C has its rows as far as the diagonal. If H is constant they are those of H instead, with SDs on the diagonal.
	C [][]float64
	A [][]float64 // by term, then as [Shape.Terms] lists them
	G []float64
}

// A Fit is a model with its estimates.
type Fit struct {
	Shape
	Coefficients
	LogLik    float64
	Converged bool
	OnEdge    bool // the moving average is held at the bound of invertibility
	Stop      string
	Stages    []Stage

	// Spread are vectors whose outer products add up to the inverse of the Hessian, which gives StdErrors. Robust are
	// the sandwich errors of Bollerslev and Wooldridge (1992). Short of a strict maximum there is no Spread, and the errors are NaN.
	Spread            []Coefficients
	StdErrors, Robust Coefficients

	Errors [][]float64 // by variable
	// Of each entry of H, packed: its path, and the ω, α and γ of its recursion.
	h       [][]float64
	weights [3][]float64
}

// split cuts a vector that is laid out as θ.
func (l *likelihood) split(v []float64) (c Coefficients) {
	take := func(n int) (part []float64) {
		part, v = v[:n:n], v[n:]
		return part
	}
	for range l.n {
		c.B = append(c.B, take(l.k))
	}
	for range l.n {
		c.M = append(c.M, take(l.n*l.MA))
	}
	for i := range l.n {
		c.C = append(c.C, take(i+1))
	}
	for _, term := range l.Terms {
		c.A = append(c.A, take(len(term)))
	}
	c.G = take(len(l.G))
	return c
}

// restore puts a change of θ into the data's units, in place. It is linear.
func (p *Problem) restore(c Coefficients) {
	for i, unit := range p.units {
		floats.Scale(unit*math.Sqrt(float64(len(p.y[0]))), c.B[i])
		p.basis.Solve(c.B[i])
		for j := range c.M[i] {
			c.M[i][j] *= unit / p.units[j%len(p.units)]
		}
		floats.Scale(unit, c.C[i])
	}
}

func (p *Problem) errors(l *likelihood) (all [][]float64) {
	for i, unit := range p.units {
		all = append(all, floats.ScaleTo(make([]float64, l.rows), unit, l.e.Row(i)))
	}
	return all
}

// signs returns ±1 for each parameter, so that C's diagonal and the first entry of each Aₖ and of G
// come out positive. The likelihood cannot tell a column of C, an Aₖ or G from its opposite.
func (l *likelihood) signs(theta []float64) []float64 {
	all := slices.Repeat([]float64{1}, l.of)
	c, signs := l.split(theta), l.split(all)
	for i, row := range signs.C {
		for j := range row {
			signs.C[i][j] = math.Copysign(1, c.C[j][j])
		}
	}
	leads := slices.Concat(c.A, [][]float64{c.G})
	for k, term := range append(signs.A, signs.G) {
		for i := range term {
			term[i] = math.Copysign(1, leads[k][0])
		}
	}
	return all
}

func (p *Problem) newFit(l *likelihood, v verdict) *Fit {
	f := &Fit{Shape: l.Shape, Converged: v.converged, OnEdge: v.onEdge, Stop: v.stop, Stages: v.stages}
	f.LogLik, f.Errors = l.evaluate(v.theta, make([]float64, l.of))+p.jacobian(), p.errors(l)
	for i := range f.Stages {
		f.Stages[i].LogLik += p.jacobian()
	}
	f.weights = l.weights
	for i := range l.n {
		for j := range i + 1 {
			f.h = append(f.h, floats.ScaleTo(make([]float64, l.h.Cols), p.units[i]*p.units[j], l.h.Row(pair(i, j))))
			f.weights[0][pair(i, j)] *= p.units[i] * p.units[j]
		}
	}
	signs := l.signs(v.theta)
	natural := func(change []float64) Coefficients {
		floats.Mul(change, signs)
		c := l.split(change)
		p.restore(c)
		return c
	}
	f.Coefficients = natural(v.theta)
	for i, beta := range p.ols {
		floats.Add(f.B[i], beta)
	}
	ordinary, robust := slices.Repeat([]float64{math.NaN()}, l.of), slices.Repeat([]float64{math.NaN()}, l.of)
	if v.root.Rows > 0 {
		whitened := product(v.root, v.scores)
		for i := range v.root.Rows {
			if f.Spread = append(f.Spread, natural(v.root.Row(i))); len(l.Terms) == 0 {
				f.toCovariance(f.Spread[i].C, 1)
			}
		}
		lengths(ordinary, v.root)
		lengths(robust, product(kernel.Transposed(whitened), v.root))
	}
	if f.StdErrors, f.Robust = l.split(ordinary), l.split(robust); len(l.Terms) == 0 {
		f.toCovariance(f.C, 0.5)
		for i, row := range f.C {
			row[i] *= 2
		}
	}
	return f
}

// toCovariance replaces a change of C by the share of the change that it makes to H = CC′, or on the diagonal to its root.
func (f *Fit) toCovariance(change [][]float64, share float64) {
	for i := len(change) - 1; i >= 0; i-- { // an entry needs only those above it and to its left
		for j := i; j >= 0; j-- {
			change[i][j] = share * (floats.Dot(change[i][:j+1], f.C[j]) + floats.Dot(f.C[i][:j+1], change[j]))
		}
		change[i][i] /= 2 * math.Sqrt(f.h[pair(i, i)][0])
	}
}

// lengths writes those of the matrix's columns.
func lengths(into []float64, m kernel.Matrix) {
	columns := kernel.Transposed(m)
	for j := range into {
		into[j] = floats.Norm(columns.Row(j), 2)
	}
}

// Covariance returns the entry (i, j) of H in the t-th row of the sample.
func (f *Fit) Covariance(t, i, j int) float64 {
	path := f.h[pair(i, j)]
	return path[min(t, len(path)-1)]
}

// Persistence returns α + γ of the entry (i, j) of H. The variance is stationary if all are under 1.
func (f *Fit) Persistence(i, j int) float64 {
	return f.weights[1][pair(i, j)] + f.weights[2][pair(i, j)]
}

// Expected returns the expectation of the entry (i, j) of H in each of the n periods that follow the sample.
func (f *Fit) Expected(n, i, j int) []float64 {
	p, last := pair(i, j), len(f.Errors[0])-1
	path, next := make([]float64, n), f.weights[1][p]*f.Errors[i][last]*f.Errors[j][last]+f.weights[2][p]*f.Covariance(last, i, j)
	for h := range path {
		path[h] = f.weights[0][p] + next
		next = f.Persistence(i, j) * path[h]
	}
	return path
}
