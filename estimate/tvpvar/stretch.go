package tvpvar

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/vindima/vindima/internal/kernel"
)

// A stretcher multiplies the log variances' swings about their means by some λ in one direction, and W to match.
//
// A path and the covariance of its steps pin each other down, so drawn in turn they creep. Moving both
// at once, with λ drawn from the posterior along that line, leaves the posterior as it is (Liu and
// Sabatti 2000). The steps' density cancels their Jacobian. What is left, as a density of ln λ, is the
// likelihood given the indicators, the prior of the first value, and from W's prior λ^(−power)·exp(−tightness/2λ²).
// That takes the priors' matrices to be diagonal, as they are.
type stretcher struct {
	factor, inverse kernel.Matrix // L with W = LL′, and L⁻¹
	// The move adds (λ − 1)(v′d)u to each swing d, where v′u = 1. swings holds v′d.
	u, v, swings []float64
}

func newStretcher(periods, n int) stretcher {
	return stretcher{kernel.Identity(n), kernel.Identity(n), make([]float64, n), make([]float64, n), make([]float64, periods)}
}

// stretchVariable moves one log variance alone, which scales its row and column of W.
func (c *chain) stretchVariable(i int) {
	if s := &c.stretcher; s.factorise(c.h.Drift) {
		clear(s.u)
		s.u[i] = 1
		copy(s.v, s.u)
		precision := 0.0
		for r := range c.n {
			precision += s.inverse.Row(r)[i] * s.inverse.Row(r)[i]
		}
		c.stretch(c.h.df, c.h.scale.Row(i)[i]*precision)
	}
}

// stretchFactor moves the part of a log variance that the earlier ones do not explain, which scales
// a column of L. W's posterior is often nearly singular, and this lets its rank come and go.
func (c *chain) stretchFactor(j int) {
	if s := &c.stretcher; s.factorise(c.h.Drift) {
		tightness := 0.0
		for i, v := range s.inverse.Row(j) {
			s.u[i], s.v[i] = s.factor.Row(i)[j], v
			tightness += v * v * c.h.scale.Row(i)[i]
		}
		c.stretch(c.h.df+float64(2*j+1-c.n), tightness)
	}
}

// factorise reports false if W is singular to rounding.
func (s *stretcher) factorise(w kernel.Matrix) bool {
	copy(s.factor.Data, w.Data)
	if !kernel.Cholesky(s.factor) {
		return false
	}
	clear(s.inverse.Data)
	for i := range w.Rows {
		s.inverse.Row(i)[i] = 1
		for j := range i {
			s.factor.Row(i)[j], s.factor.Row(j)[i] = s.factor.Row(j)[i], 0
		}
	}
	kernel.SolveLower(s.factor, s.inverse)
	return true
}

func (c *chain) stretch(power, tightness float64) {
	h, s := c.h, &c.stretcher
	path, stride := h.path.Data, h.path.Stride
	clear(s.swings)
	for i, v := range s.v {
		if v != 0 {
			for t := range s.swings {
				s.swings[t] += v * path[t*stride+i]
			}
		}
	}
	floats.AddConst(-floats.Sum(s.swings)/float64(len(s.swings)), s.swings)

	// The log of the likelihood and of the first value's prior is slope·(λ − 1) − curve·(λ − 1)²/2.
	var slope, curve float64
	for i, u := range s.u {
		if u == 0 {
			continue
		}
		weighted := s.swings[0] / h.cov.Row(i)[i]
		cross, square := weighted*(h.mean[i]-path[i]), weighted*s.swings[0]
		for t, swing := range s.swings {
			normal := &components[c.indicators[t*c.n+i]]
			weighted = swing / normal.variance
			cross, square = cross+weighted*(c.logSquares[t*c.n+i]-normal.mean-path[t*stride+i]), square+weighted*swing
		}
		slope, curve = slope+u*cross, curve+u*u*square
	}
	growth := math.Expm1(slice(0, 1, c.random, func(log float64) float64 {
		l := math.Exp(log)
		return (l-1)*(slope-curve*(l-1)/2) - power*log - tightness/(2*l*l)
	}))

	for i, u := range s.u {
		if u != 0 {
			for t, swing := range s.swings {
				path[t*stride+i] += growth * u * swing
			}
		}
	}
	for r := range c.n {
		row := h.root.Row(r)
		floats.AddScaled(row, growth*floats.Dot(row, s.v), s.u)
	}
	h.square()
}
