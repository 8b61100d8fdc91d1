package arima

import (
	"math"
	"slices"
)

// A square is a small matrix, by rows. Its Cholesky routines are here because, at
// a dozen rows, LAPACK's calls cost more than the arithmetic, and the kernels solve for
// padded matrices where the filter has one vector at a time.
type square struct {
	n    int
	data []float64
}

// sized returns n zeros, in the memory of x if that is enough.
func sized(x []float64, n int) []float64 {
	x = slices.Grow(x[:0], n)[:n]
	clear(x)
	return x
}

func (s *square) reset(n int) { s.n, s.data = n, sized(s.data, n*n) }

func (s *square) row(i int) []float64 { return s.data[i*s.n : (i+1)*s.n] }

// factor replaces the lower triangle by L, where s = LL′, and reports whether s is positive definite.
func (s *square) factor() bool {
	for i := range s.n {
		row := s.row(i)
		s.forward(row[:i])
		rest := row[i] - dot(row[:i], row)
		if !(rest > 0) {
			return false
		}
		row[i] = math.Sqrt(rest)
	}
	return true
}

// forward replaces x by L⁻¹x, in as many leading rows as x has.
func (s *square) forward(x []float64) {
	for i := range x {
		row := s.data[i*s.n:][:i+1]
		x[i] = (x[i] - dot(row[:i], x)) / row[i]
	}
}

// backward replaces x by L′⁻¹x.
func (s *square) backward(x []float64) {
	for i := s.n - 1; i >= 0; i-- {
		row := s.row(i)
		x[i] /= row[i]
		addScaled(x[:i], -x[i], row)
	}
}

// solve replaces x by (LL′)⁻¹x.
func (s *square) solve(x []float64) {
	s.forward(x)
	s.backward(x)
}

// shock writes to x the j-th of the vectors whose outer products add up to (LL′)⁻¹.
func (s *square) shock(x []float64, j int) {
	clear(x)
	x[j] = 1
	s.backward(x)
}

// dot and addScaled are inlined, which suits short vectors. The first argument sets the length.

func dot(x, y []float64) (sum float64) {
	y = y[:len(x)]
	for i, v := range x {
		sum += v * y[i]
	}
	return sum
}

func addScaled(x []float64, by float64, y []float64) {
	y = y[:len(x)]
	for i := range x {
		x[i] += by * y[i]
	}
}
