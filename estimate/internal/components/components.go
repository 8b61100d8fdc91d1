// Package components finds the principal components of a panel.
package components

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/vindima/vindima/internal/kernel"
)

// A Scale is the mean and the standard deviation (divisor n − 1) of a column.
type Scale struct{ Mean, SD float64 }

// ScaleOf measures the values that are not NaN. The SD is zero if there are
// fewer than two, or if they differ by no more than rounding.
func ScaleOf(x []float64) Scale {
	var n, sum, largest float64
	for _, v := range x {
		if !math.IsNaN(v) {
			n, sum = n+1, sum+v
			if size := math.Abs(v); size > largest {
				largest = size
			}
		}
	}
	if n < 2 || largest == 0 {
		return Scale{Mean: sum / max(n, 1)}
	}
	mean, squares := sum/n, 0.0
	for _, v := range x {
		if d := (v - mean) / largest; !math.IsNaN(d) { // so that no square overflows or vanishes
			squares += d * d
		}
	}
	if relative := math.Sqrt(squares / (n - 1)); relative > 1e-13 {
		return Scale{mean, relative * largest}
	}
	return Scale{Mean: mean}
}

// Standardise returns (x − mean)/SD as a new column. NaN stays NaN, and with no SD the rest is zero.
func (s Scale) Standardise(x []float64) []float64 {
	z, by := make([]float64, len(x)), 0.0
	if s.SD > 0 {
		by = 1 / s.SD
	}
	for t, v := range x {
		z[t] = (v - s.Mean) * by
	}
	return z
}

// Standardise returns each column standardised by its own scale, and those scales.
func Standardise(columns [][]float64) ([][]float64, []Scale) {
	z, scales := make([][]float64, len(columns)), make([]Scale, len(columns))
	for i, x := range columns {
		scales[i] = ScaleOf(x)
		z[i] = scales[i].Standardise(x)
	}
	return z, scales
}

// Components are the leading principal components of N columns Z of length T.
type Components struct {
	// Values are all the min(N, T) eigenvalues of Z′Z/(T − 1), from the largest down.
	Values []float64
	// Loadings are its unit eigenvectors v, each of length N and with a positive sum.
	Loadings [][]float64
	// Scores are Zv, each of length T. The variance of one is its eigenvalue.
	Scores [][]float64
}

// negligible is the share of the largest eigenvalue under which another counts as zero.
const negligible = 1e-12

// Principal returns the first k components of finite, centred columns of one length, at least two.
// It returns fewer if the columns span fewer dimensions. It works on the smaller of Z′Z and ZZ′.
func Principal(z [][]float64, k int) Components {
	n, t := len(z), len(z[0])
	wide := n > t
	long := kernel.NewMatrix(max(n, t), min(n, t))
	for i, column := range z {
		if wide {
			copy(long.Row(i), column)
			continue
		}
		for j, v := range column {
			long.Data[j*long.Stride+i] = v
		}
	}
	products := kernel.NewMatrix(long.Cols, long.Cols)
	kernel.MulAddT(products, 1/float64(t-1), long, long)
	values, vectors := Leading(products, k)
	c := Components{Values: values}
	for j, v := range vectors {
		if !(values[j] > negligible*values[0]) {
			break
		}
		if wide { // v is an eigenvector of ZZ′, so Z′v is one of Z′Z
			u := v
			v = make([]float64, n)
			for i, column := range z {
				v[i] = floats.Dot(column, u)
			}
			floats.Scale(1/floats.Norm(v, 2), v)
			orient(v)
		}
		score := make([]float64, t)
		for i, column := range z {
			floats.AddScaled(score, v[i], column)
		}
		c.Loadings, c.Scores = append(c.Loadings, v), append(c.Scores, score)
	}
	return c
}
