package arima

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// A fit stops when a Newton step promises the log-likelihood less than one of these.
const (
	rough = 1e-3  // enough to compare models
	tight = 1e-10 // for the model that is reported
)

const (
	maxIterations = 200
	nudge         = 1e-7 // of a coefficient, for a forward difference
	longestStep   = 0.5
	// flat is the promised gain below which a failure to climb is put down to rounding.
	flat = 1e-5
)

// An optimiser holds the memory of [likelihood.maximise].
type optimiser struct {
	gradient, previous []float64 // of minus the log-likelihood
	step, trial, bent  []float64
	noise, jacobian    []float64
	outer              square // Gauss-Newton's curvature
	curvature, damped  square
}

// maximise moves c to the maximum of the likelihood, and leaves the likelihood evaluated there.
//
// Scaled by a root of det Σ, the residuals make this a least-squares problem, for
// Levenberg and Marquardt's method. Gauss-Newton's curvature is far too high near a
// moving average's unit root, where it crawls, so once gains are small the
// curvature is updated by BFGS instead (the hybrid of Fletcher and Xu 1987).
func (l *likelihood) maximise(c []float64, tolerance float64) (logLik float64, converged bool, err error) {
	if logLik, err = l.evaluate(c); err != nil || len(c) == 0 {
		return logLik, true, err
	}
	o := &l.optimiser
	o.step, o.trial, o.bent = sized(o.step, len(c)), sized(o.trial, len(c)), sized(o.bent, len(c))
	gain, damping := math.Inf(1), 0.0
	for range maxIterations {
		if !l.differentiate(c) {
			break
		}
		fresh := gain > 2
		if fresh {
			o.curvature.reset(len(c))
			copy(o.curvature.data, o.outer.data)
		} else {
			o.update()
		}
		promised := o.propose(0)
		if promised < tolerance {
			converged = true
			break
		}
		if gain, damping = l.climb(c, logLik, damping); gain > 0 {
			logLik += gain
			continue
		}
		if converged = promised < flat; converged || fresh {
			break
		}
		// The updates have gone astray: start again from Gauss-Newton's curvature.
		if _, err = l.evaluate(c); err != nil {
			return 0, false, err
		}
		gain, damping = math.Inf(1), 0
	}
	logLik, err = l.evaluate(c)
	return logLik, converged, err
}

// climb damps the step until it gains, and takes it. It returns the gain, which
// is 0 if no step has any, and the damping to begin with next time.
func (l *likelihood) climb(c []float64, from, damping float64) (gain, next float64) {
	o := &l.optimiser
	for range 14 {
		if !math.IsInf(o.propose(damping), 1) {
			floats.AddScaledTo(o.trial, c, min(1, longestStep/floats.Norm(o.step, math.Inf(1))), o.step)
			_, _, ma, seasonalMA := l.spec.Order.Split(o.trial)
			makeInvertible(ma)
			makeInvertible(seasonalMA)
			if logLik, err := l.evaluate(o.trial); err == nil && logLik > from {
				floats.SubTo(o.step, o.trial, c)
				copy(c, o.trial)
				return logLik - from, damping / 16
			}
		}
		damping = max(5*damping, 0.02)
	}
	return 0, 0
}

// differentiate finds the gradient and Gauss-Newton's curvature at c, where the
// likelihood must have been evaluated last. β is held, since it is at its optimum:
// the gradient is the same, and no regressor has to be filtered again.
func (l *likelihood) differentiate(c []float64) bool {
	o, rows, n := &l.optimiser, len(l.residuals), float64(l.effective())
	o.gradient, o.previous = sized(o.previous, len(c)), o.gradient
	o.noise, o.jacobian = l.noise(o.noise), sized(o.jacobian, len(c)*rows)
	o.outer.reset(len(c))
	logDet, weight := l.logDet, 1/l.variance()
	for i, held := range c {
		slope, h := o.jacobian[i*rows:(i+1)*rows], math.Copysign(nudge, -held)
		c[i] = held + h
		err := l.project(slope, c, o.noise, 0)
		if err != nil {
			h = -h
			c[i] = held + h
			err = l.project(slope, c, o.noise, 0)
		}
		if c[i] = held; err != nil {
			return false
		}
		scale := math.Exp((l.logDet - logDet) / (2 * n))
		for t, r := range l.residuals {
			slope[t] = (scale*slope[t] - r) * (1 / h)
		}
		o.gradient[i] = weight * floats.Dot(slope, l.residuals)
		for j := range i + 1 {
			product := weight * floats.Dot(slope, o.jacobian[j*rows:(j+1)*rows])
			o.outer.row(i)[j], o.outer.row(j)[i] = product, product
		}
	}
	return true
}

// propose sets the damped Newton step and returns the gain that it promises, or +Inf if there is no step.
func (o *optimiser) propose(damping float64) float64 {
	o.damped.reset(o.curvature.n)
	copy(o.damped.data, o.curvature.data)
	for i := range o.damped.n {
		// The ridge keeps a step when two factors cancel.
		o.damped.row(i)[i] += (damping + 1e-10) * max(o.outer.row(i)[i], 1)
	}
	if !o.damped.factor() {
		return math.Inf(1)
	}
	floats.ScaleTo(o.step, -1, o.gradient)
	o.damped.solve(o.step)
	return -dot(o.step, o.gradient) / 2
}

// update is the BFGS update for the last step, with Powell's (1978) damping to keep the curvature positive.
func (o *optimiser) update() {
	change := o.previous
	floats.SubTo(change, o.gradient, o.previous)
	for i := range o.bent {
		o.bent[i] = dot(o.step, o.curvature.row(i))
	}
	expected, found := dot(o.step, o.bent), dot(o.step, change)
	if !(expected > 0) {
		return
	}
	if found < 0.2*expected {
		share := 0.8 * expected / (expected - found)
		floats.Scale(share, change)
		addScaled(change, 1-share, o.bent)
		found = 0.2 * expected
	}
	for i := range o.bent {
		addScaled(o.curvature.row(i), change[i]/found, change)
		addScaled(o.curvature.row(i), -o.bent[i]/expected, o.bent)
	}
}
