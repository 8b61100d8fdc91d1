package coincident

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/vindima/vindima/estimate/internal/components"
	"github.com/vindima/vindima/internal/hypothesis"
	"github.com/vindima/vindima/internal/kernel"
)

// starts returns points to climb from. The likelihood has a peak for each thing that some series
// share, be it a slow cycle or one month's noise, so each start takes another guess at the factor:
// the first principal component, each series alone, the later components, then mixtures of the series;
// each as it is, and then smoothed. Nothing is drawn at random, so the units of the data cannot change the peak.
func (s *sample) starts(o orders, count int) (all [][]float64) {
	n := len(s.columns)
	data := kernel.NewMatrix(n, s.periods)
	for i, column := range s.columns {
		for t, y := range column {
			if !math.IsNaN(y) {
				data.Row(i)[t] = y
			}
		}
	}
	weights := guesses(data)
	for k := len(weights); 2*k < count; k++ {
		mixture := make([]float64, n)
		for i := range mixture {
			mixture[i] = math.Sin(float64(k*k + 7*k*i + i*i))
		}
		weights = append(weights, mixture)
	}
	for k := range count {
		guess := kernel.NewMatrix(1, s.periods)
		kernel.Mul(guess, kernel.Unpadded(1, n, weights[k/2]), data)
		factor := guess.Row(0)
		if k%2 == 1 {
			factor = smoothed(factor)
		}
		all = append(all, startFrom(factor, data, o))
	}
	return all
}

// guesses returns weights of the series. After the first component come the others in turn
// with the series that each loads on most, so that few starts cover the clusters.
func guesses(data kernel.Matrix) (weights [][]float64) {
	n := data.Rows
	_, vectors := components.Leading(kernel.Gram(kernel.Transposed(data)), n)
	var taken []int
	for _, component := range vectors {
		alone, most := make([]float64, n), -1
		for i, w := range component {
			if !slices.Contains(taken, i) && (most < 0 || math.Abs(w) > math.Abs(component[most])+1e-9) {
				most = i
			}
		}
		alone[most], taken = 1, append(taken, most)
		weights = append(weights, component, alone)
	}
	return weights
}

// smoothed is a triangular moving sum.
func smoothed(x []float64) []float64 {
	const reach = 3
	sum := make([]float64, len(x))
	for t := range x {
		for j := max(0, t-reach); j <= min(len(x)-1, t+reach); j++ {
			sum[t] += float64(reach+1-max(j-t, t-j)) * x[j]
		}
	}
	return sum
}

// startFrom regresses each series on a guess at the factor, and fits autoregressions to that and to what is left.
func startFrom(factor []float64, data kernel.Matrix, o orders) []float64 {
	n, periods := data.Rows, data.Cols
	x, left := make([]float64, o.size(n)), make([]float64, periods)
	size := func(y []float64) float64 { return floats.Norm(y, 2) / math.Sqrt(float64(periods)) }
	floats.Scale(1/size(factor), factor)
	yuleWalker(x[:o.factor], factor)
	for i := range n {
		own, y := o.of(x, i), data.Row(i)
		_, slope := stat.LinearRegression(factor, y, nil, true)
		own[0] = 0.9 * slope // a guess is never the factor, and a variance of zero could not move
		floats.AddScaledTo(left, y, -own[0], factor)
		own[1] = max(size(left), 0.3)
		yuleWalker(own[2:], left)
	}
	return x
}

// yuleWalker writes the angles of an autoregression of y.
func yuleWalker(angles, y []float64) {
	a, sum := newAutoregression(len(angles)), floats.Dot(y, y)
	for k := range angles {
		a.set(angles)
		unexplained := hypothesis.LagProduct(y, y, k+1)
		for j, c := range a.predictors[k] {
			unexplained -= c * hypothesis.LagProduct(y, y, k-j)
		}
		kappa := max(-0.9, min(0.9, unexplained/sum))
		angles[k], sum = math.Asin(kappa), sum*(1-kappa*kappa)
	}
}
