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
	return (&Learner{Weighting: w}).Weights(points, past)
}

// A Learner weighs at one origin after another, and sums each settled error only once.
// A copy of it keeps what was settled by then, and may weigh but not settle.
type Learner struct {
	Weighting
	settled [][]float64
	sums    errorSums // of so many of the settled, for the models last weighed
}

// Settle adds the errors of the next occasion, which must count at every later origin too.
func (w *Learner) Settle(errs []float64) { w.settled = append(w.settled, errs) }

// Weights is [Weighting.Weights] on the errors that are settled, and then those given.
func (w *Learner) Weights(points []float64, past [][]float64) (weights []float64, informed bool) {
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
func (w *Learner) losses(models []int, later [][]float64) []float64 {
	sums := errorSums{models: models, each: make([]errorSum, len(models))}
	if w.Window > 0 {
		later = later[max(0, len(later)-w.Window):]
		sums.add(w.settled[max(0, len(w.settled)+len(later)-w.Window):])
	} else if len(w.settled) > 0 {
		if slices.Equal(w.sums.models, models) {
			sums.occasions = w.sums.occasions
			copy(sums.each, w.sums.each)
		}
		sums.add(w.settled[sums.occasions:])
		w.sums = errorSums{models, slices.Clone(sums.each), sums.occasions}
	}
	sums.add(later)
	losses := make([]float64, len(models))
	for j, sum := range sums.each {
		if losses[j] = sum.own / cmp.Or(sum.usual, 1); sum.count < max(1, w.MinErrors) || math.IsNaN(losses[j]) {
			losses[j] = math.Inf(1)
		}
	}
	return losses
}

type errorSums struct {
	models    []int
	each      []errorSum
	occasions int
}

// An errorSum is one model's squared errors, and the average model's on the same occasions.
type errorSum struct {
	own, usual float64
	count      int
}

func (s *errorSums) add(past [][]float64) {
	s.occasions += len(past)
	for _, errs := range past {
		sum, n := 0.0, 0.0
		for _, i := range s.models {
			if e := errs[i]; !math.IsNaN(e) {
				sum, n = sum+e*e, n+1
			}
		}
		for j, i := range s.models {
			if e, was := errs[i], s.each[j]; !math.IsNaN(e) {
				s.each[j] = errorSum{was.own + e*e, was.usual + sum/n, was.count + 1}
			}
		}
	}
}
