package mle

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vindima/vindima/internal/regress"
)

// A Problem is a regression in units that no longer depend on the data's: x is orthogonal with a mean
// square of one, and y is what least squares leaves, with a mean square of one too.
type Problem struct {
	y, x  [][]float64
	basis regress.Basis
	ols   [][]float64
	units []float64 // of y
}

// NewProblem takes the columns of Y and of X. If one of [X Y] is a combination of those before it, it returns nil and which.
func NewProblem(y, x [][]float64) (p *Problem, singular int) {
	p, rows := &Problem{}, float64(len(y[0]))
	p.basis.Reset(len(y[0]))
	var both regress.Basis
	both.Reset(len(y[0]))
	for j, column := range slices.Concat(x, y) {
		if !both.Add(column) {
			return nil, j
		}
	}
	for j, column := range x {
		p.basis.Add(column)
		p.x = append(p.x, floats.ScaleTo(make([]float64, len(column)), math.Sqrt(rows), p.basis.Direction(j)))
	}
	for _, column := range y {
		left, beta := slices.Clone(column), make([]float64, len(x))
		p.basis.Remove(left, beta)
		p.basis.Solve(beta)
		unit := floats.Norm(left, 2) / math.Sqrt(rows)
		floats.Scale(1/unit, left)
		p.y, p.ols, p.units = append(p.y, left), append(p.ols, beta), append(p.units, unit)
	}
	return p, -1
}

// jacobian is what the change of units adds to a log-likelihood.
func (p *Problem) jacobian() (sum float64) {
	for _, unit := range p.units {
		sum -= float64(len(p.y[0])) * math.Log(unit)
	}
	return sum
}

// Sketch is a quick fit with a constant covariance, good enough to compare orders or to test the errors.
// It reports whether it ended at an invertible maximum.
func (p *Problem) Sketch(ctx context.Context, ma int) (logLik float64, errs [][]float64, sound bool) {
	l, s := newLikelihood(p.y, p.x, Shape{MA: ma}), search{ctx: ctx}
	if s.startMean(l, nil); ma > 0 {
		s.stage(l, "", 0, l.of, 1e-4)
	}
	logLik = l.evaluate(s.theta, make([]float64, l.of))
	return logLik + p.jacobian(), p.errors(l), s.last.arrived && l.excess(s.theta) == 0
}
