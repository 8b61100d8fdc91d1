package lagged

import (
	"slices"
	"strconv"
)

// Regression returns the regressors, in the order of a row of a [VAR], and the responses.
// All but the constant share the columns' values.
func Regression(columns [][]float64, order int) (x, y [][]float64) {
	n := len(columns[0])
	x = [][]float64{slices.Repeat([]float64{1}, n-order)}
	for lag := 1; lag <= order; lag++ {
		for _, column := range columns {
			x = append(x, column[order-lag:n-lag])
		}
	}
	for _, column := range columns {
		y = append(y, column[order:])
	}
	return x, y
}

// Term names the j-th of those regressors in a VAR of n series, given the name of each series.
func Term(j, n int, name func(series int) string) string {
	if j == 0 {
		return "intercept"
	}
	return name((j-1)%n) + " lag " + strconv.Itoa(1+(j-1)/n)
}

// Between returns the rows of some columns from one up to another. They share the columns' values.
func Between(columns [][]float64, from, to int) [][]float64 {
	parts := make([][]float64, len(columns))
	for i, column := range columns {
		parts[i] = column[from:to]
	}
	return parts
}
