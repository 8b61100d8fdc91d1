package tvpvar

import "github.com/vindima/vindima/internal/kernel"

func matrixOf(rows, cols int, at func(i, j int) float64) kernel.Matrix {
	m := kernel.NewMatrix(rows, cols)
	for i := range rows {
		for j := range cols {
			m.Row(i)[j] = at(i, j)
		}
	}
	return m
}

func rowsOf(rows [][]float64) kernel.Matrix {
	return matrixOf(len(rows), len(rows[0]), func(i, j int) float64 { return rows[i][j] })
}

func transposed(m kernel.Matrix) kernel.Matrix {
	return matrixOf(m.Cols, m.Rows, func(i, j int) float64 { return m.Row(j)[i] })
}

func scaled(by float64, m kernel.Matrix) kernel.Matrix {
	return matrixOf(m.Rows, m.Cols, func(i, j int) float64 { return by * m.Row(i)[j] })
}

func identity(n int) kernel.Matrix {
	m := kernel.NewMatrix(n, n)
	for i := range n {
		m.Row(i)[i] = 1
	}
	return m
}

// gram returns M′M.
func gram(m kernel.Matrix) kernel.Matrix {
	product := kernel.NewMatrix(m.Cols, m.Cols)
	kernel.MulAddT(product, 1, m, m)
	return product
}

// compact views values as a matrix with no padding, to be a left factor.
func compact(rows, cols int, values []float64) kernel.Matrix {
	return kernel.Matrix{Rows: rows, Cols: cols, Stride: cols, Data: values}
}
