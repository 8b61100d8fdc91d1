package components

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/gonum"

	"github.com/vindima/vindima/internal/kernel"
)

var lapack gonum.Implementation

// Leading returns all the eigenvalues of a finite symmetric matrix, from the largest down, and the unit
// eigenvectors of the first k, each with a positive sum. It overwrites the matrix.
//
// The matrix is reduced to tridiagonal form, whose eigenvalues are cheap; only the vectors that are
// wanted are then found, by inverse iteration (Golub and Van Loan, Matrix Computations, chapter 8).
func Leading(a kernel.Matrix, k int) (values []float64, vectors [][]float64) {
	n := a.Rows
	t := tridiagonal{make([]float64, n), make([]float64, n-1)}
	tau := make([]float64, n)
	lapack.Dsytd2(blas.Upper, n, a.Data, a.Stride, t.diagonal, t.beside, tau)
	values = slices.Clone(t.diagonal)
	if !lapack.Dsterf(n, values, slices.Clone(t.beside)) {
		panic("components: the matrix is not finite")
	}
	slices.Reverse(values)
	size := max(math.Abs(values[0]), math.Abs(values[n-1]))
	if size == 0 {
		size = 1
	}
	floats.Scale(1/size, t.diagonal)
	floats.Scale(1/size, t.beside)
	starts := rand.New(rand.NewPCG(1, 1)) // any start serves that is not orthogonal to the answer
	for _, value := range values[:min(k, n)] {
		vectors = append(vectors, t.eigenvector(value/size, vectors, starts))
	}
	// Q = H(n−2)…H(0), where the vector of H(i) ends with a one, in row i of column i+1.
	reflector := make([]float64, n)
	for i := range n - 1 {
		for j := range i {
			reflector[j] = a.Data[j*a.Stride+i+1]
		}
		reflector[i] = 1
		for _, v := range vectors {
			floats.AddScaled(v[:i+1], -tau[i]*floats.Dot(reflector[:i+1], v[:i+1]), reflector[:i+1])
		}
	}
	for _, v := range vectors {
		orient(v)
	}
	return values, vectors
}

// A tridiagonal is a symmetric matrix whose norm is one.
type tridiagonal struct{ diagonal, beside []float64 }

// eigenvector returns a unit vector of the eigenvalue that is orthogonal to the earlier ones.
func (t tridiagonal) eigenvector(value float64, earlier [][]float64, starts *rand.Rand) []float64 {
	n := len(t.diagonal)
	v, work := make([]float64, n), make([]float64, 3*n)
	for i := range v {
		v[i] = starts.Float64() - 0.5
	}
	for solved, shift := 0, value+1e-14; solved < 4; {
		below, diagonal, above, next := work[:n-1], work[n:2*n], work[2*n:3*n-1], slices.Clone(v)
		copy(below, t.beside)
		copy(above, t.beside)
		for i, d := range t.diagonal {
			diagonal[i] = d - shift
		}
		if !lapack.Dgtsv(n, 1, below, diagonal, above, next, 1) {
			shift += 1e-14 // it was an eigenvalue to the last bit
			continue
		}
		for range 2 { // once is not enough among equal eigenvalues
			for _, u := range earlier {
				floats.AddScaled(next, -floats.Dot(u, next), u)
			}
		}
		floats.ScaleTo(v, 1/floats.Norm(next, 2), next)
		solved++
	}
	return v
}

// orient gives a unit vector a positive sum or, if that is nil, a positive first element of any size.
func orient(v []float64) {
	const rounding = 1e-8
	sign := floats.Sum(v)
	for i := 0; math.Abs(sign) < rounding && i < len(v); i++ {
		sign = v[i]
	}
	if sign < 0 {
		floats.Scale(-1, v)
	}
}
