package dfm

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/internal/testkit"
)

// forecastOf runs a fitted model's filter on other data, which takes no news.
func forecastOf(f *fitted, members, targets []member, steps []int) []float64 {
	cells := f.ahead(targets, steps)
	s := f.space(members, f.reach(cells))
	testkit.Must(s.run())
	return testkit.Must(s.forecast(cells, steps)).Mean
}

func TestNewsAddsUpToTheForecastWithTheOldParameters(t *testing.T) {
	const months = 90
	testkit.Check(t, func(t *rapid.T) {
		m := variants(rapid.IntRange(1, 2).Draw(t, "factors"))[rapid.SampledFrom([]string{"factors", "series", "em"}).Draw(t, "variant")]
		m.Clean, m.MaxIterations = CleanNothing, 3
		e := simulate(rapid.Uint64().Draw(t, "seed"), 2, 8, months+5)
		before := withMonthlyVariable(e.until(months))
		fit := testkit.Must(m.Fit(t.Context(), before))
		revise, passed := rapid.Bool().Draw(t, "revise"), rapid.IntRange(0, 4).Draw(t, "months passed")
		if revise {
			e.columns[1][months-1]++
		}
		after := withMonthlyVariable(e.until(months + passed))
		news := testkit.Must(m.Explain(before, fit.Parameters, after))
		if same := floats.EqualApprox(news.Revised, fit.Forecast.Mean, 1e-10); same == revise {
			t.Fatalf("revised: %v; the forecast went from %v to %v", revise, fit.Forecast.Mean, news.Revised)
		}
		quarters := after.Variables[0].Len() - before.Variables[0].Len()
		if len(news.Releases) != 7*passed+quarters {
			t.Fatalf("%d releases in %d months", len(news.Releases), passed)
		}
		f := testkit.Must(m.restore(before, fit.Parameters))
		want := forecastOf(f, f.update(f.members, before, after).now, f.update(f.targets, before, after).now, after.Steps)
		for i := range want {
			testkit.Near(t, "updated", news.Updated[i], want[i], 1e-8)
		}
		sum := slices.Clone(news.Revised)
		for _, r := range news.Releases {
			floats.Add(sum, r.Impact)
		}
		// The earlier path has become what was released, and then the later path.
		for v, path := range fit.Forecast.Split(sum) {
			x := after.Variables[v]
			released := testkit.Tabulate(x.Len(), func(i float64) float64 { return x.Value(int(i)) })[before.Variables[v].Len():]
			for i, value := range slices.Concat(released, fit.Forecast.Split(want)[v])[:len(path)] {
				testkit.Near(t, "the sum of the impacts", path[i], value, 1e-8)
			}
		}
	})
}

func TestAReleaseAsExpectedIsNoNews(t *testing.T) {
	e, m := simulate(1, 1, 6, 121), modelOf(em, 1, 1)
	before := e.until(120)
	fit := testkit.Must(m.Fit(t.Context(), before))
	explain := func() estimate.Release {
		after := e.until(120)
		after.Panel[0] = testkit.Series(firstMonth, e.columns[1]...)
		return testkit.Must(m.Explain(before, fit.Parameters, after)).Releases[0]
	}
	first := explain()
	e.columns[1][120] = first.Expected
	if size := floats.Norm(explain().Impact, 2); size > 1e-12 || math.Abs(first.Impact[1]) < 1e-3 {
		t.Errorf("the impact is %v when the value is as expected, and %v otherwise", size, first.Impact)
	}
}
