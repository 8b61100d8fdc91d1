package statespace

import (
	"math"
	"slices"

	"github.com/vindima/vindima/internal/kernel"
)

// zeros returns n zeros, in the room of x if it has enough.
func zeros[T any](x []T, n int) []T {
	x = slices.Grow(x[:0], n)[:n]
	clear(x)
	return x
}

// assign makes dst a copy of a padded matrix.
func assign(dst *kernel.Matrix, src kernel.Matrix) {
	src.Data = append(dst.Data[:0], src.Data[:src.Rows*src.Stride]...)
	*dst = src
}

// extend adds an element to a list, and gives it whatever room one had there before.
func extend[T any](list *[]*T) *T {
	n := len(*list)
	*list = slices.Grow(*list, 1)[:n+1]
	if (*list)[n] == nil {
		(*list)[n] = new(T)
	}
	return (*list)[n]
}

func rowOf(m *kernel.Matrix, i int) kernel.Matrix { return m.Slice(i, i+1) }

// symmetrise copies the lower triangle to the upper, since a recursion can amplify a gap between them.
func symmetrise(m kernel.Matrix) {
	for i := range m.Rows {
		for j, x := range m.Row(i)[:i] {
			m.Data[j*m.Stride+i] = x
		}
	}
}

func dot(x, y []float64) (sum float64) {
	y = y[:len(x)]
	for i, v := range x {
		sum += v * y[i]
	}
	return sum
}

// add sets y += αx.
func add(y []float64, alpha float64, x []float64) {
	y = y[:len(x)]
	for i, v := range x {
		y[i] += alpha * v
	}
}

func scale(x []float64, by float64) {
	for i := range x {
		x[i] *= by
	}
}

// A sparse vector lists the elements that are not zero.
type sparse []element

type element struct {
	at    int
	value float64
}

func (s sparse) of(dense []float64) sparse {
	s = s[:0]
	for i, x := range dense {
		if x != 0 {
			s = append(s, element{i, x})
		}
	}
	return s
}

func (s sparse) dot(x []float64) (sum float64) {
	for _, e := range s {
		sum += e.value * x[e.at]
	}
	return sum
}

func (s sparse) addTo(y []float64, alpha float64) {
	for _, e := range s {
		y[e.at] += alpha * e.value
	}
}

// A root is the U of which a positive semi-definite matrix is U′U, with as many rows as its rank.
// Row j is zero in the columns of the pivots before its own.
type root struct {
	u        kernel.Matrix
	pivots   []int
	diagonal []float64
}

// negligible is the share of a variance under which what is left of it is taken for rounding.
const negligible = 1e-13

// factor is Cholesky's method, with pivots chosen by the share left of each diagonal element
// so that units do not matter. It destroys w.
func (r *root) factor(w kernel.Matrix) {
	r.u.Reset(w.Rows, w.Rows)
	r.pivots, r.diagonal = r.pivots[:0], zeros(r.diagonal, w.Rows)
	for i := range w.Rows {
		r.diagonal[i] = w.Row(i)[i]
	}
	for j := range w.Rows {
		pivot, most := -1, negligible
		for i, whole := range r.diagonal {
			if left := w.Data[i*w.Stride+i]; whole > 0 && left > most*whole {
				pivot, most = i, left/whole
			}
		}
		if pivot < 0 {
			break
		}
		row := rowOf(&r.u, j)
		add(row.Data, 1/math.Sqrt(w.Row(pivot)[pivot]), w.Row(pivot))
		for _, done := range r.pivots {
			row.Data[done] = 0
		}
		kernel.MulAddT(w, -1, row, row)
		r.pivots, r.diagonal[pivot] = append(r.pivots, pivot), 0
	}
	r.u.Rows = len(r.pivots)
}

// solve finds the x for which U′x = b.
func (r *root) solve(x, b []float64) {
	u, stride := r.u.Data, r.u.Stride
	for j, pivot := range r.pivots {
		sum := b[pivot]
		for i, earlier := range x[:j] {
			sum -= u[i*stride+pivot] * earlier
		}
		x[j] = sum / u[j*stride+pivot]
	}
}
