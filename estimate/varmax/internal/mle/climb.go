package mle

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vindima/vindima/internal/kernel"
)

// An ascent is how a climb ended.
type ascent struct {
	value      float64
	iterations int
	arrived    bool // the next step promised less than the tolerance
}

const longestStep = 0.5 // of any parameter, all being of size one

// climb raises the objective by BFGS, from a guess at the inverse of its curvature, which it overwrites.
// A parameter whose row and column in that are zero is held.
//
// It is not the BFGS of package coincident, whose line search is built to ask for few gradients. Here each value
// brings its gradient, and with up to thousands of parameters the work to save is that on the matrix.
func (l *likelihood) climb(ctx context.Context, theta []float64, inverse kernel.Matrix, tolerance float64, most int) ascent {
	vector := func() []float64 { return make([]float64, l.of) }
	gradient, next, trial, step, bent := vector(), vector(), vector(), vector(), vector()
	times := func(into, v []float64) {
		for i := range into {
			into[i] = floats.Dot(inverse.Row(i), v)
		}
	}
	left, right := kernel.NewMatrix(2, l.of), kernel.NewMatrix(2, l.of)
	a := ascent{value: l.objective(theta, gradient)}
	times(step, gradient)
	for ; a.iterations < most && ctx.Err() == nil; a.iterations++ {
		slope := floats.Dot(step, gradient)
		if a.arrived = math.Abs(slope)/2 < tolerance; a.arrived || !(slope > 0) {
			break
		}
		length := min(1, longestStep/floats.Norm(step, math.Inf(1)))
		for {
			value := l.objective(floats.AddScaledTo(trial, theta, length, step), next)
			if value >= a.value+1e-4*length*slope {
				a.value = value
				break
			}
			// The top of the parabola through what is known, kept within bounds.
			if length *= max(0.1, min(0.5, length*slope/(2*(a.value+length*slope-value)))); !(length > 1e-12) {
				return a
			}
		}
		s, y := left.Row(0), floats.SubTo(gradient, gradient, next)
		floats.SubTo(s, trial, theta)
		copy(bent, step)
		times(step, next)
		floats.Sub(bent, step) // the inverse times y
		if sy := floats.Dot(s, y); sy > 1e-6*length*slope {
			// Nocedal and Wright (2006, eq. 6.17), as a product of rank two.
			copy(left.Row(1), bent)
			floats.ScaleTo(right.Row(1), -1/sy, s)
			floats.AddScaled(floats.ScaleTo(right.Row(0), (1+floats.Dot(y, bent)/sy)/sy, s), -1/sy, bent)
			kernel.MulAddT(inverse, 1, left, right)
			floats.AddScaled(step, floats.Dot(right.Row(0), next), s)
			floats.AddScaled(step, floats.Dot(right.Row(1), next), bent)
		}
		copy(theta, trial)
		gradient, next = next, gradient
	}
	return a
}

// differences returns, for each parameter from the given one on, the derivatives by it of minus the gradient and of
// each period's term. Those of the variance, in which the likelihood bends fastest, are central differences.
func (l *likelihood) differences(ctx context.Context, theta []float64, from int) (curvature, scores kernel.Matrix) {
	const nudge = 1e-7
	curvature, scores = kernel.NewMatrix(l.of-from, l.of), kernel.NewMatrix(l.of-from, l.rows)
	gradient := make([]float64, l.of)
	l.objective(theta, gradient)
	terms := slices.Clone(l.terms)
	for i := from; i < l.of && ctx.Err() == nil; i++ {
		held, width, row := theta[i], nudge, curvature.Row(i-from)
		if i >= l.atC {
			theta[i], width = held-nudge, 2*nudge
			l.objective(theta, gradient)
			copy(terms, l.terms)
		}
		theta[i] = held + nudge
		l.objective(theta, row)
		theta[i] = held
		floats.Scale(1/width, floats.SubTo(row, gradient, row))
		floats.Scale(1/width, floats.SubTo(scores.Row(i-from), l.terms, terms))
	}
	return curvature, scores
}
