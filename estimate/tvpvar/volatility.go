package tvpvar

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/vindima/vindima/internal/kernel"
)

func (c *chain) setLogSquares() {
	for j := 0; j < len(c.shocks); j += c.n {
		for i, offset := range c.offsets {
			c.logSquares[j+i] = c.shocks[j+i]*c.shocks[j+i] + offset
		}
	}
	kernel.Log(c.logSquares, c.logSquares)
}

// drawIndicators draws the component that each ln ε² came from.
func (c *chain) drawIndicators() {
	for t := range c.y.Rows {
		for i, h := range c.h.path.Row(t) {
			c.mixture.r[t*c.n+i] = c.logSquares[t*c.n+i] - h
		}
	}
	c.mixture.draw(c.indicators, c.random)
}

// reflect proposes to turn one log variance upside down, and to change the sign of its covariances in W.
//
// W's posterior is often close to rank one: a common volatility, which each variable may follow or oppose.
// The other steps take thousands of sweeps to cross between those modes. This is a Metropolis step with the
// indicators integrated out. Its mirror keeps the sum of the squared, standardised shocks; it is its own
// inverse, and changes neither volume, nor the density of the steps, nor W's prior.
func (c *chain) reflect(i int) {
	h, periods := c.h, c.y.Rows
	path, stride := h.path.Data[i:], h.path.Stride
	now, mirrored := c.mirror.r[:periods], c.mirror.r[periods:]
	for t := range now {
		now[t], mirrored[t] = c.logSquares[t*c.n+i]-path[t*stride], c.logSquares[t*c.n+i]+path[t*stride]
	}
	squares := c.mirror.room
	kernel.Exp(squares, c.mirror.r)
	shift := math.Log(floats.Sum(squares[periods:]) / floats.Sum(squares[:periods]))
	floats.AddConst(-shift, mirrored)

	densities, before, after := c.mirror.logDensities(), path[0]-h.mean[i], shift-path[0]-h.mean[i]
	gain := floats.Sum(densities[periods:]) - floats.Sum(densities[:periods]) + (before*before-after*after)/(2*h.cov.Row(i)[i])
	if math.Log(c.random.Uniform()) < gain {
		for t := range periods {
			path[t*stride] = shift - path[t*stride]
		}
		for r := range c.n {
			h.root.Row(r)[i] *= -1
		}
		h.square()
	}
}

// drawVolatilities draws h and W. Given the indicators, ln(shock² + offset) is h plus a normal error.
func (c *chain) drawVolatilities() error {
	for j, s := range c.indicators {
		c.h.Values[j], c.h.Noises[j] = c.logSquares[j]-components[s].mean, components[s].variance
	}
	if err := c.h.drawPath(c.random); err != nil {
		return err
	}
	return c.h.drawCovariance(c.random)
}

// drawConstantVariances draws each h from its exact conditional, which needs no mixture and no offset.
// Its prior is that of the first period in the full model, so that the one model nests the other.
func (c *chain) drawConstantVariances() error {
	h, periods := c.h.path.Row(0), float64(c.y.Rows)
	for i := range h {
		squares := 0.0
		for j := i; j < len(c.shocks); j += c.n {
			squares += c.shocks[j] * c.shocks[j]
		}
		if err := finite(squares); err != nil {
			return err
		}
		mean, variance := c.h.mean[i], c.h.cov.Row(i)[i]
		h[i] = slice(h[i], 3/math.Sqrt(periods), c.random, func(h float64) float64 {
			return -((h-mean)*(h-mean)/variance + periods*h + squares*math.Exp(-h)) / 2
		})
	}
	return nil
}

// slice moves x by slice sampling, with stepping out and shrinkage (Neal 2003).
func slice(x, width float64, random *kernel.Random, logDensity func(float64) float64) float64 {
	level := logDensity(x) + math.Log(random.Uniform())
	low := x - width*random.Uniform()
	high := low + width
	for logDensity(low) > level {
		low -= width
	}
	for logDensity(high) > level {
		high += width
	}
	for {
		switch next := low + (high-low)*random.Uniform(); {
		case logDensity(next) >= level || next == x:
			return next
		case next < x:
			low = next
		default:
			high = next
		}
	}
}
