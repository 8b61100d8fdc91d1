package backtest

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/internal/models"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/transform/expr"
)

// carry takes a forecast of the variables over to the aim's target, at each horizon.
// The densities are nil if the target is undefined on some draw.
func (a aim) carry(f estimate.Forecast, horizons []int, key models.Key) (points []float64, densities []series.Density, err error) {
	if a.places != nil {
		points, densities = a.carryGiven(f)
		return points, densities, nil
	}
	densities = make([]series.Density, len(horizons))
	if variable, direct := a.route.Variable(); direct {
		from, _ := f.Span(variable)
		for i, h := range horizons {
			points, densities[i] = append(points, f.Mean[from+h-1]), f.Density(from+h-1)
		}
		return points, densities, nil
	}
	if points, err = a.projection.Target(f.Split(f.Mean)); err != nil {
		return nil, nil, err
	}
	c := carrier{f, a.projection.Trimmed(f.Split(f.Mean)), points}
	if len(f.Draws) > 0 {
		c.sampled(densities)
	} else {
		c.normal(densities, rand.New(rand.NewChaCha8(key)))
	}
	return points, densities, nil
}

// A carrier works out a target's densities, draw by draw.
type carrier struct {
	forecast   estimate.Forecast
	projection *expr.Projection
	points     []float64 // the target on the mean path
}

// targets returns the target on each path, by horizon and then path.
func (c carrier) targets(paths [][]float64) (byHorizon [][]float64, defined bool) {
	byHorizon = make([][]float64, len(c.points))
	for h := range byHorizon {
		byHorizon[h] = make([]float64, len(paths))
	}
	for j, path := range paths {
		if math.IsInf(floats.Norm(path, math.Inf(1)), 0) { // a draw from an explosive model
			return nil, false
		}
		values, err := c.projection.Target(c.forecast.Split(path))
		if err != nil {
			return nil, false
		}
		for h, v := range values {
			byHorizon[h][j] = v
		}
	}
	return byHorizon, true
}

func (c carrier) sampled(densities []series.Density) {
	samples, _ := c.targets(c.forecast.Draws)
	for h, sample := range samples {
		if densities[h] = c.conditional(h, sample); densities[h] == nil {
			densities[h] = series.NewDraws(sample)
		}
	}
}

const (
	probes = 6    // draws that test whether the target is linear in the shocks
	draws  = 2000 // if it is not
)

// normal gives the exact normal density where the target is linear in the shocks, and draws elsewhere.
func (c carrier) normal(densities []series.Density, random *rand.Rand) {
	shocks := c.relevantShocks()
	nudged := make([][]float64, len(shocks))
	for j, shock := range shocks {
		nudged[j] = floats.AddTo(make([]float64, len(shock)), c.forecast.Mean, shock)
	}
	slopes, defined := c.targets(nudged)
	if !defined {
		return
	}
	for h, point := range c.points {
		floats.AddConst(-point, slopes[h])
	}
	for _, n := range []int{probes, draws} {
		z, paths := c.draw(shocks, n, random)
		samples, defined := c.targets(paths)
		if !defined {
			return
		}
		for h, point := range c.points {
			if densities[h] != nil {
				continue
			}
			linear, sd, worst := make([]float64, n), floats.Norm(slopes[h], 2), 0.0
			for j := range linear {
				linear[j] = floats.Dot(slopes[h], z[j])
				worst = max(worst, math.Abs(samples[h][j]-point-linear[j]))
			}
			if worst <= 1e-9*sd+1e-13*math.Abs(point) {
				densities[h] = series.Normal{Mean: point, SD: sd}
			} else if n == draws {
				densities[h] = series.NewDraws(stratify(samples[h], linear, sd))
			}
		}
		if !slices.Contains(densities, nil) {
			return
		}
	}
}

// relevantShocks leaves out those that move nothing that the target needs.
func (c carrier) relevantShocks() [][]float64 {
	return slices.DeleteFunc(slices.Clone(c.forecast.Shocks), func(shock []float64) bool {
		for v, path := range c.forecast.Split(shock) {
			if slices.ContainsFunc(path[:c.projection.Steps()[v]], func(x float64) bool { return x != 0 }) {
				return false
			}
		}
		return true
	})
}

// draw returns n standard normal vectors, in opposite pairs, and the paths that they give.
func (c carrier) draw(shocks [][]float64, n int, random *rand.Rand) (z, paths [][]float64) {
	z, paths = make([][]float64, n), make([][]float64, n)
	for j := range n {
		z[j], paths[j] = make([]float64, len(shocks)), slices.Clone(c.forecast.Mean)
		for i, shock := range shocks {
			if j%2 == 0 {
				z[j][i] = random.NormFloat64()
			} else {
				z[j][i] = -z[j-1][i]
			}
			floats.AddScaled(paths[j], z[j][i], shock)
		}
	}
	return z, paths
}

var normalScores = sync.OnceValue(func() []float64 {
	scores := make([]float64, draws)
	for i := range scores {
		scores[i] = distuv.UnitNormal.Quantile((float64(i) + 0.5) / draws)
	}
	return scores
})

// stratify swaps each draw's linear part, which is known to be normal with the
// given SD, for the normal quantile of its rank. Only the curvature is then left
// to chance, which for growth rates is a small part of the whole.
func stratify(sample, linear []float64, sd float64) []float64 {
	order := make([]int, len(sample))
	for j := range order {
		order[j] = j
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(linear[a], linear[b]) })
	out := make([]float64, len(sample))
	for rank, j := range order {
		out[rank] = sample[j] - linear[j] + sd*normalScores()[rank]
	}
	return out
}
