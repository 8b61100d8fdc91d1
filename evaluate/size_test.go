package evaluate

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// overlapping returns n sums of h successive shocks: the errors of good forecasts at horizon h.
func overlapping(random *rand.Rand, n, h int) []float64 {
	shocks, sums := make([]float64, n+h), make([]float64, n)
	for t := range shocks {
		shocks[t] = random.NormFloat64()
	}
	for t := range sums {
		sums[t] = floats.Sum(shocks[t : t+h])
	}
	return sums
}

func persistent(random *rand.Rand, n int) []float64 {
	x := overlapping(random, n, 1)
	for t := 1; t < n; t++ {
		x[t] += 0.6 * x[t-1]
	}
	return x
}

func plus(a []float64, k float64, b []float64) []float64 {
	return floats.AddScaledTo(make([]float64, len(a)), a, k, b)
}

func signs(x []float64) []float64 {
	for t := range x {
		x[t] = math.Copysign(1, x[t]+0.3)
	}
	return x
}

// Each experiment returns a p-value. Its hypothesis is true if effect is 0, and plainly false if it is 1.
var experiments = map[string]func(r *rand.Rand, n, h int, effect float64) float64{
	"Diebold-Mariano": func(r *rand.Rand, n, h int, effect float64) float64 {
		first := overlapping(r, n, h)
		return DieboldMariano(plus(first, effect, first), overlapping(r, n, h), h).P
	},
	"Clark-West": func(r *rand.Rand, n, h int, effect float64) float64 {
		// The larger model adds a regressor, whose coefficient it estimates on the outturns that are known.
		const training = 40
		x := persistent(r, training+h+n)
		y, larger := plus(overlapping(r, len(x), h), effect, x), make([]float64, n)
		for t := range larger {
			known, now := training+t+1, training+h+t
			larger[t] = y[now] - x[now]*floats.Dot(x[:known], y[:known])/floats.Dot(x[:known], x[:known])
		}
		return clarkWest(y[training+h:], larger, h).P
	},
	"fluctuation": func(r *rand.Rand, n, h int, effect float64) float64 {
		first := overlapping(r, n, h)
		floats.Scale(1+effect, first[n/4:])
		_, f := fluctuation(lossGains(first, overlapping(r, n, h)), 0.3, h, bandwidth(n, h))
		return f.P
	},
	"confidence set": func(r *rand.Rand, n, h int, effect float64) float64 {
		errs := [][]float64{overlapping(r, n, h), overlapping(r, n, h), overlapping(r, n, h), overlapping(r, n, h)}
		floats.Scale(1+effect, errs[0])
		return slices.Min(confidence(errs, newBootstrap(n, h, 199, r.Uint64())))
	},
	"log score": func(r *rand.Rand, n, h int, effect float64) float64 {
		// Two normal densities that miss the true mean by as much, on either side.
		gains := overlapping(r, n, h)
		for t, y := range gains {
			gains[t] = ((y+0.5+effect)*(y+0.5+effect) - (y-0.5)*(y-0.5)) / 2
		}
		return zeroMean(gains, h).P
	},
	"bias": func(r *rand.Rand, n, h int, effect float64) float64 {
		errs := overlapping(r, n, h)
		floats.AddConst(effect, errs)
		return meanOf(errs, h, bandwidth(n, h)).P
	},
	"Mincer-Zarnowitz": func(r *rand.Rand, n, h int, effect float64) float64 {
		forecasts := persistent(r, n)
		return mincerZarnowitz(plus(overlapping(r, n, h), effect, forecasts), forecasts, h, bandwidth(n, h)).both.P
	},
	"direction": func(r *rand.Rand, n, h int, effect float64) float64 {
		calls := persistent(r, n)
		came := signs(plus(overlapping(r, n, h), effect, calls))
		return direction(signs(calls), came, 0, h, bandwidth(n, h)).P
	},
	"news": func(r *rand.Rand, n, h int, effect float64) float64 {
		estimate, errs := persistent(r, n), overlapping(r, n, h)
		return revisions(1, plus(estimate, effect, errs), plus(estimate, 1-effect, errs)).News.P
	},
	"noise": func(r *rand.Rand, n, h int, effect float64) float64 {
		estimate, errs := persistent(r, n), overlapping(r, n, h)
		return revisions(1, plus(estimate, 1-effect, errs), plus(estimate, effect, errs)).Noise.P
	},
}

// With -v this prints the table in docs/evaluation.md.
func TestSizeAndPowerBySimulation(t *testing.T) {
	for name, experiment := range experiments {
		rejected := func(samples, n, h int, effect float64) (share float64) {
			random := rand.New(rand.NewPCG(uint64(n), uint64(h)))
			for range samples {
				if experiment(random, n, h, effect) < 0.05 {
					share += 1 / float64(samples)
				}
			}
			return share
		}
		row, least := "| "+name+" |", 0.02
		if name == "confidence set" { // which promises to keep the best models at least as often as stated
			least = 0.005
		}
		// The bounds allow three standard errors of the simulation, 1.5 points, and more distortion the less a sample holds.
		for _, c := range []struct {
			n, h int
			most float64
		}{{40, 1, 0.09}, {40, 4, 0.12}, {120, 1, 0.08}, {120, 4, 0.09}} {
			size := rejected(2000, c.n, c.h, 0)
			if row += fmt.Sprintf(" %.1f |", 100*size); size < least || size > c.most {
				t.Errorf("%s rejects a true hypothesis at 5%% in %.1f%% of samples of %d at horizon %d", name, 100*size, c.n, c.h)
			}
		}
		if power := rejected(200, 120, 1, 1); power < 0.8 {
			t.Errorf("%s rejects a false hypothesis in only %.0f%% of samples", name, 100*power)
		}
		t.Log(row)
	}
}
