package mle

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vindima/vindima/internal/kernel"
)

// A climb stops when its next step promises the log-likelihood less than one of these.
const (
	rough = 1e-2 // for a start
	tight = 1e-9
)

// A Stage is where one of the steps of Silveira (2008, §3.3) ended.
type Stage struct {
	Name       string
	LogLik     float64
	Iterations int
}

// A search is one way up the likelihood.
type search struct {
	ctx    context.Context
	theta  []float64
	stages []Stage
	last   ascent
}

// guess returns an inverse curvature for the parameters from one up to another. For the mean it is that of a regression on x
// and the lagged errors, Σ ⊗ (W′W)⁻¹, and for the variance that of the outer product of the scores.
func (l *likelihood) guess(ctx context.Context, theta []float64, from, to int) kernel.Matrix {
	inverse := kernel.NewMatrix(l.of, l.of)
	if to > l.atC {
		_, scores := l.differences(ctx, theta, l.atC)
		outer := rowProducts(scores)
		for i := range outer.Rows {
			outer.Row(i)[i] += 10 // a coefficient that enters squared has no score at zero
		}
		block := inverseOf(outer)
		for i := range block.Rows {
			copy(inverse.Row(l.atC + i)[l.atC:], block.Row(i))
		}
	}
	if from >= l.atC {
		return inverse
	}
	l.evaluate(theta, make([]float64, l.of))
	k, width := l.k, l.n*l.MA
	if from > 0 {
		k = 0
	}
	w := kernel.NewMatrix(k+width, l.rows)
	copy(w.Data, l.x.Data[:k*l.x.Stride])
	for j := range width {
		copy(w.Row(k + j)[1+j/l.n:], l.e.Row(j%l.n))
	}
	outer := rowProducts(w)
	for j := k; j < outer.Rows; j++ {
		outer.Row(j)[j] += 10 // where an AR and an MA factor cancel, the errors add nothing to x
	}
	block, sigma := inverseOf(outer), rowProducts(l.e)
	for i := range l.n {
		for a := range block.Rows {
			at := i*k + a
			if a >= k {
				at = l.atMA + i*width + a - k
			}
			row := inverse.Row(at)
			for j, covariance := range sigma.Row(i) {
				floats.ScaleTo(row[j*k:][:k], covariance/float64(l.rows), block.Row(a)[:k])
				floats.ScaleTo(row[l.atMA+j*width:][:width], covariance/float64(l.rows), block.Row(a)[k:])
			}
		}
	}
	return inverse
}

// stage climbs over the parameters from one up to another, with a fresh guess whenever the last has grown stale.
func (s *search) stage(l *likelihood, name string, from, to int, tolerance float64) {
	iterations := 0
	for _, most := range []int{20, 60, 200} {
		s.last = l.climb(s.ctx, s.theta, l.guess(s.ctx, s.theta, from, to), tolerance, most)
		if iterations += s.last.iterations; s.last.arrived || l.excess(s.theta) > 0 && most > 20 {
			break // on the edge, only the Hessian is a good guess
		}
	}
	s.stages = append(s.stages, Stage{name, s.last.value + l.excess(s.theta), iterations})
}

// setC makes CC′ that share of the errors' covariance, as they were last evaluated.
func (l *likelihood) setC(theta []float64, share float64) {
	root := rowProducts(l.e)
	floats.Scale(share/float64(l.rows), root.Data)
	kernel.Cholesky(root)
	for i := range l.n {
		for j := range i + 1 {
			theta[l.atC+pair(i, j)] = root.Row(j)[i]
		}
	}
}

// startMean is the first three stages, on a likelihood with a constant covariance whose y are the residuals of least squares.
// The moving average starts as given, or at zero.
func (s *search) startMean(l *likelihood, ma []float64) {
	s.theta = make([]float64, l.of)
	copy(l.e.Data, l.y.Data)
	l.setC(s.theta, 1)
	s.last = ascent{value: l.evaluate(s.theta, make([]float64, l.of)), arrived: true}
	s.stages = []Stage{{"1, 2: least squares, covariance", s.last.value, 0}}
	if l.MA == 0 {
		return
	}
	if ma == nil {
		s.stage(l, "3: MA", l.atMA, l.atC, rough)
	} else {
		copy(s.theta[l.atMA:], ma)
		inverse := l.guess(s.ctx, s.theta, 0, l.atC)
		held := l.climb(s.ctx, s.theta, l.holdMA(inverse), rough, 100)
		s.stages = append(s.stages, Stage{"3: AR, X from another MA", held.value, held.iterations})
	}
}

// holdMA takes the moving average out of an inverse curvature.
func (l *likelihood) holdMA(inverse kernel.Matrix) kernel.Matrix {
	for i := range l.atC {
		if clear(inverse.Row(i)[l.atMA:]); i >= l.atMA {
			clear(inverse.Row(i))
		}
	}
	return inverse
}

// startVariance is the fifth stage, from the best of a few usual values of a² and g². Unlike the paper's, it moves
// C too: held at the whole covariance, that would leave no room for a G term.
func (s *search) startVariance(l *likelihood) {
	theta, gradient := slices.Concat(s.theta, make([]float64, l.of-l.atA)), make([]float64, l.of)
	l.evaluate(theta, gradient)
	counts := make([]float64, l.n)
	for _, i := range slices.Concat(l.Terms...) {
		counts[i]++
	}
	best := math.Inf(-1)
	for _, usual := range [][2]float64{{0.03, 0.95}, {0.07, 0.88}, {0.15, 0.7}, {0.1, 0.3}, {0.3, 0.3}} {
		at, left := l.atA, slices.Repeat([]float64{1}, l.n)
		for _, term := range l.Terms {
			for _, i := range term {
				theta[at], left[i] = math.Sqrt(usual[0]/counts[i]), 1-usual[0]
				at++
			}
		}
		for _, i := range l.G {
			theta[at], left[i] = math.Sqrt(usual[1]), left[i]-usual[1]
			at++
		}
		l.setC(theta, 1)
		for i, share := range left {
			floats.Scale(math.Sqrt(share), theta[l.atC+pair(i, 0):][:i+1])
		}
		if value := l.evaluate(theta, gradient); value > best || len(s.theta) < l.of {
			best, s.theta = value, slices.Clone(theta)
		}
	}
	s.stage(l, "5: GARCH", l.atC, l.of, rough)
}
