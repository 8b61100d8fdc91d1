package tvpvar

import (
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/vindima/vindima/internal/testkit"
)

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
