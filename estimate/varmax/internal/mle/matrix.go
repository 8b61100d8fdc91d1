package mle

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/vindima/vindima/internal/kernel"
)

func product(a, b kernel.Matrix) kernel.Matrix {
	c := kernel.NewMatrix(a.Rows, b.Cols)
	kernel.Mul(c, a, b)
	return c
}

// rowProducts returns MM′.
func rowProducts(m kernel.Matrix) kernel.Matrix { return kernel.Gram(kernel.Transposed(m)) }

// inverseRoot returns W such that W′W inverts the symmetric part of m, once the share ridge of its diagonal has been
// added. That is the least of 0, 10⁻⁶, 10⁻⁵, … that makes it positive definite, or +Inf if m is not finite.
func inverseRoot(m kernel.Matrix) (w kernel.Matrix, ridge float64) {
	w = kernel.Identity(m.Rows)
	for ; ridge < 1e9; ridge = max(1e-6, 10*ridge) {
		u := kernel.Transposed(m)
		floats.Add(u.Data, m.Data)
		floats.Scale(0.5, u.Data)
		for i := range u.Rows {
			u.Row(i)[i] += ridge * (1 + math.Abs(u.Row(i)[i]))
		}
		if kernel.Cholesky(u) {
			kernel.SolveLower(kernel.Transposed(u), w)
			return w, ridge
		}
	}
	return w, math.Inf(1)
}

func inverseOf(m kernel.Matrix) kernel.Matrix {
	w, _ := inverseRoot(m)
	return kernel.Gram(w)
}
