package testkit

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"
)

// StatsInput returns a series by its name in the reference results of the statistical tests.
func StatsInput(t testing.TB, name string) []float64 {
	t.Helper()
	if rest, ok := strings.CutSuffix(name, "_first30"); ok {
		return StatsInput(t, rest)[:30]
	}
	switch prefix, rest, _ := strings.Cut(name, "_"); prefix {
	case "dlog":
		return StatsInput(t, "d_log_"+rest)
	case "d":
		x := StatsInput(t, rest)
		for i := range len(x) - 1 {
			x[i] = x[i+1] - x[i]
		}
		return x[:len(x)-1]
	case "log":
		return Each(StatsInput(t, rest), math.Log)
	}
	if column, ok := map[string]string{"energia": "ENERGIA_BR", "ipc": "IPC_FIPE", "ibov": "IBOV"}[name]; ok {
		return Column(ReadCSV(Shared(t, "reference/stats/br_monthly.csv")), column)
	}
	return Column(ReadCSV(Shared(t, "reference/stats/us_macro.csv")), name)
}

// Each returns f of each value.
func Each(x []float64, f func(float64) float64) []float64 {
	y := make([]float64, len(x))
	for i, v := range x {
		y[i] = f(v)
	}
	return y
}

// Tabulate returns f(0), …, f(n − 1).
func Tabulate(n int, f func(t float64) float64) []float64 {
	y := make([]float64, n)
	for i := range y {
		y[i] = f(float64(i))
	}
	return y
}

// SimulateAR returns n values of yₜ = drift + ρyₜ₋₁ + εₜ, from zero, with standard normal shocks.
func SimulateAR(random *rand.Rand, n int, drift, rho float64) []float64 {
	y := 0.0
	return Tabulate(n, func(float64) float64 {
		y = drift + rho*y + random.NormFloat64()
		return y
	})
}

// Share returns how often a trial succeeds, in n runs on one seeded source.
func Share(n int, trial func(*rand.Rand) bool) float64 {
	random, successes := rand.New(rand.NewPCG(1996, 2)), 0.0
	for range n {
		if trial(random) {
			successes++
		}
	}
	return successes / float64(n)
}
