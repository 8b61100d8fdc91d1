package transform

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"

	"github.com/vindima/vindima/series"
)

// The range of λ. The upper end is ten times the value that Ravn and Uhlig (2002) imply for days.
const (
	LeastLambda = 1e-6
	MostLambda  = 1e12
)

// An HP is the filter of Hodrick and Prescott (1997). Its trend τ minimises
// Σ(xₜ − τₜ)² + λΣ(Δ²τₜ)². It is two-sided: each new value changes the whole result.
type HP struct {
	Lambda float64 // zero is 1,600 for quarters and 14,400 for months
}

// Trend returns τ.
func (f HP) Trend(x series.Series) (series.Series, error) {
	cycle, err := f.Cycle(x)
	if err != nil {
		return series.Series{}, err
	}
	return Zip(x, cycle, func(v, c float64) float64 { return v - c })
}

// Cycle returns x − τ. The series must have no gap.
func (f HP) Cycle(x series.Series) (series.Series, error) {
	if x.Len() == 0 {
		return x, nil
	}
	lambda := f.Lambda
	if lambda == 0 {
		lambda = map[series.Frequency]float64{series.Quarterly: 1600, series.Monthly: 14400}[x.Frequency()]
		if lambda == 0 {
			return series.Series{}, fmt.Errorf("λ has no default for %s series; give it as the second argument", x.Frequency())
		}
	}
	if !(lambda >= LeastLambda && lambda <= MostLambda) {
		return series.Series{}, fmt.Errorf("λ is %g; give one from %g to %g", lambda, LeastLambda, MostLambda)
	}
	periods, values := x.Grid(0)
	if gap := slices.IndexFunc(values, math.IsNaN); gap >= 0 {
		return series.Series{}, undefinedThrough(x, "the filter needs every period, and %s is missing", periods[gap])
	}
	if len(values) < 3 {
		return series.Series{}, undefinedThrough(x, "the filter needs 3 values, and there are %d", len(values))
	}
	out := newBuilder(len(periods))
	for i, c := range hpCycle(values, lambda) {
		out.add(periods[i], c, values[i])
	}
	return out.done()
}

// hpCycle is D′w, where (I/λ + DD′)w = Dx and D takes second differences. Unlike the usual
// (I + λD′D)τ = x, this never sees the level or the slope, so a large one costs no digits.
// The matrix has five diagonals, and its Cholesky factor takes O(n).
func hpCycle(x []float64, lambda float64) []float64 {
	n := len(x) - 2
	bends := secondDifferences(x)
	if floats.Norm(bends, math.Inf(1)) <= 1e-15*floats.Norm(x, math.Inf(1)) {
		return make([]float64, len(x)) // a line, whose rounding must not pass for a cycle
	}
	root, positive := lapack64.Pbtrf(blas64.SymmetricBand{Uplo: blas.Upper, N: n, K: 2, Stride: 3, Data: slices.Repeat([]float64{6 + 1/lambda, -4, 1}, n)})
	if !positive {
		panic("transform: λ is too large to factor")
	}
	// The condition number is up to 16λ, so a large λ needs iterative refinement.
	passes := 1
	if lambda > 1e6 {
		passes = 4
	}
	padded := make([]float64, n+4) // D′w is the second differences of w between pairs of zeros
	w, cycle := padded[2:n+2], make([]float64, len(x))
	for range passes {
		left := secondDifferences(cycle)
		floats.SubTo(left, bends, left)
		floats.AddScaled(left, -1/lambda, w)
		lapack64.Pbtrs(root, blas64.General{Rows: n, Cols: 1, Stride: 1, Data: left})
		floats.Add(w, left)
		cycle = secondDifferences(padded)
	}
	return cycle
}

func secondDifferences(x []float64) []float64 {
	d := make([]float64, len(x)-2)
	for i := range d {
		d[i] = (x[i+2] - x[i+1]) - (x[i+1] - x[i])
	}
	return d
}
