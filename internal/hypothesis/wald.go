package hypothesis

import (
	"gonum.org/v1/gonum/floats"

	"github.com/vindima/vindima/internal/kernel"
)

// Wald tests that some estimates are all zero. The outer products of the vectors in spread add up to their covariance.
func Wald(estimates []float64, spread [][]float64) (Result, error) {
	n := len(estimates)
	root := kernel.NewMatrix(len(spread), n)
	for i, change := range spread {
		copy(root.Row(i), change)
	}
	if len(spread) < n || n == 0 {
		return Result{}, ErrExact
	}
	covariance := kernel.Gram(root)
	if !kernel.Cholesky(covariance) {
		return Result{}, ErrExact
	}
	left, statistic := append([]float64(nil), estimates...), 0.0
	for i := range n {
		z := left[i] / covariance.Row(i)[i]
		floats.AddScaled(left, -z, covariance.Row(i))
		statistic += z * z
	}
	return chiSquare(statistic, n, 0), nil
}
