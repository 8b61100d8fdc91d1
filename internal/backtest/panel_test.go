package backtest

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/vindima/vindima/internal/study"
	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/publish"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/vintages"
)

// openPanel opens a study whose catalogue has the panel "wide", of the series with those transforms.
func (b bench) openPanel(text string, transforms ...string) *Backtest {
	ctx, in, rules := context.Background(), study.Context{}, map[string]vintages.Rule{}
	for pair := range slices.Chunk(transforms, 2) {
		in.Catalogue = append(in.Catalogue, study.Listing{Series: pair[0], Transform: pair[1], Panels: []string{"wide"}})
		rules[pair[0]] = vintages.Rule{Delay: 5, HasDelay: true}
	}
	return testkit.Must(New(ctx, testkit.Must(study.Parse(in, "s", "s.toml", []byte(text))), b.store, testkit.Must(b.store.Snapshot(ctx, rules)), now))
}

func results(test *Backtest) publish.Results {
	testkit.Must(test.Backfill(context.Background(), Options{Jobs: 2}))
	return testkit.Must(test.Results(context.Background(), 2))
}

func released(name, day string, x series.Series) series.Release {
	return series.Release{Name: name, Vintage: testkit.Day(day), Series: x}
}

func TestAPanelIsReadOnceForAllModels(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	signs := testkit.Tabulate(120, func(float64) float64 { return 1 + random.Float64() })
	signs[50] = -1
	days := walk(random, "2010-01-04", 2600)
	b := newBench(t, []series.Release{
		released("gdp", "2020-06-01", walk(random, "2010Q1", 40)), released("jobs", "2020-06-01", walk(random, "2010-01", 120)),
		released("dollar", "2020-06-01", days), released("signs", "2020-06-01", testkit.Series("2010-01", signs...)),
		released("dead", "2020-06-01", walk(random, "2010-01", 100)), released("young", "2020-06-01", walk(random, "2019-11", 3)),
	})
	test := b.openPanel(`horizons = [1]
origins.dates = [2019-10-18]
variables.growth = "pct(gdp)"
models.two = { kind = "dfm", panel = "wide", factors = 1, grid.lags = [1, 2] }
models.em = { kind = "dfm", panel = ["wide", "jobs"], factors = 1, method = "em" }
`, "gdp", "x", "jobs", "pct(x)", "dollar", "diff(x)", "signs", "log(x)", "dead", "pct(x)", "young", "pct(x)", "absent", "x")
	r := results(test)
	if len(r.Forecasts) != 3 || r.Forecasts[0].Basis != series.Pseudo {
		t.Fatalf("forecasts %v, failures %v", r.Forecasts, r.Failures)
	}
	var got []string
	for _, o := range r.LeftOut {
		got = append(got, o.Series+": "+o.Reason)
	}
	want := []string{
		"signs: only where it is undefined, last in 2014-03", "young: it has no values yet",
		"absent: absent has no vintage in the store; fetch or import it first", "dead: it ended in 2018-04",
	}
	if !slices.Equal(got, want) {
		t.Errorf("left out:\n%s", strings.Join(got, "\n"))
	}
	set := test.study.Models[2].Set
	if names := fmt.Sprint(set.Names()); names != "[growth jobs dollar signs dead young absent]" {
		t.Errorf("the model reads %s", names)
	}
	mean := func(from, to string) float64 {
		x, sum := days.Since(testkit.Day(from)).Through(testkit.Day(to)), 0.0
		for i := range x.Len() {
			sum += x.Value(i)
		}
		return sum / float64(x.Len())
	}
	dollar := testkit.Must(test.frame(t.Context(), test.snapshot, testkit.Day("2019-10-18"))).setup(set).panel.values[1]
	if dollar.Last() != testkit.Period("2019-09") {
		t.Errorf("the daily series ends in %s, not with its last whole month", dollar.Last())
	}
	testkit.Near(t, "the change in its monthly mean", dollar.Value(dollar.Len()-1), mean("2019-09-01", "2019-09-30")-mean("2019-08-01", "2019-08-31"), 1e-10)
}

// Each origin after the first has one cause: a release, a revision of the panel, a revision of GDP, and GDP's release.
func TestNewsNamesItsCause(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	gdp, jobs := walk(random, "2010Q1", 40), walk(random, "2010-01", 120)
	nudged := func(x series.Series, n int) series.Series {
		return x.Slice(0, n-1).Fill(testkit.Series(x.Period(n-1).String(), 1.01*x.Value(n-1)))
	}
	b := newBench(t, []series.Release{
		released("gdp", "2020-01-02", gdp.Slice(0, 39)), released("jobs", "2020-01-02", jobs.Slice(0, 119)), released("sales", "2020-01-02", walk(random, "2010-01", 119)),
		released("jobs", "2020-01-09", jobs), released("jobs", "2020-01-16", nudged(jobs, 120)),
		released("gdp", "2020-01-23", nudged(gdp, 39)), released("gdp", "2020-01-30", nudged(gdp, 39).Fill(gdp)),
	})
	const text = `horizons = [1, 2]
origins = { every = "friday", from = 2020-01-03, to = 2020-02-07 }
variables.change = "diff(yoy(gdp))"
targets = { year = "yoy(gdp)", quarter = "pct(gdp)" }
models.dfm = { kind = "dfm", panel = "wide", factors = 1, grid.method = ["two-step", "em"] }
`
	r := results(b.openPanel(text, "jobs", "pct(x)", "sales", "pct(x)"))
	if len(r.News) != 2*2*7 {
		t.Fatalf("%d changes are explained; failures: %v", len(r.News), r.Failures)
	}
	causes := map[string]string{"2020-01-10": "jobs 2019-12", "2020-01-17": "revised", "2020-01-24": "revised", "2020-01-31": "change 2019Q4"}
	for _, n := range r.News {
		cause := ""
		for _, release := range n.Releases {
			cause += release.Series + " " + release.Period.String()
		}
		if n.Revisions != 0 {
			cause += "revised"
		}
		if cause != causes[n.Origin.String()] || n.Unexplained != "" {
			t.Errorf("%s at %s has the cause %q %s", n.Model, n.Origin, cause, n.Unexplained)
		}
		testkit.Near(t, "the sum", n.Released()+n.Revisions+n.Reestimation, n.After-n.Before, 1e-14)
		if n.Origin >= testkit.Day("2020-01-24") && math.Abs(n.Reestimation) > 0.25*math.Abs(n.After-n.Before) && n.Target == "year" {
			t.Errorf("GDP's own figure should account for most of %+v", n)
		}
	}
	if again := results(b.openPanel(text, "jobs", "pct(x)", "sales", "pct(x)")); fmt.Sprint(again.News) != fmt.Sprint(r.News) {
		t.Error("the stored news differs from the computed")
	}
}
