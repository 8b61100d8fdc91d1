package tvpvar

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/vindima/vindima/internal/testkit"
)

func autoregression(n int, rho float64) []float64 {
	random, x := rand.New(rand.NewPCG(8, 8)), make([]float64, n)
	for i := 1; i < n; i++ {
		x[i] = rho*x[i-1] + random.NormFloat64()
	}
	return x
}

func TestEffectiveSizeOfAnAutoregression(t *testing.T) {
	const n = 80_004
	for _, chains := range []int{1, 4} {
		g := newGauge(chains, n/chains)
		for _, rho := range []float64{0, 0.5, 0.9} {
			x, want := autoregression(n, rho), n*(1-rho)/(1+rho)
			ess, rHat := g.measure(x)
			testkit.Near(t, "effective size", ess, want, 0.1)
			testkit.Near(t, "R-hat", rHat, 1, 0.003)
			for i := range x {
				x[i] = math.Exp(5 * x[i])
			}
			ess, _ = g.ranked(x)
			testkit.Near(t, "effective size of a heavy-tailed function", ess, want, 0.1)
		}
	}
}

func TestRHatSeesChainsThatDisagreeOrDrift(t *testing.T) {
	x := autoregression(4000, 0)
	floats.AddConst(1, x[2000:])
	for chains, between := range map[int]float64{1: 0.5, 2: 1.0 / 3} { // the variance of the halves' means
		ess, rHat := newGauge(chains, len(x)/chains).measure(x)
		if testkit.Near(t, "R-hat", rHat, math.Sqrt(1+between), 0.03); ess > 10 {
			t.Errorf("an effective size of %v", ess)
		}
	}
}

func TestVerdictFollowsTheChain(t *testing.T) {
	for want, change := range map[string]func(*Model){
		"":                      func(m *Model) { m.Draws, m.Chains = 4000, 2 },
		"effective sample size": func(m *Model) { m.Draws = 160 },
		"too few":               func(m *Model) { m.Draws = 101 },
	} {
		result := fit(t, brief(change), problem(1, economy(40)...))
		if good := want == ""; result.Converged != good || warns(result, "poor mixing") == good || !good && !warns(result, want) {
			t.Errorf("want %q: converged is %t, with %q", want, result.Converged, result.Warnings)
		}
	}
}

func TestMonteCarloErrorIsTheSpreadOverSeeds(t *testing.T) {
	const seeds = 40
	means, errors := table(12, seeds), table(12, seeds)
	for seed := range seeds {
		result := fit(t, brief(func(m *Model) { m.Draws, m.Burn, m.ImpulseDates = 1200, 200, []string{} }), problem(uint64(seed), economy(35)...))
		for value, row := range result.Tables[0].Rows {
			means[value][seed], errors[value][seed] = row.Values[0], row.Values[2]
		}
	}
	for value := range means {
		// An SD from 40 values is good to about 11%.
		testkit.Near(t, "spread over the stated error", stat.StdDev(means[value], nil)/stat.Mean(errors[value], nil), 1, 0.4)
	}
}
