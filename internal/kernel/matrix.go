package kernel

import "slices"

// A Matrix is stored by rows. Those that [NewMatrix] makes have each row padded with zeros to whole
// vector registers. The kernels need that of all but the left factor of a product, and keep it so.
type Matrix struct {
	Rows, Cols, Stride int
	Data               []float64
}

// NewMatrix returns a padded matrix of zeros.
func NewMatrix(rows, cols int) Matrix {
	return Matrix{rows, cols, padded(cols), make([]float64, rows*padded(cols))}
}

// Identity returns a padded identity matrix.
func Identity(n int) Matrix {
	m := NewMatrix(n, n)
	for i := range n {
		m.Row(i)[i] = 1
	}
	return m
}

// Unpadded views values as a matrix, to be read or to be a left factor.
func Unpadded(rows, cols int, values []float64) Matrix { return Matrix{rows, cols, cols, values} }

// Reset makes m a padded matrix of zeros, in its own room if it has enough.
func (m *Matrix) Reset(rows, cols int) {
	size := rows * padded(cols)
	*m = Matrix{rows, cols, padded(cols), slices.Grow(m.Data[:0], size)[:size]}
	clear(m.Data)
}

// Row returns a row, without its padding. It shares the matrix's values.
func (m *Matrix) Row(i int) []float64 { return m.Data[i*m.Stride:][:m.Cols] }

// Slice returns the rows from one up to another. It shares the matrix's values.
func (m *Matrix) Slice(from, to int) Matrix {
	return Matrix{to - from, m.Cols, m.Stride, m.Data[from*m.Stride : to*m.Stride]}
}

// Columns returns the columns from one up to another, to be read or to be a left factor. It shares the matrix's values.
func (m *Matrix) Columns(from, to int) Matrix {
	return Matrix{m.Rows, to - from, m.Stride, m.Data[from:]}
}

// Column returns a copy of a column.
func (m *Matrix) Column(j int) []float64 {
	column := make([]float64, m.Rows)
	for i := range column {
		column[i] = m.Data[i*m.Stride+j]
	}
	return column
}

// Transpose makes dst the transpose of src, in its own room if it has enough. They must not overlap.
func Transpose(dst *Matrix, src Matrix) {
	dst.Reset(src.Cols, src.Rows)
	data, stride := dst.Data, dst.Stride
	for i := range src.Rows {
		for j, x := range src.Row(i) {
			data[j*stride+i] = x
		}
	}
}

// Transposed returns M′ as a new matrix.
func Transposed(m Matrix) (t Matrix) {
	Transpose(&t, m)
	return t
}

// holds reports whether the data have room for the rows, each at least that wide.
func (m *Matrix) holds(width int) bool {
	return m.Rows >= 0 && width >= 0 && m.Stride >= width && len(m.Data) >= (m.Rows-1)*m.Stride+width
}

// is reports whether the matrix has the shape that [NewMatrix] would give it.
func (m *Matrix) is(rows, cols int) bool {
	return m.Rows == rows && m.Cols == cols && m.Stride == padded(cols) && m.holds(m.Stride)
}

// Accumulate sets each row of dst to the sum of the rows of src up to it. They may be the same matrix.
func Accumulate(dst, src Matrix) {
	require(dst.is(src.Rows, src.Cols) && src.is(dst.Rows, dst.Cols))
	if size := dst.Rows * dst.Stride; vector && size > 0 {
		accumulateVector(dst.Data[:size], src.Data, dst.Stride)
	} else {
		accumulatePlain(dst.Data[:size], src.Data, dst.Stride)
	}
}

func accumulatePlain(dst, src []float64, stride int) {
	copy(dst, src[:min(stride, len(dst))])
	for i := stride; i < len(dst); i++ {
		dst[i] = dst[i-stride] + src[i]
	}
}
