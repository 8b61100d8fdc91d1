package analysis

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/series"
)

// steps is how far a response is followed.
func (f Fit) steps() int {
	return 1 + map[series.Frequency]int{series.Annual: 10, series.Quarterly: 20, series.Monthly: 24, series.Daily: 40}[f.Frequency]
}

// nudge is the share of a standard error over which a slope is taken.
const nudge = 1e-6

func nudged(rows, change [][]float64) [][]float64 {
	moved := make([][]float64, len(rows))
	for i, row := range rows {
		moved[i] = floats.AddScaledTo(make([]float64, len(row)), row, nudge, change[i])
	}
	return moved
}

// delta returns a function of the system, and its variances by the delta method.
func (f Fit) delta(ctx context.Context, of func(System) [][]float64) (values, variances [][]float64) {
	values = of(f.System)
	for _, path := range values {
		variances = append(variances, make([]float64, len(path)))
	}
	for _, change := range f.Spread {
		if ctx.Err() != nil {
			break
		}
		for i, path := range of(System{nudged(f.AR, change.AR), nudged(f.MA, change.MA), nudged(f.Effects, change.Effects)}) {
			for h, v := range path {
				slope := (v - values[i][h]) / nudge
				variances[i][h] += slope * slope
			}
		}
	}
	return values, variances
}

// banded returns a path that stays at zero for the delay, with a standard error on each side if those are known.
func (f Fit) banded(group, chart string, delay int, values, variances []float64) estimate.Path {
	path := estimate.Path{Group: group, Chart: chart, Values: append(make([]float64, delay), values...)}
	if len(f.Spread) > 0 {
		path.Lower, path.Upper = slices.Clone(path.Values), slices.Clone(path.Values)
		for h, variance := range variances {
			path.Lower[delay+h] -= math.Sqrt(variance)
			path.Upper[delay+h] += math.Sqrt(variance)
		}
	}
	return path
}

// responses are those to one standard deviation of each orthogonal shock (Lütkepohl 2005, §3.7). An estimated Cholesky factor
// is L(I + E), where the entries of the lower triangular E are independent with variance 1/T, and half that on the diagonal.
func (f Fit) responses(ctx context.Context) (paths []estimate.Path) {
	n, rows := len(f.Impacts), float64(len(f.Errors[0]))
	values, variances := f.delta(ctx, func(s System) (all [][]float64) {
		for _, impact := range f.Impacts {
			all = append(all, s.Response(f.steps(), impact)...)
		}
		return all
	})
	for at, path := range values {
		shock, variable := at/n, at%n
		for h, v := range path {
			variances[at][h] += v * v / (2 * rows)
			for later := at + n; later < len(values); later += n {
				variances[at][h] += values[later][h] * values[later][h] / rows
			}
		}
		paths = append(paths, f.banded("Impulse responses", estimate.Variable(shock)+" → "+estimate.Variable(variable), 0, path, variances[at]))
	}
	return paths
}

// scenarios are the differences that each makes to the forecast (Silveira 2008, §5.10).
func (f Fit) scenarios(ctx context.Context) (paths []estimate.Path) {
	for k, scenario := range f.Scenarios {
		values, variances := f.delta(ctx, func(s System) [][]float64 {
			return s.AR.Response(f.steps(), slices.Repeat(s.Effects[k:k+1], f.steps())...)
		})
		for i, path := range values {
			paths = append(paths, f.banded("Scenarios", scenario.Name+" → "+estimate.Variable(i), scenario.Delay, path, variances[i]))
		}
	}
	return paths
}

func (f Fit) volatilities() (paths []estimate.Path) {
	for i := 0; i < len(f.Errors) && f.Covariance != nil; i++ {
		path := estimate.Path{Group: "Conditional standard deviations", Chart: estimate.Variable(i), Periods: f.Periods}
		for t := range f.Periods {
			path.Values = append(path.Values, math.Sqrt(f.Covariance(t, i, i)))
		}
		paths = append(paths, path)
	}
	return paths
}
