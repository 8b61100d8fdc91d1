package transform_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/transform"
)

func TestHPMatchesR(t *testing.T) {
	cases := testkit.ReadJSON[struct {
		HP map[string]struct{ R struct{ Trend []float64 } }
	}](testkit.Shared(t, "reference/stats/results.json")).HP
	for name, first := range map[string]string{"une_1600": "1953Q1", "log_energia_14400": "2000-01", "log_energia_129600": "2000-01"} {
		cut := strings.LastIndex(name, "_")
		var filter transform.HP
		if lambda := testkit.Float(name[cut+1:]); lambda > 14400 { // the others are the defaults
			filter.Lambda = lambda
		}
		trend := testkit.Must(filter.Trend(testkit.Series(first, testkit.StatsInput(t, name[:cut])...)))
		for i := range trend.Len() {
			testkit.Near(t, fmt.Sprint(name, " at ", trend.Period(i)), trend.Value(i), cases[name].R.Trend[i], 1e-8)
		}
	}
}

// The first-order condition is x = τ + λD′Dτ. With integers for τ, that x is exact, and so is the answer.
func TestHPKeepsItsDigitsAtAnyLevelAndLambda(t *testing.T) {
	const n = 6000
	random := rand.New(rand.NewPCG(1, 2))
	for _, lambda := range []float64{1, 1600, 1e6, 1e9, 1e12} {
		// w = Dτ is a slow wave, which is where the system is worst conditioned.
		w := testkit.Tabulate(n-2, func(t float64) float64 { return math.Round(1e3*math.Sin(t/400) + random.NormFloat64()) })
		x, cycle := make([]float64, n), make([]float64, n)
		x[0], x[1] = 1e12, 1e12+1e6
		for i, v := range w {
			x[i+2] = 2*x[i+1] - x[i] + v
			cycle[i], cycle[i+1], cycle[i+2] = cycle[i]+lambda*v, cycle[i+1]-2*lambda*v, cycle[i+2]+lambda*v
		}
		for i := range x {
			x[i] += cycle[i]
		}
		got := testkit.Must(transform.HP{Lambda: lambda}.Cycle(testkit.Series("1500-01", x...)))
		for i, want := range cycle {
			testkit.Near(t, fmt.Sprint("λ ", lambda, " at ", i), got.Value(i)/lambda, want/lambda, 1e-8)
		}
	}
}
