package expr_test

import (
	"errors"
	"fmt"
	"testing"

	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/transform"
	"github.com/vindima/vindima/transform/expr"
)

func TestLevelsAndFilters(t *testing.T) {
	for source, want := range map[string]string{
		"index(pct(q))": "2020Q2=110 2020Q3=99 2020Q4=120 2021Q1=125",
		`monthly(pct(index(0 * d + 1)), "compound")`: "2015-02=19.61474757", // 18 business days
		`rebase(q, "2020q2") * 1.1`:                  "2020Q1=100 2020Q2=110 2020Q3=99 2020Q4=120 2021Q1=125",
		`annual(rebase(q, "2020"), "mean")`:          "2020=100",
		`deflate(q, series("S&P 500"))`:              "2020Q4=6000 2021Q1=2500",
		`hp_cycle(series("S&P 500") / 10)`:           "2020Q4=0 2021Q1=0 2021Q2=0",
		"hp_trend(diff(zero), 0.5)":                  "2021=-0.625 2022=1.25 2023=2.375", // the cycle is (1, −2, 1) × −3/(6 + 1/λ)
	} {
		e := testkit.Must(expr.Parse(source))
		got, err := sample().Eval(testkit.Must(expr.Parse(e.String())))
		if err != nil || testkit.Format(got) != want {
			t.Errorf("%s\n got %s, %v\nwant %s", source, testkit.Format(got), err, want)
		}
	}
}

// What a later view may mend is undefined, so that scoring passes over the view; the rest is fatal.
func TestLevelsAndFiltersSayWhatTheyLack(t *testing.T) {
	for _, c := range []struct {
		source, want string
		undefined    bool
	}{
		{"index(holed)", "no level from 2020Q2 on, where the change is missing", true},
		{"index(0 * q - 100)", "a change of -100%", true},
		{`rebase(q, "2021")`, "needs every value of 2021", true},
		{`rebase(holed, "2020")`, "needs every value of 2020", true},
		{`rebase(zero, "2021")`, "must be positive", true},
		{`rebase(q, "2020-03")`, "the series is quarterly and the base is monthly", false},
		{"hp_trend(holed)", "2020Q2 is missing", true},
		{"hp_cycle(diff(q, 3))", "needs 3 values", true},
		{"hp_cycle(zero)", "no default for annual", false},
		{"deflate(q, m)", "mixed frequencies", false},
	} {
		_, err := sample().Eval(testkit.Must(expr.Parse(c.source)))
		testkit.Fails(t, err, c.want)
		if _, undefined := errors.AsType[*transform.UndefinedError](err); undefined != c.undefined {
			t.Errorf("%s: undefined is %t", c.source, undefined)
		}
	}
	for source, want := range map[string]string{
		"rebase(q, 2007)": "double quotes", `rebase(q, "07")`: "not a period", "deflate(q, 2)": "two series",
		"hp_trend(q, 0)": "λ in hp_trend", "hp_cycle(q, q)": "is a number", "hp_cycle(q, 1e13)": "to 1e+12", "index(2)": "needs a series",
	} {
		_, err := expr.Parse(source)
		testkit.Fails(t, err, want)
	}
}

func TestATwoSidedTargetIsForecastAsItWillFirstAppear(t *testing.T) {
	whole, known := world(1)
	variable := parseAll("pct(q)")
	for _, target := range parseAll(`hp_cycle(log(q)); pct(hp_trend(q, 10)); lag(hp_cycle(q), 2); rebase(index(hp_cycle(q)), "2018"); annual(hp_trend(q), "mean")`) {
		ahead := testkit.Must(known.Eval(target)).Next(3)
		projection := testkit.Must(expr.NewRoute(variable, target).Project(known, 1, ahead))
		q, n := testkit.Must(whole.Eval(parseAll("q")[0])), testkit.Must(known.Eval(parseAll("q")[0])).Len()
		paths := [][]float64{nil}
		for i := range projection.Steps()[0] {
			paths[0] = append(paths[0], 100*(q.Value(n+i)/q.Value(n+i-1)-1))
		}
		for h, got := range testkit.Must(projection.Trimmed(paths).Target(paths)) {
			var want float64
			for out := false; !out; n++ {
				want, out = testkit.Must(envOf(map[string]series.Series{"q": q.Slice(0, n+1)}).Eval(target)).At(ahead[h])
			}
			testkit.Near(t, fmt.Sprint(target, " at ", ahead[h]), got, want, 1e-10)
		}
	}
}

func TestTrimmingOnAFlatPathLeavesOtherPathsAlone(t *testing.T) {
	_, known := world(2)
	target := parseAll("diff(index(m))")[0]
	projection := testkit.Must(expr.NewRoute(parseAll("m"), target).Project(known, 1, testkit.Must(known.Eval(target)).Next(1)))
	draw := [][]float64{{1}}
	testkit.Near(t, "draw", testkit.Must(projection.Trimmed([][]float64{{0}}).Target(draw))[0], testkit.Must(projection.Target(draw))[0], 0)
}

// Whether a daily series rests at weekends is read from its last seven values.
func TestTrimmingKeepsTheCalendarOfADailySeries(t *testing.T) {
	var periods []series.Period
	for day := testkit.Day("2021-03-01"); day <= testkit.Day("2021-03-19"); day++ { // to a Friday
		periods = append(periods, series.Daily.PeriodOf(day))
	}
	x := series.New(periods, testkit.Tabulate(len(periods), func(t float64) float64 { return t }))
	route := expr.NewRoute(parseAll("diff(x)"), parseAll("x")[0])
	projection := testkit.Must(route.Project(envOf(map[string]series.Series{"x": x}), 1, x.Next(3)[2:]))
	testkit.Near(t, "Monday", testkit.Must(projection.Trimmed([][]float64{{0, 0, 0}}).Target([][]float64{{1, 1, 1}}))[0], 21, 0)
}
