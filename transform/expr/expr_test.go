package expr_test

import (
	"errors"
	"fmt"
	"math"
	"testing"

	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/transform"
	"github.com/vindima/vindima/transform/expr"
)

var gap = math.NaN()

func envOf(all map[string]series.Series) *expr.Env {
	return expr.NewEnv(func(name string) (series.Series, error) { return all[name], nil })
}

func counting(first string, n int, gaps ...int) series.Series {
	values := make([]float64, n)
	for i := range values {
		values[i] = float64(i + 1)
	}
	for _, i := range gaps {
		values[i] = gap
	}
	return testkit.Series(first, values...)
}

func sample() *expr.Env {
	return envOf(map[string]series.Series{
		"q":       testkit.Series("2020Q1", 100, 110, 99, 120, 125),
		"holed":   testkit.Series("2020Q1", 1, gap, 4, 6),
		"m":       testkit.Series("2019-12", 7, 10, 10, -50, 1, gap, 3, 4, 5, 6, 9),
		"S&P 500": testkit.Series("2020Q4", 2, 5, 8),
		"zero":    testkit.Series("2020", 1, 0, 2, 4),
		"d":       counting("2015-01-30", 21),    // February 2015 has 18 business days
		"closed":  counting("2015-01-30", 21, 4), // and this lacks one
		"broken":  counting("2015-01-30", 21, 4, 5, 6),
		"year":    counting("2015-02-27", 254),
	})
}

func TestFunctions(t *testing.T) {
	for source, want := range map[string]string{
		`series("S&P 500") * q / 10 - -1`: "2020Q4=25 2021Q1=63.5",
		"(010 - holed) / (2 + 2)":         "2020Q1=2.25 2020Q3=1.5 2020Q4=1",
		"log(exp(holed)) + log(1)":        "2020Q1=1 2020Q3=4 2020Q4=6",
		"lograte(100 * holed)":            "2020Q1=0.6931471806 2020Q3=1.609437912 2020Q4=1.945910149",
		"lag(holed, 2)":                   "2020Q3=1 2021Q1=4 2021Q2=6",
		"lag(holed, 0)":                   "2020Q1=1 2020Q3=4 2020Q4=6",
		"diff(holed)":                     "2020Q4=2",
		"diff(holed, 2)":                  "2020Q3=3",
		"diff(q, 9)":                      "",
		"pct(q)":                          "2020Q2=10 2020Q3=-10 2020Q4=21.21212121 2021Q1=4.166666667",
		"dlog(q, 4)":                      "2021Q1=22.31435513",
		"yoy(q)":                          "2021Q1=25",
		`quarterly(m, "mean")`:            "2020Q1=-10 2020Q3=5",
		`quarterly(m, "sum")`:             "2020Q1=-30 2020Q3=15",
		`quarterly(m, "last")`:            "2020Q1=-50 2020Q3=6",
		`quarterly(m, "compound")`:        "2020Q1=-39.5 2020Q3=15.752",
		`annual(q, "sum")`:                "2020=429",
		`quarterly(holed, "sum")`:         "2020Q1=1 2020Q3=4 2020Q4=6",
		`monthly(d, "mean")`:              "2015-02=10.5",
		`monthly(diff(d), "sum")`:         "2015-02=18",
		`monthly(closed, "last")`:         "2015-02=19",
		`monthly(closed, "sum")`:          "",
		`monthly(broken, "mean")`:         "",
		// 2016-02-29 meets Friday 2015-02-27, as do Saturday the 28th and Sunday 1 March.
		"yoy(year) - 100 * year":                           "2016-02-29=-100 2016-03-01=-100 2016-03-02=-12750 2016-03-03=-17033.33333",
		`quarterly(business_daily(q, "sum"), "sum")`:       "2020Q1=100 2020Q2=110 2020Q3=99 2020Q4=120 2021Q1=125",
		`quarterly(business_daily(q), "last")`:             "2020Q2=110 2020Q3=99 2020Q4=120 2021Q1=125",
		`quarterly(diff(business_daily(holed)), "last")`:   "2020Q4=0.03174603175", // 2 over 63 days
		`monthly(business_daily(lag(holed, 0)), "last")*3`: "2020-10=14 2020-11=15.9047619 2020-12=18",
	} {
		got, err := sample().Eval(testkit.Must(expr.Parse(source)))
		if err != nil || testkit.Format(got) != want {
			t.Errorf("%s\n got %s, %v\nwant %s", source, testkit.Format(got), err, want)
		}
	}
}

func TestUndefinedValuesAreErrorsThatComeWithTheRest(t *testing.T) {
	got, err := sample().Eval(testkit.Must(expr.Parse("pct(zero) + log(zero + 1)")))
	testkit.Fails(t, err, "pct(zero): no finite value at 2022, from 2 and 0")
	if undefined := new(transform.UndefinedError); !errors.As(err, &undefined) || got.Len() != 2 {
		t.Errorf("got %s, %v", testkit.Format(got), err)
	}
	for source, want := range map[string]string{
		"log(zero)": "at 2021", "dlog(m)": "at 2020-04", "exp(1e3 * q)": "at 2021Q1", "q / 0": "no finite value",
		"q + m": "mixed frequencies, quarterly and monthly", `monthly(q, "sum")`: "cannot be made monthly", "business_daily(d)": "daily already",
	} {
		_, err := sample().Eval(testkit.Must(expr.Parse(source)))
		testkit.Fails(t, err, want)
	}
}

func TestMalformedExpressions(t *testing.T) {
	for source, want := range map[string]string{
		"": "cannot read", "pct(q": "character 6", "q // 2": "not operators", "q /* 2 */": "not operators", "q ^ 2": "^ is not an operator",
		"!q": "not an operator", "2 + 2": "names no series", "q + 1/0": "no finite value", "a.b": "series(", "q[1]": "only names", `"q"`: "not a number",
		"pcy(q)": `unknown function "pcy"`, "pct()": "write pct(x) or (x, k)", "pct(3)": "needs a series", "series(q)": "double quotes",
		"lag(q, -1)": "look ahead", "diff(q, 1.5)": "whole number", "diff(q, q)": "whole number", "lag(q, 1e18)": "whole number",
		"quarterly(m)": "number of arguments", "quarterly(m, mean)": "double quotes", `quarterly(m, "avg")`: `unknown method "avg"`,
	} {
		_, err := expr.Parse(source)
		testkit.Fails(t, err, want)
	}
}

func FuzzCanonicalTextParsesToItself(f *testing.F) {
	for _, seed := range []string{`pct( q,1 )`, `-2*series("a b")/-(x - -1e21)`, `annual(lag(m, 2), "sum")`, "business_daily(series(`type`))"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, source string) {
		e, err := expr.Parse(source)
		if err != nil || len(source) > 500 {
			return
		}
		if again, err := expr.Parse(e.String()); err != nil || again.String() != e.String() {
			t.Fatalf("%q is %q, which gives %v, %v", source, e, again, err)
		}
	})
}

func ExampleEnv_Eval() {
	view := envOf(map[string]series.Series{"ipca": testkit.Series("2021-01", 1, 2, 0.5, 1)}) // invented figures
	inflation, _ := view.Eval(testkit.Must(expr.Parse(`quarterly(ipca, "compound")`)))
	fmt.Println(testkit.Format(inflation))
	// Output: 2021Q1=3.5351
}
