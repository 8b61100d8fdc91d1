package regress

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
)

// mostInflation bounds the sum of the variance inflation factors of [X Y]. Cross-
// products lose about that factor in precision, so some ten digits are kept.
const mostInflation = 1e5

// FactorProducts is [Factor] by way of the Cholesky factor of [X Y]′[X Y], which is
// several times as fast. That squares the condition number, so any design that is
// not well conditioned goes to [Factor]. The two agree to about ten digits.
func FactorProducts(x, y [][]float64) *Design {
	columns := slices.Concat(x, y)
	m := len(columns)
	r := make([]float64, m*m)
	lengths := make([]float64, m)
	for i, column := range columns {
		for j := i; j < m; j++ {
			r[i*m+j] = floats.Dot(column, columns[j])
		}
		// Beyond this range, squares underflow or overflow.
		if lengths[i] = math.Sqrt(r[i*m+i]); !(lengths[i] > 1e-100 && lengths[i] < 1e100) {
			return Factor(x, y)
		}
	}
	root, positive := lapack64.Potrf(blas64.Symmetric{Uplo: blas.Upper, N: m, Stride: m, Data: r})
	if !positive || !(inflation(root, lengths) < mostInflation) {
		return Factor(x, y)
	}
	return &Design{r: blas64.General{Rows: m, Cols: m, Stride: m, Data: r}, lengths: lengths, n: len(columns[0]), regressors: len(x)}
}

// inflation returns the trace of (R′R)⁻¹, with the columns scaled to unit length.
func inflation(r blas64.Triangular, lengths []float64) (sum float64) {
	r.Data = slices.Clone(r.Data)
	lapack64.Trtri(r)
	for i, length := range lengths {
		row := r.Data[i*r.Stride+i : i*r.Stride+r.N]
		sum += length * length * floats.Dot(row, row)
	}
	return sum
}
