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
	system := make(lagged.VAR, l.n)
	for i := range system {
		system[i] = append([]float64{0}, theta[l.atMA+i*l.n*l.MA:][:l.n*l.MA]...)
		floats.Scale(-1, system[i])
	}
	return system.Roots()
}

// beyond returns the roots of the moving average that lie past the edge, and the penalty on them.
func (l *likelihood) beyond(theta []float64) (roots []complex128, penalty float64) {
	roots = slices.DeleteFunc(l.roots(theta), func(root complex128) bool { return cmplx.Abs(root) <= edge })
	for _, root := range roots {
		penalty += stiffness * math.Pow(cmplx.Abs(root)-edge, 2)
	}
	return roots, penalty
}

func (l *likelihood) excess(theta []float64) float64 {
	_, penalty := l.beyond(theta)
	return penalty
}

// objective is the log-likelihood less the penalty, whose gradient takes that of each root's modulus from central differences.
func (l *likelihood) objective(theta, gradient []float64) float64 {
	const nudge = 1e-5
	roots, penalty := l.beyond(theta)
	value := l.evaluate(theta, gradient) - penalty
	for i := l.atMA; i < l.atC && penalty > 0 && !math.IsInf(value, 0); i++ {
		held := theta[i]
		for _, by := range []float64{nudge, -nudge} {
			theta[i] = held + by
			moved := l.roots(theta)
			if theta[i] = held; moved == nil {
				return math.Inf(-1)
			}
			for _, root := range roots {
				same := slices.MinFunc(moved, func(a, b complex128) int { return cmp.Compare(cmplx.Abs(a-root), cmplx.Abs(b-root)) })
				gradient[i] -= stiffness * (cmplx.Abs(root) - edge) * (cmplx.Abs(same) - cmplx.Abs(root)) / by
			}
		}
	}
	return value
}
