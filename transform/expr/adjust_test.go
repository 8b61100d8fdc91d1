package expr_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/transform/expr"
	"github.com/vindima/vindima/transform/seasonal"
)

// simulated returns 15 years of months: f of the month, a random walk and a fresh shock, each of unit steps.
func simulated(seed uint64, f func(t int, walk, shock float64) float64) series.Series {
	random, values, walk := rand.New(rand.NewPCG(seed, 2)), make([]float64, 180), 0.0
	for t := range values {
		walk += random.NormFloat64()
		values[t] = f(t, walk, random.NormFloat64())
	}
	return testkit.Series("2005-01", values...)
}

func pattern(t int) float64 {
	return math.Sin(float64(t)*math.Pi/6) + 0.5*math.Cos(float64(t)*math.Pi/2)
}

func sales(t int, walk, shock float64) float64 {
	return 100 * math.Exp(0.003*float64(t)+0.01*walk+0.003*shock+0.1*pattern(t))
}

func one(x series.Series) *expr.Env { return envOf(map[string]series.Series{"x": x}) }

func TestSaAdjustsOnlyWhatIsSeasonal(t *testing.T) {
	e := parseAll("sa(x)")[0]
	x := simulated(1, sales)
	if env := one(x); !testkit.Must(env.Eval(e)).Equal(testkit.Must(seasonal.Adjust(x, seasonal.Options{})).Adjusted) || !env.Decisions(e)[0].Adjusted {
		t.Errorf("sa differs from Adjust, having decided %+v", env.Decisions(e))
	}
	for why, x := range map[string]series.Series{
		"no seasonality": simulated(1, func(_ int, walk, _ float64) float64 { return walk }),
		"constant":       simulated(1, func(int, float64, float64) float64 { return 3 }),
		"linear":         simulated(1, func(t int, _, _ float64) float64 { return 3 + 0.1*float64(t) }),
	} {
		env := one(x)
		if d := env.Decisions(e)[0]; !testkit.Must(env.Eval(e)).Equal(x) || d.Adjusted || len(d.Notes) != 1 {
			t.Errorf("%s: %+v", why, d)
		} else {
			testkit.Fails(t, fmt.Errorf("%s", d.Notes[0]), why)
		}
	}
	_, err := one(x.Slice(0, 30)).Eval(e)
	testkit.Fails(t, err, "sa(x): the series is too short")
}

func TestStationaryFollowsTheRecipe(t *testing.T) {
	sum := 0.0
	for want, f := range map[string]func(int, float64, float64) float64{
		"log true 1":      sales,
		"log false 0":     func(_ int, _, shock float64) float64 { return 50 + shock },
		"log false 1":     func(t int, _, shock float64) float64 { return math.Exp(0.01*float64(t) + 0.01*shock) },
		"lograte true 0":  func(t int, _, shock float64) float64 { return pattern(t) + 0.3*shock },
		"lograte false 1": func(_ int, walk, _ float64) float64 { return walk - 20 },
		"none false 2":    func(_ int, walk, _ float64) float64 { sum += walk; return sum - 1e5 },
	} {
		env, e := one(simulated(3, f)), parseAll("stationary(x)")[0]
		if d := env.Decisions(e)[0]; fmt.Sprint(d.Transform, " ", d.Adjusted, " ", d.Differences) != want {
			t.Errorf("got %+v, want %s", d, want)
		}
	}
	x := simulated(3, sales)
	var options seasonal.Options
	testkit.Must(0, options.Set("transform", "log"))
	want := testkit.Must(one(testkit.Must(seasonal.Adjust(x, options)).Adjusted).Eval(parseAll("diff(log(x))")[0]))
	for _, unit := range []string{"1", "1e-6", "1e12"} {
		got := testkit.Must(one(x).Eval(parseAll("stationary(x * " + unit + ")")[0]))
		for i := range want.Len() {
			testkit.Near(t, "stationary in units of "+unit, got.Value(i), want.Value(i), 1e-7)
		}
	}
	for source, words := range map[string]string{
		"stationary(x - x)": "constant", `stationary(x - 100, "log")`: "has no log", `stationary(since(x, "2019"))`: "too short",
	} {
		_, err := one(x).Eval(parseAll(source)[0])
		testkit.Fails(t, err, words)
	}
	_, err := one(simulated(1, func(t int, _, _ float64) float64 { return 3 + 0.1*float64(t) })).Eval(parseAll("stationary(x)")[0])
	testkit.Fails(t, err, "linear", "write the transform out")
}

func project(env *expr.Env, variable, target string, steps int) *expr.Projection {
	e := parseAll(target)[0]
	return testkit.Must(expr.NewRoute(parseAll(variable), e).Project(env, 1, testkit.Must(env.Eval(e)).Next(steps)))
}

func TestInversesPutBackTheProjectedFactors(t *testing.T) {
	x := simulated(4, sales)
	var options seasonal.Options
	testkit.Must(0, options.Set("transform", "log"))
	r := testkit.Must(seasonal.Adjust(x, options))
	const steps = 50 // more than are projected at first
	factors := testkit.Must(r.Project(steps))
	for variable, growth := range map[string]float64{"pct(sa(x))": 100 * math.Expm1(0.01), "stationary(x)": 0.01, "2 * stationary(x)": 0.02} {
		paths := [][]float64{slices.Repeat([]float64{growth}, steps)}
		p := project(one(x), variable, "x", steps)
		for _, p := range []*expr.Projection{p, p.Trimmed(paths)} {
			for h, got := range testkit.Must(p.Target(paths)) {
				testkit.Near(t, variable, got, r.Adjusted.Value(179)*math.Exp(0.01*float64(h+1))*factors.Value(h), 1e-10)
			}
		}
	}
}

func TestAnAdjustedTargetKeepsTheFactorsOfTheMeanPath(t *testing.T) {
	whole := simulated(5, sales)
	mean := []float64{whole.Value(177), whole.Value(178), whole.Value(179)}
	r := testkit.Must(seasonal.Adjust(whole, seasonal.Options{}))
	p := project(one(whole.Slice(0, 177)), "x", "pct(sa(x))", 3)
	growth := 100 * (r.Adjusted.Value(177)/r.Adjusted.Value(176) - 1)
	testkit.Near(t, "on the mean path", testkit.Must(p.Target([][]float64{mean}))[0], growth, 1e-12)
	draw := [][]float64{{1.1 * mean[0], mean[1], mean[2]}}
	testkit.Near(t, "on a draw", testkit.Must(p.Trimmed([][]float64{mean}).Target(draw))[0], 1.1*(100+growth)-100, 1e-12)
	// A base is that of the series as it is adjusted again.
	p = project(one(whole.Slice(0, 177)), "x", `rebase(sa(x), "2018")`, 3).Trimmed([][]float64{mean})
	testkit.Near(t, "rebased", testkit.Must(p.Target([][]float64{mean}))[2], testkit.Must(one(whole).Eval(parseAll(`rebase(sa(x), "2018")`)[0])).Value(179), 1e-12)
}

func TestNamedSettingsReadTheirRegressorsInTheView(t *testing.T) {
	strike := simulated(1, func(t int, _, _ float64) float64 { return float64(min(1, max(0, 2-max(t-100, 101-t)))) })
	x := simulated(6, func(t int, walk, shock float64) float64 { return sales(t, walk, shock) * (1 - 0.3*strike.Value(t)) })
	settings := expr.Seasonal{Regressors: []expr.Regressor{{Expr: parseAll("strike")[0]}}}
	testkit.Must(0, settings.Options.Set("outliers", "none"))
	dialect := expr.Dialect{Seasonal: map[string]expr.Seasonal{"own": settings}}
	e, env := testkit.Must(dialect.Parse(`sa(x, "own")`)), envOf(map[string]series.Series{"x": x, "strike": strike})
	want := testkit.Must(seasonal.Adjust(x, settings.Options, seasonal.Regressor{Name: "strike", Values: strike})).Adjusted
	if !slices.Equal(e.Names(), []string{"x", "strike"}) || !testkit.Must(env.Eval(e)).Equal(want) {
		t.Errorf("it reads %q, or ignores its settings", e.Names())
	}
	p := testkit.Must(expr.NewRoute(parseAll("x"), e).Project(env, 1, x.Next(1)))
	testkit.Near(t, "a forecast past the regressor's end", testkit.Must(p.Target([][]float64{{x.Value(168) * want.Value(179) / want.Value(168)}}))[0], want.Value(179), 0.02)
	_, err := dialect.Parse(`sa(x, "onw")`)
	testkit.Fails(t, err, `unknown seasonal settings "onw"`)
}

func TestStationaryIsScoredOnItsArgument(t *testing.T) {
	for source, want := range map[string]string{"stationary(a / b)": "(a / b)", "100 * lag(stationary(a))": "a", "pct(sa(a))": "pct(sa(a))"} {
		if got := parseAll(source)[0].Scored().String(); got != want {
			t.Errorf("%s is scored on %s", source, got)
		}
	}
	if expr.NewRoute(parseAll("b;a / stationary(b)"), parseAll("a")[0]) != nil {
		t.Error("a route decides stationary again on forecasts")
	}
}
