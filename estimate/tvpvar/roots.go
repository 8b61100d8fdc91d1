package tvpvar

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/vindima/vindima/internal/kernel"
)

// roots tells explosive coefficients from stable ones.
type roots struct {
	design                    *design
	equations, power, squared kernel.Matrix
}

func newRoots(d *design) *roots {
	return &roots{d, kernel.NewMatrix(d.n, d.m), kernel.NewMatrix(d.m-1, d.m-1), kernel.NewMatrix(d.m-1, d.m-1)}
}

// anyExplosive reports whether β is explosive in some row of a path.
func (r *roots) anyExplosive(path kernel.Matrix) bool {
	for t := path.Rows - 1; t >= 0; t-- {
		if r.explosive(path.Row(t)) {
			return true
		}
	}
	return false
}

// explosive reports whether the companion matrix has an eigenvalue on or outside the unit circle.
// It squares the matrix until a norm under 1 proves that there is none, or a trace over the order
// proves that there is one. That takes a few products, where statespace.CompanionRoots takes many.
func (r *roots) explosive(beta []float64) bool {
	n, power, squared := r.design.n, r.power, r.squared
	r.design.coefficients(r.equations, beta)
	clear(power.Data)
	for i := range power.Rows {
		if i < n {
			copy(power.Row(i), r.equations.Row(i)[1:])
		} else {
			power.Row(i)[i-n] = 1
		}
	}
	for range 50 { // by the power 2⁵⁰, a root that is still in doubt is 1 but for rounding
		trace := 0.0
		for i := range power.Rows {
			trace += power.Row(i)[i]
		}
		if !(math.Abs(trace) <= float64(power.Rows)) {
			return true
		}
		if floats.Dot(power.Data, power.Data) < 1 {
			return false
		}
		kernel.Mul(squared, power, power)
		power, squared = squared, power
	}
	return true
}
