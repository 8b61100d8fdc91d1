package seats

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"
)

// A stationary holds the autocovariances of a differenced component: the first few, and
// the AR polynomial whose recursion gives all the later ones.
type stationary struct {
	ar    polynomial
	first []float64
}

// differenced finds the autocovariances γ of unit(B)x. They are h(B) + h(B⁻¹) for the one-sided
// h = g/ar, where g(B) ar(B⁻¹) + g(B⁻¹) ar(B) = ma is linear in g (Tunnicliffe Wilson 1979).
func (c component) differenced() (stationary, error) {
	if len(c.ar) == 1 {
		return stationary{c.ar, c.ma}, nil
	}
	n := max(len(c.ar), len(c.ma))
	system := mat.NewDense(n, n, nil)
	for j := range n {
		for i, phi := range c.ar {
			lag := max(i-j, j-i)
			if lag == 0 {
				phi *= 2
			}
			system.Set(lag, j, system.At(lag, j)+phi)
		}
	}
	g, ok := solve(system, c.ma)
	if !ok {
		return stationary{}, fmt.Errorf("%w: an AR root is too near the unit circle; difference the series instead", ErrUnstable)
	}
	gamma := c.ar.extend(make([]float64, c.ar.degree()), g)[c.ar.degree():]
	gamma[0] *= 2
	return stationary{c.ar, gamma}, nil
}

// autocovariances returns those at lags 0 to n − 1, or fewer if the rest are zero.
func (s stationary) autocovariances(n int) spectrum {
	if len(s.ar) == 1 || n <= len(s.first) {
		return s.first[:min(n, len(s.first))]
	}
	return s.ar.extend(s.first, make([]float64, n-len(s.first)))
}

// multiply returns rows [from, to) of Γx, for the covariance matrix Γ of as many values as that needs.
func (s stationary) multiply(x []float64, from, to int) []float64 {
	gamma := s.autocovariances(max(to, len(x))).twoSided()
	reach := len(gamma) / 2
	product := make([]float64, to-from)
	for t := from; t < to; t++ {
		if first, end := max(t-reach, 0), min(t+reach+1, len(x)); first < end {
			product[t-from] = floats.Dot(gamma[reach+first-t:reach+end-t], x[first:end])
		}
	}
	return product
}

// divide returns Γ⁻¹w, for the covariance matrix Γ of the differenced component. Filtering all but
// the first p values by the AR polynomial leaves a banded matrix (Ansley 1979), whose Cholesky factor
// exists even with MA roots on the unit circle.
func (c component) divide(w []float64) ([]float64, error) {
	s, err := c.differenced()
	if err != nil {
		return nil, err
	}
	n := len(w)
	p := min(c.ar.degree(), n)
	width := max(p, len(c.ma))
	gamma := spectrum(make([]float64, p+width)).plus(1, s.autocovariances(p+width))
	band := blas64.SymmetricBand{Uplo: blas.Upper, N: n, K: width - 1, Stride: width, Data: make([]float64, n*width)}
	for i := range n {
		row := band.Data[i*width:][:min(width, n-i)]
		copy(row, c.ma)
		for lag := 0; i < p && lag < len(row); lag++ {
			row[lag] = gamma[lag]
			for k := 1; i+lag >= p && k < len(c.ar); k++ {
				row[lag] += c.ar[k] * gamma[max(lag-k, k-lag)]
			}
		}
	}
	factor, ok := lapack64.Pbtrf(band)
	if !ok {
		return nil, fmt.Errorf("%w: the covariance matrix is singular; the model may be overdifferenced", ErrUnstable)
	}
	z := slices.Concat(w[:p], c.ar.apply(w))
	lapack64.Pbtrs(factor, blas64.General{Rows: n, Cols: 1, Stride: 1, Data: z})
	v := c.ar.transpose(z[p:])[:n]
	floats.Add(v[:p], z[:p])
	return v, nil
}
