package mle

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/internal/kernel"
)

// A verdict is how a search ended.
type verdict struct {
	search
	converged, onEdge bool
	stop              string
	root, scores      kernel.Matrix // W with W′W the inverse of the curvature, if that has one; and the scores by parameter
}

// beats prefers a maximum to a point that is none, then one inside the edge to one on it, and then the higher.
func (v verdict) beats(other verdict) bool {
	switch {
	case v.converged != other.converged:
		return v.converged
	case v.converged && v.onEdge != other.onEdge:
		return other.onEdge
	}
	return v.last.value > other.last.value+settled
}

// A route is a way up: from the given rows of [M₁ … M_q], or else from none, and, if direct, without the fourth stage.
type route struct {
	ma     []float64
	direct bool
}

// likelihoods returns that of the shape, after that of its mean with a constant covariance. Without a GARCH they are one.
func (p *Problem) likelihoods(shape Shape) (constant, l *likelihood) {
	constant = newLikelihood(p.y, p.x, Shape{MA: shape.MA})
	if len(shape.Terms) == 0 {
		return constant, constant
	}
	return constant, newLikelihood(p.y, p.x, shape)
}

// scalar returns the moving average whose M₁ is m·I.
func (l *likelihood) scalar(m float64) []float64 {
	ma := make([]float64, l.atC-l.atMA)
	for at := 0; at < len(ma); at += l.n*l.MA + 1 {
		ma[at] = m
	}
	return ma
}

// Estimate maximises the likelihood by the paper's stages. If they end on the edge it tries without the fourth, which a
// constant covariance can lead astray, and if neither finds a maximum it starts from other moving averages.
// A fit that did not converge is the highest point that was reached.
func (p *Problem) Estimate(ctx context.Context, shape Shape) (*Fit, error) {
	constant, l := p.likelihoods(shape)
	best := walk(ctx, constant, l, route{})
	for _, r := range []route{{direct: true}, {ma: l.scalar(0.4)}, {ma: l.scalar(-0.4)}} {
		if shape.MA > 0 && (l != constant || !r.direct) && (!best.converged || best.onEdge && r.direct) {
			if v := walk(ctx, constant, l, r); v.beats(best) {
				best = v
			}
		}
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if math.IsInf(best.last.value, 0) {
		return nil, errors.New("the likelihood cannot be worked out, as the errors' covariance is all but singular; drop a variable")
	}
	return p.newFit(l, best), nil
}

// Refit climbs from the moving average of a fit to other rows, so that it finds the maximum nearest that one. It returns nil if there is none.
func (p *Problem) Refit(ctx context.Context, from *Fit) *Fit {
	constant, l := p.likelihoods(from.Shape)
	r := route{direct: l != constant}
	for i, row := range from.M {
		for j, m := range row {
			r.ma = append(r.ma, m*p.units[j%l.n]/p.units[i])
		}
	}
	if v := walk(ctx, constant, l, r); v.converged && ctx.Err() == nil {
		return p.newFit(l, v)
	}
	return nil
}

func walk(ctx context.Context, constant, l *likelihood, r route) verdict {
	s, tolerance := search{ctx: ctx}, tight
	if s.startMean(constant, r.ma); l != constant {
		tolerance = rough
	}
	if l.MA > 0 && !r.direct {
		s.stage(constant, "4: AR, MA, X, covariance", 0, constant.of, tolerance)
	}
	if l != constant {
		s.startVariance(l)
		s.stage(l, "6: all", 0, l.of, tight)
	}
	return s.settle(l)
}

const (
	mostHessians = 6
	// settled is the gain that a Newton step may still promise at a maximum.
	settled = 1e-6
	// flat is the ridge that a Hessian may need through rounding alone, if it is singular.
	flat = 1e-6
)

// settle asks the Hessian whether the search is at a maximum and, if not, climbs on from it.
func (s *search) settle(l *likelihood) verdict {
	for round := 1; ; round++ {
		curvature, scores := l.differences(s.ctx, s.theta, 0)
		root, ridge := inverseRoot(curvature)
		gradient, promised := make([]float64, l.of), 0.0
		l.objective(s.theta, gradient)
		for i := range root.Rows {
			promised += math.Pow(floats.Dot(root.Row(i), gradient), 2) / 2
		}
		v := verdict{search: *s, converged: promised < settled && ridge <= flat, onEdge: l.excess(s.theta) > 0}
		if v.converged && ridge == 0 {
			v.root, v.scores = root, scores
		}
		where := fmt.Sprintf("after %d iterations", s.iterations())
		if v.onEdge {
			where += fmt.Sprintf(", with a root of the moving average held at its bound of %g", edge)
		}
		switch {
		case v.converged && s.iterations() == 0 && len(l.Terms) == 0:
			v.stop = estimate.ClosedForm
		case v.converged && ridge == 0:
			v.stop = fmt.Sprintf("a maximum %s: the Hessian is negative definite, and a Newton step would gain under %g", where, settled)
		case v.converged:
			v.stop = "a flat maximum " + where + ": the gradient is zero, and the Hessian is singular"
		case round < mostHessians && s.ctx.Err() == nil:
			s.last = l.climb(s.ctx, s.theta, kernel.Gram(root), tight/10, 100)
			stage := &s.stages[len(s.stages)-1]
			stage.LogLik, stage.Iterations = s.last.value+l.excess(s.theta), stage.Iterations+s.last.iterations
			continue
		case ridge > flat:
			v.stop = "no maximum " + where + ": the Hessian is not negative definite; simplify the model"
		default:
			v.stop = fmt.Sprintf("no maximum %s: a Newton step would still gain %.2g; simplify the model", where, promised)
		}
		return v
	}
}

func (s *search) iterations() (sum int) {
	for _, stage := range s.stages {
		sum += stage.Iterations
	}
	return sum
}
