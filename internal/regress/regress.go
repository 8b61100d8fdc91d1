// Package regress is the project's one least-squares routine.
package regress

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
)

// A column counts as a combination of earlier ones when less than this share of
// its length is left. Being relative, the test does not depend on the units.
const (
	collinear = 1e-10 // for regressors: past it, coefficients keep under six digits
	exactFit  = 1e-13 // for responses: what is left is rounding
)

// ErrSingular reports a regressor that is a combination of earlier ones.
var ErrSingular = errors.New("singular design")

// A Design is regressions of several responses Y on the same regressors X, held
// as the R of the Householder QR of [X Y]. One factorisation serves the
// regression on any number of leading columns of X.
type Design struct {
	r             blas64.General // upper triangle
	lengths       []float64      // of the columns of [X Y]
	n, regressors int
}

// Factor takes the columns of X and of Y, all of one length.
func Factor(x, y [][]float64) *Design {
	columns := slices.Concat(x, y)
	n, m := len(columns[0]), len(columns)
	rows := max(n, m) // rows of zeros change nothing, and make R square
	a := blas64.General{Rows: rows, Cols: m, Stride: m, Data: make([]float64, rows*m)}
	lengths := make([]float64, m)
	for j, column := range columns {
		lengths[j] = blas64.Nrm2(blas64.Vector{N: n, Inc: 1, Data: column})
		for i, v := range column {
			a.Data[i*m+j] = v
		}
	}
	triangulate(a)
	a.Rows, a.Data = m, slices.Clone(a.Data[:m*m])
	return &Design{a, lengths, n, len(x)}
}

func triangulate(a blas64.General) {
	work := make([]float64, 2*a.Cols)
	lapack64.Geqrf(a, work[:a.Cols], work[a.Cols:], a.Cols)
}

// Rank returns how many leading regressors are linearly independent.
func (d *Design) Rank() int {
	for j := range d.regressors {
		if !(math.Abs(d.r.Data[j*d.r.Stride+j]) > collinear*d.lengths[j]) {
			return j
		}
	}
	return d.regressors
}

// A Fit is the regression of each response on the same k regressors.
type Fit struct {
	Coefficients, StdErrors [][]float64 // by response, then regressor
	// Shocks are rows uᵢ with Σ uᵢuᵢ′ the residual covariance (divisor n − k):
	// the columns of its lower Cholesky factor, which exist even if it is singular.
	Shocks [][]float64
	// LogDet is ln det of the residual covariance (divisor n), and LogLik the
	// Gaussian log-likelihood. They are −Inf and +Inf if it is singular.
	LogDet, LogLik float64
}

// Fit regresses on the first k regressors. It needs more than k rows.
func (d *Design) Fit(k int) (Fit, error) {
	if d.n <= k {
		panic("regress: no degrees of freedom")
	}
	if k > d.Rank() {
		return Fit{}, ErrSingular
	}
	fit := d.residuals(k)
	inverse := d.InverseRoot(k) // β = R⁻¹Q′y
	for response := range fit.Shocks {
		sd := 0.0
		for _, shock := range fit.Shocks {
			sd = math.Hypot(sd, shock[response])
		}
		beta, se := make([]float64, k), make([]float64, k)
		for i := range k {
			row := blas64.Vector{N: k - i, Inc: 1, Data: inverse.Data[i*k+i:]}
			projection := blas64.Vector{N: k - i, Inc: d.r.Stride, Data: d.r.Data[i*d.r.Stride+d.regressors+response:]}
			beta[i], se[i] = blas64.Dot(row, projection), sd*blas64.Nrm2(row)
		}
		fit.Coefficients, fit.StdErrors = append(fit.Coefficients, beta), append(fit.StdErrors, se)
	}
	return fit, nil
}

// InverseRoot returns the upper triangular R⁻¹ of the first k regressors, which must be
// independent: (X′X)⁻¹ = R⁻¹R⁻ᵀ, and the columns of XR⁻¹ are orthonormal.
func (d *Design) InverseRoot(k int) blas64.Triangular {
	inverse := blas64.Triangular{Uplo: blas.Upper, Diag: blas.NonUnit, N: k, Stride: max(k, 1), Data: make([]float64, k*k)}
	for i := range k {
		copy(inverse.Data[i*k+i:(i+1)*k], d.r.Data[i*d.r.Stride+i:])
	}
	lapack64.Trtri(inverse)
	return inverse
}

// residuals fills in what follows from the residuals' cross-product, which is
// that of the rows of R below the k-th, in the columns of Y.
func (d *Design) residuals(k int) Fit {
	m, responses := d.r.Cols, d.r.Cols-d.regressors
	e := blas64.General{Rows: m - k, Cols: responses, Stride: responses, Data: make([]float64, (m-k)*responses)}
	for i := k; i < m; i++ {
		for j := max(i, d.regressors); j < m; j++ {
			e.Data[(i-k)*responses+j-d.regressors] = d.r.Data[i*m+j]
		}
	}
	triangulate(e)
	n, fit := float64(d.n), Fit{Shocks: make([][]float64, responses)}
	for i := range responses {
		fit.Shocks[i] = make([]float64, responses)
		scale := math.Copysign(1/math.Sqrt(n-float64(k)), e.Data[i*responses+i])
		for j := i; j < responses; j++ {
			if v := e.Data[i*responses+j]; !(math.Abs(v) <= exactFit*d.lengths[d.regressors+j]) {
				fit.Shocks[i][j] = v * scale
			}
		}
	}
	fit.setLikelihood(n, k)
	return fit
}

// setLikelihood works from the shocks of n rows and k regressors.
func (f *Fit) setLikelihood(n float64, k int) {
	divisors := math.Log1p(-float64(k) / n)
	for i, shock := range f.Shocks {
		f.LogDet += 2*math.Log(shock[i]) + divisors
	}
	f.LogLik = -n / 2 * (float64(len(f.Shocks))*(math.Log(2*math.Pi)+1) + f.LogDet)
}

// Residuals returns y − Xβ. The columns of X may run on past y.
func Residuals(x [][]float64, y, beta []float64) []float64 {
	left := slices.Clone(y)
	for j, column := range x {
		floats.AddScaled(left, -beta[j], column[:len(y)])
	}
	return left
}
