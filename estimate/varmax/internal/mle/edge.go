package mle

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vindima/vindima/estimate/internal/lagged"
)

// Past the unit circle the errors explode, and the likelihood has ridges on which the regressors cancel the explosion.
// So it is maximised over the moving averages whose roots lie within the edge. A steep penalty enforces
// that, and lets the search slide along the edge where a wall would stop it.
const (
	edge      = 0.995
	stiffness = 1e6
)

func (l *likelihood) roots(theta []float64) []complex128 {
	ma := make([][]float64, l.n)
	for i := range ma {
		ma[i] = theta[l.atMA+i*l.n*l.MA:][:l.n*l.MA]
	}
	return lagged.Inverse(ma).Roots()
}

// beyond returns the roots of the moving average that lie past the edge, and the penalty on them.
func (l *likelihood) beyond(theta []float64) (roots []complex128, penalty float64) {
	roots = slices.DeleteFunc(l.roots(theta), func(root complex128) bool { return cmplx.Abs(root) <= edge })
	for _, root := range roots {
		penalty += stiffness * math.Pow(cmplx.Abs(root)-edge, 2)
	}
	return roots, penalty
}

// A fine is the penalty on one moving average, and its gradient.
type fine struct {
	ma, slope []float64
	penalty   float64
}

// fineAt takes the gradient of each root's modulus from central differences. It keeps
// the last answer, since most of the Hessian's differences leave the moving average alone.
func (l *likelihood) fineAt(theta []float64) fine {
	const nudge = 1e-5
	ma := theta[l.atMA:l.atC]
	if slices.Equal(ma, l.fine.ma) {
		return l.fine
	}
	roots, penalty := l.beyond(theta)
	l.fine = fine{slices.Clone(ma), make([]float64, len(ma)), penalty}
	for i := 0; i < len(ma) && penalty > 0; i++ {
		for _, by := range []float64{nudge, -nudge} {
			ma[i] += by
			moved := l.roots(theta)
			if ma[i] = l.fine.ma[i]; moved == nil {
				l.fine.penalty = math.Inf(1)
				return l.fine
			}
			for _, root := range roots {
				same := slices.MinFunc(moved, func(a, b complex128) int { return cmp.Compare(cmplx.Abs(a-root), cmplx.Abs(b-root)) })
				l.fine.slope[i] += stiffness * (cmplx.Abs(root) - edge) * (cmplx.Abs(same) - cmplx.Abs(root)) / by
			}
		}
	}
	return l.fine
}

func (l *likelihood) excess(theta []float64) float64 { return l.fineAt(theta).penalty }

// objective is the log-likelihood less the penalty.
func (l *likelihood) objective(theta, gradient []float64) float64 {
	value := l.evaluate(theta, gradient)
	if math.IsInf(value, 0) {
		return value
	}
	f := l.fineAt(theta)
	floats.Sub(gradient[l.atMA:l.atC], f.slope)
	return value - f.penalty
}
