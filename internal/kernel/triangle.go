package kernel

import "math"

// Cholesky replaces a symmetric matrix by the upper triangular U of which it is U′U.
// It reports false, and leaves rubbish, if the matrix is not finite and positive definite.
func Cholesky(m Matrix) bool {
	require(m.is(m.Rows, m.Rows))
	for i := range m.Rows {
		row := m.Row(i)
		multiply(&product{row[:m.Stride], m.Data[i:], m.Data, 1, i, m.Stride, 0, m.Stride, -1})
		if !(row[i] > 0 && row[i] <= math.MaxFloat64) {
			return false
		}
		clear(row[:i])
		scale(row[i:], 1/math.Sqrt(row[i]))
	}
	return true
}

// SolveLower replaces B by L⁻¹B. It reads only the lower triangle of L.
func SolveLower(l, b Matrix) {
	require(l.Rows == l.Cols && l.holds(l.Cols) && b.is(l.Rows, b.Cols))
	for i := range b.Rows {
		row := b.Row(i)
		multiply(&product{row[:b.Stride], l.Row(i), b.Data, 1, i, b.Stride, 0, 1, -1})
		scale(row, 1/l.Row(i)[i])
	}
}

// SolveUpper replaces B by U⁻¹B. It reads only the upper triangle of U.
func SolveUpper(u, b Matrix) {
	require(u.Rows == u.Cols && u.holds(u.Cols) && b.is(u.Rows, b.Cols))
	for i := b.Rows - 1; i >= 0; i-- {
		row := b.Row(i)
		multiply(&product{row[:b.Stride], u.Row(i)[i+1:], b.Data[(i+1)*b.Stride:], 1, b.Rows - 1 - i, b.Stride, 0, 1, -1})
		scale(row, 1/u.Row(i)[i])
	}
}

func scale(x []float64, by float64) {
	for i := range x {
		x[i] *= by
	}
}
