package regress

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"
)

// Remainder returns the root mean square of what the earlier columns of [X Y] leave of the j-th.
func (d *Design) Remainder(j int) float64 {
	return math.Abs(d.r.Data[j*d.r.Stride+j]) / math.Sqrt(float64(d.n))
}

// SumOfSquares returns that of the first response's residuals on the first k
// regressors, which must be linearly independent.
func (d *Design) SumOfSquares(k int) (sum float64) {
	for i := k; i <= d.regressors; i++ {
		v := d.r.Data[i*d.r.Stride+d.regressors]
		sum += v * v
	}
	return sum
}

// Roots measures what the regressors after the first k explain. It returns the
// eigenvalues θ of E⁻¹H, largest first, where E is the residuals' cross-product on
// all regressors and E + H that on the first k. Their sum times the degrees of
// freedom is the Wald statistic, and θ/(1 + θ) are the squared partial canonical
// correlations. No [Design.Remainder] may be zero.
func (d *Design) Roots(k int) []float64 {
	m, p := d.r.Cols, d.regressors
	// With H = A′A and E = B′B, both blocks of R, θ are the squared singular values of AB⁻¹.
	a := mat.DenseCopyOf(mat.NewDense(m, m, d.r.Data).Slice(k, p, p, m))
	b := blas64.Triangular{Uplo: blas.Upper, Diag: blas.NonUnit, N: m - p, Stride: m, Data: d.r.Data[p*m+p:]}
	blas64.Trsm(blas.Right, blas.NoTrans, 1, b, a.RawMatrix())
	var svd mat.SVD
	if !svd.Factorize(a, mat.SVDNone) {
		panic("regress: roots of a singular design")
	}
	roots := svd.Values(nil)
	for i, s := range roots {
		roots[i] = s * s
	}
	return roots
}
