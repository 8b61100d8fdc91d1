package tvpvar

import (
	"math"

	"github.com/vindima/vindima/internal/kernel"
)

// A component is one normal of the mixture that stands for ln ε².
type component struct{ weight, mean, variance float64 }

// components are those of Kim, Shephard and Chib (1998, table 4), widest first.
var components = [...]component{
	{0.00730, -10.12999 - 1.2704, 5.79596},
	{0.10556, -3.97281 - 1.2704, 2.61369},
	{0.00002, -8.56686 - 1.2704, 5.17950},
	{0.04395, 2.77786 - 1.2704, 0.16735},
	{0.34001, 0.61942 - 1.2704, 0.64009},
	{0.24566, 1.79518 - 1.2704, 0.34023},
	{0.25750, -1.08819 - 1.2704, 1.26261},
}

// logOdds has a row for each component after the first: the coefficients of 1, r and r² in its log odds
// against the first, where r = ln ε². The first has the heaviest tails, so no odds can overflow.
var logOdds = matrixOf(len(components)-1, 3, func(i, power int) float64 {
	term := func(c component) float64 {
		constant := math.Log(c.weight) - math.Log(c.variance)/2 - c.mean*c.mean/(2*c.variance)
		return [...]float64{constant, c.mean / c.variance, -0.5 / c.variance}[power]
	}
	return term(components[i+1]) - term(components[0])
})

// A mixture has a value, or a column, for each period and variable.
type mixture struct {
	logSquares, uniforms []float64
	indicators           []uint8
	powers, odds         kernel.Matrix
}

func newMixture(size int) mixture {
	return mixture{
		logSquares: make([]float64, size), uniforms: make([]float64, size), indicators: make([]uint8, size),
		powers: matrixOf(3, size, func(_, _ int) float64 { return 1 }), odds: kernel.NewMatrix(logOdds.Rows, size),
	}
}

func (c *chain) setLogSquares() {
	for j := 0; j < len(c.shocks); j += c.n {
		for i, offset := range c.offsets {
			c.mixture.logSquares[j+i] = c.shocks[j+i]*c.shocks[j+i] + offset
		}
	}
	kernel.Log(c.mixture.logSquares, c.mixture.logSquares)
}

// drawIndicators draws the component that each ln ε² came from.
func (c *chain) drawIndicators() {
	c.setLogSquares()
	x := &c.mixture
	linear, square := x.powers.Row(1), x.powers.Row(2)
	for t := range c.y.Rows {
		for i, h := range c.h.path.Row(t) {
			r := x.logSquares[t*c.n+i] - h
			linear[t*c.n+i], square[t*c.n+i] = r, r*r
		}
	}
	kernel.Mul(x.odds, logOdds, x.powers)
	kernel.Exp(x.odds.Data, x.odds.Data)
	kernel.Accumulate(x.odds, x.odds)
	c.random.Uniforms(x.uniforms)
	totals := x.odds.Row(x.odds.Rows - 1)
	for j, u := range x.uniforms {
		// Counting the signs of differences leaves no branch to mispredict.
		point := u*(1+totals[j]) - 1
		passed := math.Float64bits(-point) >> 63
		for at := j; at < len(x.odds.Data)-x.odds.Stride; at += x.odds.Stride {
			passed += math.Float64bits(x.odds.Data[at]-point) >> 63
		}
		x.indicators[j] = uint8(passed)
	}
}

// drawVolatilities draws h and W. Given the indicators, ln(shock² + offset) is h plus a normal error.
func (c *chain) drawVolatilities() error {
	for j, s := range c.mixture.indicators {
		c.h.Values[j], c.h.Noises[j] = c.mixture.logSquares[j]-components[s].mean, components[s].variance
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
