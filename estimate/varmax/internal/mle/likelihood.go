// Package mle fits, by conditional maximum likelihood,
//
//	yₜ = Bxₜ + eₜ + M₁eₜ₋₁ + … + M_q eₜ₋q,   eₜ ~ N(0, Hₜ),
//	Hₜ = CC′ + Σₖ Aₖeₜ₋₁eₜ₋₁′Aₖ + GHₜ₋₁G,   with Aₖ and G diagonal (Engle and Kroner 1995).
//
// Lags of y are among the regressors x. Errors before the first row are zero, and the first H is the mean of ee′.
package mle

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vindima/vindima/internal/kernel"
)

// A Shape says which coefficients are free. With no Terms, H is CC′ throughout.
type Shape struct {
	MA    int
	Terms [][]int // for each Aₖ, the variables whose entries are not zero
	G     []int   // likewise
}

// A likelihood is a function of θ, which lists the rows of B, those of [M₁ … M_q], those of C as far as
// the diagonal, and the free entries of each Aₖ and of G. Its matrices have a row for each variable.
type likelihood struct {
	Shape
	n, k, rows         int
	atMA, atC, atA, of int // where the parts of θ begin, and its length

	y, x, byPeriod kernel.Matrix // the last is x′
	e, slope       kernel.Matrix // the errors, and the likelihood's derivatives by them
	ofB            kernel.Matrix
	terms          []float64 // of each period
	recursion      []float64
	fine           fine
	variance
}

func newLikelihood(y, x [][]float64, shape Shape) *likelihood {
	n, k, rows := len(y), len(x), len(y[0])
	l := &likelihood{
		Shape: shape, n: n, k: k, rows: rows, y: kernel.NewMatrix(n, rows), x: kernel.NewMatrix(k, rows),
		e: kernel.NewMatrix(n, rows), slope: kernel.NewMatrix(n, rows), ofB: kernel.NewMatrix(n, k),
		terms: make([]float64, rows), recursion: make([]float64, n*(rows+shape.MA)), variance: newVariance(n, rows, len(shape.Terms) > 0),
	}
	l.atMA = n * k
	l.atC = l.atMA + n*n*shape.MA
	l.atA = l.atC + pair(n, 0)
	l.of = l.atA + len(slices.Concat(shape.Terms...)) + len(shape.G)
	for i, column := range y {
		copy(l.y.Row(i), column)
	}
	for j, column := range x {
		copy(l.x.Row(j), column)
	}
	l.byPeriod = kernel.Transposed(l.x)
	return l
}

// evaluate returns the log-likelihood, or −Inf if there is none, and writes its gradient. That takes
// one pass forward through the recursions and one back, however many the parameters.
func (l *likelihood) evaluate(theta, gradient []float64) float64 {
	copy(l.e.Data, l.y.Data)
	if l.k > 0 {
		kernel.MulAdd(l.e, -1, kernel.Unpadded(l.n, l.k, theta), l.x)
	}
	ma := theta[l.atMA:l.atC]
	l.filter(l.e, ma, false)
	logLik := l.density(theta, gradient)
	l.filter(l.slope, ma, true)
	for i := range l.n {
		for lag := range l.MA {
			for j := range l.n {
				gradient[l.atMA+(i*l.MA+lag)*l.n+j] = -floats.Dot(l.slope.Row(i)[lag+1:], l.e.Row(j)[:l.rows-lag-1])
			}
		}
	}
	if l.k > 0 {
		kernel.Mul(l.ofB, l.slope, l.byPeriod)
		for i := range l.n {
			floats.ScaleTo(gradient[i*l.k:][:l.k], -1, l.ofB.Row(i))
		}
	}
	return logLik
}

// filter replaces u by the solution of eₜ = uₜ − Σ Mⱼeₜ₋ⱼ or, backward, by that of its adjoint eₜ = uₜ − Σ Mⱼ′eₜ₊ⱼ.
func (l *likelihood) filter(u kernel.Matrix, ma []float64, backward bool) {
	if l.MA == 0 {
		return
	}
	n, width := l.n, l.n*l.MA
	t, step := 0, 1
	if backward {
		t, step = l.rows-1, -1
		transposed := make([]float64, len(ma))
		for at, v := range ma {
			i, lag, j := at/width, at%width/n, at%n
			transposed[j*width+lag*n+i] = v
		}
		ma = transposed
	}
	// The newest errors come first in l.recursion, so that the q before each lie as a row of [M₁ … M_q] does.
	for at := (l.rows - 1) * n; at >= 0; at, t = at-n, t+step {
		past := l.recursion[at+n:][:width]
		for i := range n {
			v := u.Data[i*u.Stride+t]
			for j, m := range ma[i*width:][:width] {
				v -= m * past[j]
			}
			l.recursion[at+i], u.Data[i*u.Stride+t] = v, v
		}
	}
}
