package coincident

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A peak is where a climb ended.
type peak struct {
	x          []float64
	logLik     float64
	steepest   float64 // the largest slope there, for each period
	iterations int
}

// A climb stops at one of these slopes for each period.
const (
	rough = 1e-5 // enough to compare starts and models
	tight = 1e-8 // for the model that is reported
)

const mostIterations, lap = 1000, 25

func (p peak) converged() bool { return p.steepest <= rough }

// A climber is the state of BFGS (Nocedal and Wright 2006, §6.1). That of gonum will not
// do here: its line search never ends once it meets a point where the filter fails.
type climber struct {
	*likelihood
	peak
	inverse               [][]float64 // of minus the Hessian
	gradient, next, trial []float64
	step, bent            []float64
}

// climb begins its curvature afresh if a line search fails short of the top. It gives up if
// at its recent pace it would not reach the rival's log-likelihood in the iterations that are left.
func (l *likelihood) climb(ctx context.Context, start []float64, tolerance, rival float64) peak {
	vector := func() []float64 { return make([]float64, len(start)) }
	c := climber{likelihood: l, gradient: vector(), next: vector(), trial: vector(), step: vector(), bent: vector()}
	for range start {
		c.inverse = append(c.inverse, vector())
	}
	c.peak = peak{x: slices.Clone(start), logLik: l.evaluate(start), steepest: math.Inf(1)}
	if math.IsInf(c.logLik, 0) {
		return c.peak
	}
	l.slope(c.gradient, start)
	c.reset()
	for fresh, earlier := true, math.Inf(-1); ctx.Err() == nil; c.iterations++ {
		if c.iterations%lap == 0 {
			if c.logLik+(c.logLik-earlier)*float64((mostIterations-c.iterations)/lap) < rival-samePeak {
				break
			}
			earlier = c.logLik
		}
		if c.steepest = floats.Norm(c.gradient, math.Inf(1)) / float64(l.periods); c.steepest <= tolerance || c.iterations == mostIterations {
			break
		}
		if c.advance() {
			fresh = false
			continue
		}
		if fresh || c.converged() {
			break
		}
		c.reset()
		fresh = true
	}
	return c.peak
}

// reset takes the information that each parameter would have, were the factor observed.
func (c *climber) reset() {
	for j, row := range c.inverse {
		clear(row)
		row[j] = 1 / float64(c.periods)
	}
	for i := range c.members {
		j := c.size(i)
		variance := max(c.x[j+1]*c.x[j+1], 0.05)
		c.inverse[j][j] *= variance
		c.inverse[j+1][j+1] *= variance / 2
	}
}

// advance takes a step that meets Wolfe's conditions, found by doubling and halving, and reports whether there was one.
func (c *climber) advance() bool {
	const longest, rounding = 2.0, 1e-14
	for j, row := range c.inverse {
		c.step[j] = floats.Dot(row, c.gradient)
	}
	rise, level := floats.Dot(c.step, c.gradient), c.logLik
	low, high, length := 0.0, math.Inf(1), min(1, longest/floats.Norm(c.step, math.Inf(1)))
	for try := 0; try < 25 && rise > 0; try++ {
		floats.AddScaledTo(c.trial, c.x, length, c.step)
		value := c.evaluate(c.trial)
		if !(value >= level+1e-4*length*rise-rounding*math.Abs(level)) {
			high, length = length, low+(length-low)/3
			continue
		}
		if c.slope(c.next, c.trial); floats.Dot(c.step, c.next) > 0.9*rise {
			low, length = length, min(3*length, (length+high)/2)
			continue
		}
		floats.Scale(length, c.step)
		c.update()
		c.x, c.trial, c.gradient, c.next, c.logLik = c.trial, c.x, c.next, c.gradient, value
		return true
	}
	return false
}

func (c *climber) update() {
	change := c.gradient
	floats.Sub(change, c.next)
	for j, row := range c.inverse {
		c.bent[j] = floats.Dot(row, change)
	}
	rho := 1 / floats.Dot(c.step, change)
	outer := rho * (1 + rho*floats.Dot(c.bent, change))
	for j, row := range c.inverse {
		floats.AddScaled(row, outer*c.step[j]-rho*c.bent[j], c.step)
		floats.AddScaled(row, -rho*c.step[j], c.bent)
	}
}
