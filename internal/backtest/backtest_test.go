package backtest

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/vindima/vindima/internal/models"
	"github.com/vindima/vindima/internal/study"
	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/publish"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/vintages"
)

func now() time.Time { return time.Date(2026, 1, 15, 15, 0, 0, 0, time.UTC) }

var rules = map[string]vintages.Rule{
	"gdp":    {Backcast: true},
	"prices": {Delay: 10, HasDelay: true, NeverRevised: true},
}

type cleaner interface{ Cleanup(func()) }

type bench struct{ store *vintages.Store }

func newBench(t cleaner, releases []series.Release) bench {
	dir := testkit.Must(os.MkdirTemp("", "backtest"))
	b := bench{testkit.Must(vintages.Open(context.Background(), filepath.Join(dir, "test.db")))}
	t.Cleanup(func() { _, _ = b.store.Close(), os.RemoveAll(dir) })
	b.add(releases)
	return b
}

func (b bench) add(releases []series.Release) {
	testkit.Must(b.store.Append(context.Background(), now(), vintages.Batch{Kind: vintages.Fetch, Payload: vintages.NewPayload(), Releases: releases}))
}

func (b bench) open(text string) *Backtest {
	ctx := context.Background()
	return testkit.Must(New(ctx, testkit.Must(study.Parse(study.Context{}, "s", "s.toml", []byte(text))), b.store, testkit.Must(b.store.Snapshot(ctx, rules)), now))
}

func (b bench) run(text string) (Tally, publish.Results) {
	test := b.open(text)
	return testkit.Must(test.Backfill(context.Background(), Options{Jobs: 2})), testkit.Must(test.Results(context.Background(), 2))
}

func walk(random *rand.Rand, first string, n int) series.Series {
	values, level := make([]float64, n), 100.0
	for i := range values {
		level *= 1.005 + 0.01*random.NormFloat64()
		values[i] = level
	}
	return testkit.Series(first, values...)
}

// simulate returns quarterly vintages of gdp from 2018, some of which start late;
// monthly vintages of jobs; and two copies of prices, which are never revised.
func simulate(seed uint64) (releases []series.Release) {
	random := rand.New(rand.NewPCG(seed, 0))
	add := func(name string, s series.Series, delay int) {
		releases = append(releases, series.Release{Name: name, Vintage: s.Last().LastDay() + series.Date(delay), Series: s})
	}
	for n := 32; n < 42; n++ {
		add("gdp", walk(random, "2010Q1", n).Slice(n%3/2*9, n), 55+random.IntN(12))
	}
	for n := 96; n < 126; n++ {
		add("jobs", walk(random, "2010-01", n), 25)
	}
	prices := walk(random, "2010-01", 126)
	add("prices", prices.Slice(0, 108), 15)
	add("prices", prices, 15)
	return releases
}

const variablesAndModels = `
[variables]
gdp = "dlog(gdp)"
jobs = 'diff(quarterly(jobs, "mean"))'
prices = 'pct(quarterly(prices, "last"))'
[targets]
gdp = "dlog(gdp)"
level = "log(gdp)"
jobs = 'annual(jobs, "mean")'
prices = 'pct(quarterly(prices, "last"))'
[models]
rw.kind = "rw"
trend = { kind = "trend", window = 8 }
var = { kind = "var", grid.lags = [1, "aic"] }
`

// made returns what was forecast, with no outturn, from the origins up to the day.
func made(r publish.Results, day series.Date) (rows []string) {
	for _, f := range r.Forecasts {
		if f.Origin <= day {
			rows = append(rows, fmt.Sprintln(f.Model, f.Target, f.Origin, f.Period, f.Horizon, f.Point, f.SD, f.Basis))
		}
	}
	return rows
}

// rewriteFuture scrambles, drops and adds what was published after the day.
func rewriteFuture(t *rapid.T, releases []series.Release, day series.Date) (rewritten []series.Release) {
	random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "future"), 1))
	for _, r := range releases {
		other := walk(random, r.Series.Frequency().PeriodOf(testkit.Day("2005-01-01")).String(), r.Series.Len()+70)
		switch {
		case r.Vintage <= day:
		case r.Name == "prices": // a value counts as published by its delay, whichever copy holds it
			r.Series = r.Series.Through(day - 10).Fill(other.Since(r.Series.First().FirstDay()).Through(r.Series.Last().LastDay()))
		case random.IntN(4) == 0:
			continue
		default:
			r.Series, r.Vintage = other, max(day+1, r.Vintage-series.Date(random.IntN(20)))
		}
		rewritten = append(rewritten, r)
	}
	return rewritten
}

func TestNothingPublishedAfterAnOriginChangesItsForecasts(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		releases := simulate(rapid.Uint64().Draw(t, "seed"))
		day := testkit.Day("2018-04-01") + series.Date(rapid.IntRange(0, 700).Draw(t, "day"))
		if rapid.Bool().Draw(t, "eve") { // of a release, when a leak of one day would show
			day = releases[slices.IndexFunc(releases, func(r series.Release) bool { return r.Name == "gdp" && r.Vintage > day })].Vintage - 1
		}
		origins := rapid.SampledFrom([]string{`releases_of = "gdp"`, fmt.Sprintf("dates = [%s, %s]", day-20, day)}).Draw(t, "origins")
		outturn := rapid.SampledFrom([]string{"first", "+1", "latest"}).Draw(t, "outturn")
		text := fmt.Sprintf("horizons = [1, 3]\noutturn = %q\n[origins]\n%s\nto = %s%s", outturn, origins, day, variablesAndModels+combinations)
		original := newBench(t, releases)
		_, before := original.run(text)
		want := made(before, day)
		if len(want) == 0 || len(before.Failures) > 0 {
			t.Fatalf("%d forecasts, failures %v", len(want), before.Failures)
		}

		future := rewriteFuture(t, releases, day)
		if _, fresh := newBench(t, future).run(text); !slices.Equal(made(fresh, day), want) {
			t.Fatalf("with another future: %q\nwas: %q", made(fresh, day), want)
		}
		original.add(slices.DeleteFunc(future, func(r series.Release) bool { return r.Vintage <= day }))
		if tally, after := original.run(text); tally.Computed > 0 || !slices.Equal(made(after, day), want) {
			t.Fatalf("later releases made %d fits and gave %q\nwas: %q", tally.Computed, made(after, day), want)
		}
	})
}

const onReleases = "horizons = [1, 3]\norigins.releases_of = 'gdp'"

// The property above would hold for a pipeline that ignored its data; this shows that it does not.
func TestAReleaseOnTheOriginDayChangesItsForecasts(t *testing.T) {
	releases := simulate(1)
	b := newBench(t, releases)
	_, before := b.run(onReleases + variablesAndModels)
	revised := releases[4]
	revised.Series = testkit.Series("2015Q1", 90).Fill(revised.Series)
	b.add([]series.Release{revised})
	_, after := b.run(onReleases + variablesAndModels)
	if slices.Equal(made(after, revised.Vintage), made(before, revised.Vintage)) || !slices.Equal(made(after, revised.Vintage-1), made(before, revised.Vintage-1)) {
		t.Error("the revision did not take effect on its vintage day")
	}
}

func TestFitsAreKeyedByContentNotByName(t *testing.T) {
	b := newBench(t, simulate(2))
	const head = "horizons = [1]\norigins = { every = 'friday', from = 2018-06-15, to = 2018-08-17 }\n"
	first, grid := b.run(head + "variables.y = 'pct(gdp)'\nmodels.ar = { kind = 'ar', grid.lags = [1, 2] }")
	if first.Origins != 10 || first.Computed != 2 || first.Reused != 18 {
		t.Errorf("ten Fridays with the same data: %+v", first)
	}
	second, alone := b.run(head + "variables.z = 'pct(gdp, 1)'\nmodels.other = { kind = 'ar', lags = 2 }")
	if second.Computed != 0 || alone.Forecasts[0].Point != grid.Forecasts[10].Point {
		t.Errorf("renaming computed %d fits, and gave %v for %v", second.Computed, alone.Forecasts[0].Point, grid.Forecasts[10].Point)
	}
}

func (b bench) count(query string) (n int) {
	err := b.store.DB().QueryRow("SELECT count(*) FROM " + query).Scan(&n)
	return testkit.Must(n, err)
}

func TestSecondBackfillWritesNothing(t *testing.T) {
	b := newBench(t, simulate(3))
	text := onReleases + variablesAndModels + "big = { kind = 'var', lags = 30 }"
	for i, computed := range []int{50, 0} {
		if tally, _ := b.run(text); tally.Computed != computed || len(tally.Remarks.Failures) != 10 || b.count("fits") != 50 || b.count("records") != 50 {
			t.Errorf("backfill %d: %+v, with %d fits and %d records", i+1, tally, b.count("fits"), b.count("records"))
		}
	}
	if tally := testkit.Must(b.open(text).Backfill(t.Context(), Options{Jobs: 1, RetryFailed: true})); tally.Computed != 10 || b.count("fits") != 60 {
		t.Errorf("retrying: %+v, with %d fits", tally, b.count("fits"))
	}
}

func TestInterruptedBackfillKeepsItsWorkAndResumes(t *testing.T) {
	windows := make([]string, 150)
	for i := range windows {
		windows[i] = fmt.Sprint(12 + i)
	}
	text := onReleases + "\nvariables.y = 'pct(gdp)'\nmodels.ar = { kind = 'ar', grid.window = [" + strings.Join(windows, ",") + "] }"
	b := newBench(t, simulate(4))
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	_, err := b.open(text).Backfill(ctx, Options{Jobs: 2, Progress: func(done, _ int) {
		if done >= 100 {
			interrupt()
		}
	}})
	kept := b.count("fits")
	if !errors.Is(err, context.Canceled) || kept < 100 || kept == 1500 || b.count("records WHERE fit_key NOT IN (SELECT key FROM fits)") > 0 {
		t.Fatalf("%v, with %d fits kept", err, kept)
	}
	tally, resumed := b.run(text)
	if _, undisturbed := newBench(t, simulate(4)).run(text); tally.Computed != 1500-kept || !slices.Equal(made(resumed, math.MaxInt32), made(undisturbed, math.MaxInt32)) {
		t.Errorf("resuming computed %d fits after %d, or gave other forecasts", tally.Computed, kept)
	}
}

func TestAFitThatFailedOnItsDayIsNotLiveWhenRetriedLater(t *testing.T) {
	const text = "horizons = [1]\norigins.dates = [2026-01-15]\nvariables.y = 'gdp'\nmodels.rw.kind = 'rw'"
	b := newBench(t, simulate(5))
	test := b.open(text)
	s := testkit.Must(test.plan(t.Context(), test.today, test.study.Models, failureOnly)).slots[0]
	testkit.Must(0, test.ledger.save(t.Context(), now(), []fit{{key: s.key, spec: s.model.Spec, outcome: models.Outcome{Failure: "it may pass"}}}, nil))
	if tally := testkit.Must(test.Backfill(t.Context(), Options{Jobs: 1})); len(tally.Remarks.Failures) != 1 {
		t.Fatalf("on the day: %+v", tally)
	}
	test = testkit.Must(New(t.Context(), test.study, b.store, test.snapshot, func() time.Time { return now().AddDate(0, 0, 1) }))
	testkit.Must(test.Backfill(t.Context(), Options{Jobs: 1, RetryFailed: true}))
	if got := testkit.Must(test.Results(t.Context(), 1)).Forecasts; len(got) != 1 || got[0].Basis != series.RealTime {
		t.Errorf("the day after: %+v", got)
	}
}

func TestEveryStartsWhereNoInputIsRebuiltWithRevisions(t *testing.T) {
	b := newBench(t, simulate(6))
	for variables, want := range map[string]string{
		"{ a = 'jobs', b = 'prices' }": "[2018-01-31 2018-02-28 2018-03-31]", // prices are never revised, and come later
		"{ a = 'prices', b = 'gdp' }":  "[2018-02-28 2018-03-31]",
	} {
		test := b.open("horizons = [1]\norigins = { every = 'month', to = 2018-04-29 }\nmodels.rw.kind = 'rw'\nvariables = " + variables)
		if got := fmt.Sprint(testkit.Must(test.origins(t.Context()))); got != want {
			t.Errorf("%s: got %s, want %s", variables, got, want)
		}
	}
}

func TestALiveModelDoesNotHideTheWarningOfAnother(t *testing.T) {
	const text = "horizons = [1]\norigins.dates = [2026-01-15]\nvariables.y = 'prices'\nmodels.rw.kind = 'rw'"
	copyOf := func(vintage string, values ...float64) []series.Release {
		return []series.Release{{Name: "prices", Vintage: testkit.Day(vintage), Series: testkit.Series("2025-09", values...)}}
	}
	b := newBench(t, copyOf("2026-01-15", 1, 2, 4, 3))
	b.run(text)
	// Afterwards the origin's view can only be rebuilt, from a copy that lacks December.
	testkit.Must(b.store.Retract(t.Context(), 1, "", now()))
	b.add(copyOf("2026-02-01", 1, 2, 4))
	for more, want := range map[string]int{"": 0, "\nmodels.mean.kind = 'mean'": 1} {
		test := b.open(text + more)
		test.today += 30
		testkit.Must(test.Backfill(t.Context(), Options{Jobs: 1}))
		if r := testkit.Must(test.Results(t.Context(), 1)); len(r.Warnings) != want || r.Forecasts[0].Basis != series.Live {
			t.Errorf("with %q: warnings %v, basis %s", more, r.Warnings, r.Forecasts[0].Basis)
		}
	}
}
