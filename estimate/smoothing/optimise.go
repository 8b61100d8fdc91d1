package smoothing

import (
	"math"

	"gonum.org/v1/gonum/optimize"
)

// usual are the weights from which R starts.
var usual = weights{alpha: 0.3, beta: 0.1, gamma: 0.1}

// optimise finds the free weights with the least sum of squared errors. That can have several
// minima, so it searches from the usual weights and from the best of a coarse grid.
func (s *smoother) optimise(fixed weights, free []int) (best weights, converged bool, stop string) {
	sse := func(w weights) float64 {
		_, fitted := s.run(w)
		return s.sse(fitted)
	}
	first, grid := fixed, []weights{fixed}
	for _, i := range free {
		first[i] = usual[i]
		var finer []weights
		for _, w := range grid {
			for _, w[i] = range []float64{0.01, 0.1, 0.4, 0.7, 0.95} {
				finer = append(finer, w)
			}
		}
		grid = finer
	}
	if s.exact(sse(first)) {
		return first, true, "exact fit"
	}
	second, least := first, math.Inf(1)
	for _, w := range grid {
		if v := sse(w); v < least {
			second, least = w, v
		}
	}
	best, least, stop = first, math.Inf(1), "no start gives finite errors"
	for _, start := range []weights{first, second} {
		// The second search must win by more than rounding, or a flat minimum would move with the data's units.
		if w, status := search(sse, start, free); sse(w) < least*(1-1e-9) {
			best, least, converged, stop = w, sse(w), !status.Early(), status.String()
		}
	}
	return best, converged, stop
}

// search runs Nelder and Mead's simplex over angles x with weights sin²x, which reach both bounds and never pass them.
func search(sse func(weights) float64, start weights, free []int) (weights, optimize.Status) {
	at := func(angles []float64) weights {
		w := start
		for j, i := range free {
			w[i] = (1 - math.Cos(2*angles[j])) / 2
		}
		return w
	}
	angles, unit := make([]float64, len(free)), sse(start)
	for j, i := range free {
		angles[j] = math.Asin(math.Sqrt(start[i]))
	}
	if unit == 0 {
		return start, optimize.Success
	}
	result, err := optimize.Minimize(optimize.Problem{Func: func(x []float64) float64 { return sse(at(x)) / unit }}, angles,
		&optimize.Settings{Converger: &optimize.FunctionConverge{Absolute: 1e-13, Iterations: 40}, MajorIterations: 5000},
		&optimize.NelderMead{SimplexSize: 0.1})
	if err != nil {
		return start, optimize.Failure
	}
	return at(result.X), result.Status
}
