package evaluate

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A Weighting is a way to combine forecasts.
type Weighting struct {
	Method string // one of the [Methods]
	// Window is how many of the newest past errors count; 0 for all. A model needs MinErrors of them to get a weight.
	Window, MinErrors int
}

const (
	methodMean      = "mean"
	methodMedian    = "median"
	methodInverse   = "inverse_msfe"
	methodBest      = "best"
	methodHindsight = "hindsight"
)

// Methods returns the methods of a [Weighting], the default first.
func Methods() []string {
	return []string{methodMean, methodMedian, methodInverse, methodBest, methodHindsight}
}

// Learns reports whether the weights depend on past errors.
func (w Weighting) Learns() bool {
	return w.Method == methodInverse || w.Method == methodBest || w.Hindsight()
}

// Hindsight reports whether it takes the one best model by all the errors, later ones too, as no forecaster could have.
func (w Weighting) Hindsight() bool { return w.Method == methodHindsight }

// Weights returns each model's weight, given their forecasts, of which one at least is not NaN, and their errors
// on each past occasion, oldest first. NaN is a model that gave no forecast. If the method needs
// errors and no model has enough, the weights are equal and informed is false.
func (w Weighting) Weights(points []float64, past [][]float64) (weights []float64, informed bool) {
	var present []int
	for i, point := range points {
		if !math.IsNaN(point) {
			present = append(present, i)
		}
	}
	weights, informed = make([]float64, len(points)), true
	if w.Method == methodMedian {
		slices.SortStableFunc(present, func(a, b int) int { return cmp.Compare(points[a], points[b]) })
		present = present[(len(present)-1)/2 : len(present)/2+1]
	}
	if w.Learns() {
		losses := w.losses(present, past)
		least := slices.Min(losses)
		informed = !math.IsInf(least, 1)
		for j := 0; informed && j < len(losses); j++ {
			if losses[j] == least { // which may be zero
				weights[present[j]] = 1
			} else if w.Method == methodInverse {
				weights[present[j]] = least / losses[j]
			}
		}
	}
	if !w.Learns() || !informed {
		for _, i := range present {
			weights[i] = 1
		}
	}
	if w.Hindsight() { // the first of those that tie
		clear(weights[slices.Index(weights, 1)+1:])
	}
	floats.Scale(1/floats.Sum(weights), weights)
	return weights, informed
}

// losses returns each model's sum of squared errors over that of the average model on the same occasions, or +Inf
// if it has too few. That is in proportion to its MSFE, but a model gains nothing by having missed a hard time.
func (w Weighting) losses(models []int, past [][]float64) []float64 {
	if w.Window > 0 {
		past = past[max(0, len(past)-w.Window):]
	}
	own, usual, count := make([]float64, len(models)), make([]float64, len(models)), make([]int, len(models))
	for _, errs := range past {
		sum, n := 0.0, 0.0
		for _, i := range models {
			if e := errs[i]; !math.IsNaN(e) {
				sum, n = sum+e*e, n+1
			}
		}
		for j, i := range models {
			if e := errs[i]; !math.IsNaN(e) {
				own[j], usual[j], count[j] = own[j]+e*e, usual[j]+sum/n, count[j]+1
			}
		}
	}
	for j := range own {
		if own[j] /= cmp.Or(usual[j], 1); count[j] < max(1, w.MinErrors) || math.IsNaN(own[j]) {
			own[j] = math.Inf(1)
		}
	}
	return own
}
