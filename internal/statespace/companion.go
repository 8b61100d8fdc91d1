package statespace

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// CompanionRoots returns the eigenvalues of the transition of yₜ = A₁yₜ₋₁ + … + Aₚyₜ₋ₚ, given the rows of
// [A₁ … Aₚ]. They are in no order, and nil if there is no lag or a coefficient is not finite.
func CompanionRoots(rows ...[]float64) []complex128 {
	size := len(rows[0])
	if size == 0 {
		return nil
	}
	companion := mat.NewDense(size, size, nil)
	for i := range size {
		if i < len(rows) {
			companion.SetRow(i, rows[i])
		} else {
			companion.Set(i, i-len(rows), 1)
		}
	}
	var eigen mat.Eigen
	if !(math.Abs(mat.Sum(companion)) <= math.MaxFloat64) || !eigen.Factorize(companion, mat.EigenNone) {
		return nil
	}
	return eigen.Values(nil)
}
