package hypothesis_test

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/vindima/vindima/internal/hypothesis"
	"github.com/vindima/vindima/internal/testkit"
)

const tolerance = 1e-8 // the reference's own, unless a test says otherwise

var macro = []string{"inf", "une", "tbi"}

func macroSeries(t *testing.T) (y [][]float64) {
	for _, name := range macro {
		y = append(y, testkit.StatsInput(t, name))
	}
	return y
}

// topic returns the cases of one topic of the peers' results.
func topic[V any](t *testing.T, name string) (cases map[string]V) {
	all := testkit.ReadJSON[map[string]json.RawMessage](testkit.Shared(t, "reference/stats/results.json"))
	if err := json.Unmarshal(all[name], &cases); err != nil || len(cases) == 0 {
		t.Fatalf("no cases of %s: %v", name, err)
	}
	return cases
}

type peer struct{ Stat, F, Wald, P float64 }

func check(t *testing.T, what string, got hypothesis.Result, statistic, p float64) {
	t.Helper()
	testkit.Near(t, what, got.Statistic, statistic, tolerance)
	testkit.Near(t, what+" p", got.P, p, tolerance)
}

func TestJohansenMatchesGretl(t *testing.T) {
	cases := topic[map[string]map[string]json.RawMessage](t, "johansen")
	for c, name := range []string{"no_deterministic", "restricted_const", "unrestricted_const", "restricted_trend", "unrestricted_trend"} {
		for r, got := range testkit.Must(hypothesis.Johansen(macroSeries(t), 4, hypothesis.Case(c))) {
			want := func(peer, key string) float64 {
				var values []float64
				testkit.Must(0, json.Unmarshal(cases[name][peer][key], &values))
				return values[r]
			}
			what := fmt.Sprintf("%s, rank %d", name, r)
			check(t, what+", trace", got.Trace, want("gretl", "trace"), want("gretl", "trace_p"))
			check(t, what+", max", got.MaxEigen, want("gretl", "max_eigen"), want("gretl", "max_eigen_p"))
			if cases[name]["urca"] != nil {
				testkit.Near(t, what, got.Eigenvalue, want("urca", "eigenvalues"), tolerance)
			}
		}
	}
}

func TestCausalityMatchesR(t *testing.T) {
	y := macroSeries(t)
	pair := func(name string) (cause, effect int) {
		from, to, _ := strings.Cut(name, "_to_")
		return slices.Index(macro, from), slices.Index(macro, to)
	}
	for name, want := range topic[struct{ Lmtest peer }](t, "granger_bivariate") {
		cause, effect := pair(name)
		check(t, name, testkit.Must(hypothesis.GrangerPair(y[cause], y[effect], 4)), want.Lmtest.F, want.Lmtest.P)
	}
	for name, want := range topic[struct{ Vars peer }](t, "toda_yamamoto") {
		cause, effect := pair(name)
		check(t, name, testkit.Must(hypothesis.TodaYamamoto(y, cause, effect, 4, 1)), want.Vars.Wald, want.Vars.P)
	}
	type system struct {
		F, P     float64
		Instant  float64 `json:"instant_chi2"`
		InstantP float64 `json:"instant_p"`
	}
	for name, want := range topic[struct{ Vars system }](t, "granger_system") {
		cause := slices.Index(macro, name)
		check(t, name, testkit.Must(hypothesis.Granger(y, cause, 4)), want.Vars.F, want.Vars.P)
		check(t, name, testkit.Must(hypothesis.Instantaneous(y, cause, 4)), want.Vars.Instant, want.Vars.InstantP)
	}
}

func TestSerialDependenceMatchesR(t *testing.T) {
	for name, want := range topic[map[string]struct{ R peer }](t, "ljung_box") {
		for _, fitted := range []int{0, 2} {
			r := want[fmt.Sprint("fitdf", fitted)].R
			check(t, name, testkit.Must(hypothesis.LjungBox(testkit.StatsInput(t, name), 12, fitted)), r.Stat, r.P)
		}
	}
	for name, want := range topic[struct{ R peer }](t, "arch_lm") {
		lm, f, err := hypothesis.ARCH(testkit.StatsInput(t, name), 4)
		check(t, name, testkit.Must(lm, err), want.R.Stat, want.R.P)
		testkit.Near(t, name+" F", f.Statistic, want.R.F, tolerance)
	}
	want := topic[struct{ Vars peer }](t, "portmanteau")
	plain, adjusted, err := hypothesis.Portmanteau(testkit.Must(hypothesis.VARResiduals(macroSeries(t), 4)), 16, 36)
	check(t, "plain", testkit.Must(plain, err), want["plain"].Vars.Stat, want["plain"].Vars.P)
	check(t, "adjusted", adjusted, want["adjusted"].Vars.Stat, want["adjusted"].Vars.P)
}

func TestNormalityMatchesR(t *testing.T) {
	for name, want := range topic[map[string]struct{ R peer }](t, "normality") {
		got := testkit.Must(hypothesis.Normal(testkit.StatsInput(t, name)))
		for test, result := range map[string]hypothesis.Result{
			"shapiro_wilk": *got.ShapiroWilk, "lilliefors": got.Lilliefors, "cramer_von_mises": got.CramerVonMises,
			"anderson_darling": got.AndersonDarling, "jarque_bera": got.JarqueBera,
		} {
			check(t, name+" "+test, result, want[test].R.Stat, want[test].R.P)
		}
		testkit.Near(t, name+" ks", got.KolmogorovSmirnov.P, want["ks_plain"].R.P, 1e-4) // R cuts the series short
	}
}
