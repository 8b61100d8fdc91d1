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

func scaled(by float64, m kernel.Matrix) kernel.Matrix {
	return matrixOf(m.Rows, m.Cols, func(i, j int) float64 { return by * m.Row(i)[j] })
}

// table returns rows of zeros.
func table(rows, cols int) [][]float64 {
	all, values := make([][]float64, rows), make([]float64, rows*cols)
	for i := range all {
		all[i] = values[i*cols:][:cols:cols]
	}
	return all
}
