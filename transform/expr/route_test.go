package expr_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/transform/expr"
)

func parseAll(sources string) (all []*expr.Expr) {
	for source := range strings.SplitSeq(sources, ";") {
		all = append(all, testkit.Must(expr.Parse(source)))
	}
	return all
}

// world returns positive series through 2023, and what was known of them at a ragged edge in 2019 or 2020.
func world(seed uint64) (whole, known *expr.Env) {
	random := rand.New(rand.NewPCG(seed, 1))
	all, cut := map[string]series.Series{}, map[string]series.Series{}
	for _, s := range []struct {
		name, first string
		n           int
	}{{"q", "2010Q1", 56}, {"p", "2010Q1", 56}, {"m", "2010-01", 168}, {"d", "2016-01-04", 2000}} {
		values := make([]float64, s.n)
		for i := range values {
			values[i] = 2 + random.Float64()
		}
		all[s.name] = testkit.Series(s.first, values...)
		cut[s.name] = all[s.name].Through(testkit.Day("2019-06-01") + series.Date(random.IntN(400)))
	}
	return envOf(all), envOf(cut)
}

// checkRoute gives the route the variables' true future, and expects the target's.
func checkRoute(t testkit.T, seed uint64, variableSources, targetSource string) {
	variables, target := parseAll(variableSources), parseAll(targetSource)[0]
	route := expr.NewRoute(variables, target)
	if route == nil {
		t.Fatalf("%s does not reach %s", variableSources, targetSource)
	}
	whole, known := world(seed)
	ahead := testkit.Must(known.Eval(target)).Next(2)
	projection := testkit.Must(route.Project(known, len(variables), ahead))
	paths := make([][]float64, len(variables))
	for i, v := range variables {
		for _, period := range testkit.Must(known.Eval(v)).Next(projection.Steps()[i]) {
			value, _ := testkit.Must(whole.Eval(v)).At(period)
			paths[i] = append(paths[i], value)
		}
	}
	for _, p := range []*expr.Projection{projection, projection.Trimmed(paths)} {
		got, err := p.Target(paths)
		if err != nil {
			t.Fatalf("%s to %s: %v", variableSources, targetSource, err)
		}
		for h, period := range ahead {
			want, _ := testkit.Must(whole.Eval(target)).At(period)
			testkit.Near(t, fmt.Sprintf("%s from %s at %s", targetSource, variableSources, period), got[h], want, 1e-8)
		}
	}
}

func TestRoutesCarryTheTruthOver(t *testing.T) {
	for _, c := range [][2]string{
		{"pct(q)", "yoy(q)"}, {"diff(yoy(q))", "pct(q)"}, {"pct(q, 1)", "pct(q)"}, {"dlog(m)", `annual(m, "mean")`},
		{"q / p; dlog(p)", "q"}, {"q - p; q", "pct(p)"}, {"p / q; log(p)", "q"}, {"pct(q); diff(p)", "q * p + lag(q, 2)"},
		{`pct(quarterly(m, "mean"))`, `yoy(quarterly(m, "mean"))`},
		{`quarterly(m, "compound")`, `annual(m, "compound")`}, {`quarterly(m, "last")`, `annual(m, "last")`},
		{`dlog(monthly(d, "mean"))`, `quarterly(d, "mean")`}, {`monthly(d, "sum")`, `annual(d, "sum")`},
		{"yoy(d)", `monthly(d, "last")`}, {"lag(diff(d), 3)", "d"},
		{"diff(business_daily(m))", "m"}, {`business_daily(m, "sum")`, "business_daily(m)"}, {"pct(m); d", "d / business_daily(m)"},
		{"m", "index(m)"}, {"dlog(index(m))", "m"}, {"diff(m)", `yoy(quarterly(index(m), "mean"))`}, {"index(d / 100)", "d"},
		{`rebase(q, "2012")`, "q"}, {"pct(m)", `rebase(m, "2018Q2")`}, {`diff(rebase(d, "2017-03"))`, `rebase(d, "2018")`},
		{"deflate(q, p); dlog(p)", "q"}, {"deflate(q, p); q", "p"}, {"pct(deflate(q, p))", "q / p"}, {"q / p", "deflate(q, p)"},
		{`pct(deflate(q, rebase(index(p), "2015"))); p`, "q"}, {"hp_trend(q); hp_cycle(q); q", "pct(q)"},
	} {
		for seed := range uint64(6) {
			checkRoute(t, seed, c[0], c[1])
		}
	}
}

func TestAnyChainOfInvertibleFunctionsIsUndone(t *testing.T) {
	// Only the innermost function needs positive values, so every chain is defined.
	inner := rapid.SampledFrom([]string{"%s", "log(%s)", "exp(%s)", "lograte(%s)", "pct(%s)", "pct(%s, 3)", "dlog(%s, 2)", "yoy(%s)", "5 / %s"})
	outer := rapid.SliceOfN(rapid.SampledFrom([]string{"diff(%s)", "diff(%s, 4)", "lag(%s, 2)", "(-%s)", "(3 - %s)", "(%s / 7 + 1)"}), 0, 3)
	testkit.Check(t, func(t *rapid.T) {
		name := rapid.SampledFrom([]string{"q", "m", "d"}).Draw(t, "series")
		chain := func(label string) string {
			source := fmt.Sprintf(inner.Draw(t, label), name)
			for _, wrap := range outer.Draw(t, label) {
				source = fmt.Sprintf(wrap, source)
			}
			return source
		}
		checkRoute(t, rapid.Uint64().Draw(t, "seed"), chain("variable"), chain("target"))
	})
}

func TestWhatTheVariablesDoNotDetermineIsOutOfReach(t *testing.T) {
	for _, c := range [][2]string{
		{"pct(q)", "p"}, {"q / p", "q"}, {"q; m", "q + p"}, {"q - lag(q)", "q"}, {"0 * q", "q"}, {"diff(q, 0)", "q"},
		{"hp_trend(q)", "q"}, {"hp_cycle(q)", "q"}, {"deflate(q, p)", "q"}, {`quarterly(m, "mean")`, `rebase(m, "2012")`},
		{`quarterly(m, "mean")`, "m"}, {`quarterly(m, "mean")`, `quarterly(m, "last")`},
		{`annual(m, "sum")`, `quarterly(m, "sum")`}, {`quarterly(m, "mean")`, `annual(log(m), "mean")`},
	} {
		if expr.NewRoute(parseAll(c[0]), parseAll(c[1])[0]) != nil {
			t.Errorf("%s reaches %s", c[0], c[1])
		}
	}
}

func TestProjectionNamesWhatStopsIt(t *testing.T) {
	for _, c := range []struct{ variable, target, want string }{
		{"pct(q)", "log(q)", "does not carry over to log(q): no finite value at 2021Q2"},
		{"diff(holed)", "index(holed)", "no level from 2020Q2 on"},
		{"diff(holed)", "diff(holed, 3)", "at 2021Q1 needs a past value that is missing"},
	} {
		env, target := sample(), parseAll(c.target)[0]
		history, _ := env.Eval(target) // a broken index comes with its defined part
		projection := testkit.Must(expr.NewRoute(parseAll(c.variable), target).Project(env, 1, history.Next(1)))
		_, err := projection.Target([][]float64{{-150}})
		testkit.Fails(t, err, c.want)
	}
}
