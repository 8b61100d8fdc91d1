package backtest

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/vindima/vindima/evaluate"
	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/series"
)

const combinations = `pool = { kind = "combine", grid.method = ["mean", "median", "inverse_msfe", "best"] }
`

// The weights are worked out again here from the published rows alone.
func TestCombinationsUseOnlyTheErrorsThatWereOut(t *testing.T) {
	_, r := newBench(t, simulate(7)).run("outturn = '+1'\n" + onReleases + variablesAndModels + combinations)
	checked, makeshift := 0, 0
	for _, c := range r.Forecasts {
		method, combined := strings.CutPrefix(c.Model, "pool[method=")
		if !combined {
			continue
		}
		var members []evaluate.Forecast
		losses := map[string]float64{}
		for _, f := range r.Forecasts {
			if f.Target != c.Target || f.Horizon != c.Horizon || strings.HasPrefix(f.Model, "pool") {
				continue
			}
			if f.Origin == c.Origin {
				members = append(members, f)
			} else if f.Outturn != nil && f.Outturn.Vintage <= c.Origin {
				losses[f.Model] += f.Miss() * f.Miss()
			}
		}
		slices.SortStableFunc(members, func(a, b evaluate.Forecast) int { return int(math.Copysign(1, a.Point-b.Point)) })
		var sum, point, density float64
		for i, f := range members {
			weight := 1.0
			switch {
			case method == "median]" && i != 1 && i != 2:
				weight = 0
			case method == "inverse_msfe]" && len(losses) > 0:
				weight = 1 / losses[f.Model]
			case method == "best]" && slices.ContainsFunc(members, func(o evaluate.Forecast) bool { return losses[o.Model] < losses[f.Model] }):
				weight = 0
			}
			sum, point, density = sum+weight, point+weight*f.Point, density+weight*math.Exp(f.LogScore)
		}
		if testkit.Near(t, c.Model, c.Point, point/sum, 1e-12); c.Outturn != nil && density > 1e-300 {
			testkit.Near(t, "its log score", c.LogScore, math.Log(density/sum), 1e-9)
		}
		if checked++; c.Makeshift {
			makeshift++
		}
		if learns := method == "best]" || method == "inverse_msfe]"; c.Makeshift != (learns && len(losses) == 0) {
			t.Fatalf("%+v, with losses %v", c, losses)
		}
	}
	if checked != 4*4*2*10 || makeshift == 0 || makeshift >= checked/2 {
		t.Errorf("checked %d, of which %d were makeshift", checked, makeshift)
	}
}

func TestACombinationGoesOnWithoutAFailedModel(t *testing.T) {
	const text = onReleases + `
variables.y = 'pct(gdp)'
[models]
rw.kind = 'rw'
big = { kind = 'ar', lags = 30 }
both = { kind = 'combine' }
none = { kind = 'combine', models = ['big'] }`
	b := newBench(t, simulate(8))
	_, r := b.run(text)
	rw, both := r.Forecasts[0], r.Forecasts[20]
	if both.Model != "both" || both.Point != rw.Point || both.CRPS != rw.CRPS || !both.Makeshift || len(r.Failures) != 20 || r.Failures[19].Reason != "none of its models gave a forecast of y" {
		t.Errorf("%+v beside %+v, and failures %v", both, rw, r.Failures)
	}
	test := b.open(text)
	fit := testkit.Must(test.InspectCombination(t.Context(), test.study.Combinations[0], rw.Origin))
	if p := fit.Details.Parameters[0]; p.Name != "y, h=1: weight of rw" || *p.Value != 1 || fit.Basis != series.RealTime || fit.Results.Forecasts[0].Point != rw.Point {
		t.Errorf("%+v", fit)
	}
}

func TestTheTrailOfALargeCombinationShowsTheModelThatItChose(t *testing.T) {
	windows := make([]string, mostTraced+1)
	for i := range windows {
		windows[i] = strconv.Itoa(1000 + i)
	}
	_, r := newBench(t, simulate(8)).run(onReleases + `
variables.y = 'gdp'
[models]
mean = { kind = 'mean', grid.window = [` + strings.Join(windows, ",") + `] }
rw.kind = 'rw'
best = { kind = 'combine', method = 'best' }`)
	steps := r.Trail.Steps["best"]
	if inputs := steps[len(steps)-1].Inputs; inputs[0].Name != "rw" || len(inputs) != mostTraced+1 || inputs[mostTraced].Name != "+2" {
		t.Errorf("its inputs are %+v", inputs)
	}
}

func TestAnOriginRunAgainWeighsAsItDid(t *testing.T) {
	const text = `horizons = [1, 2]
origins = { every = "friday", from = 2018-06-01, to = 2021-06-01 }
variables.y = 'pct(gdp)'
[models]
rw.kind = 'rw'
mean.kind = 'mean'
ar.kind = 'ar'
pool = { kind = 'combine', method = 'inverse_msfe', grid.window = [0, 40] }`
	b := newBench(t, simulate(9))
	b.run(text)
	test := b.open(text)
	review := testkit.Must(test.Review(t.Context(), 2))
	if copies := review.scoring.combiners[0].lessons[place{}].earlier; len(copies) < 2 {
		t.Fatalf("only %d lessons were kept", len(copies))
	}
	for _, sheet := range review.sheets {
		made := slices.DeleteFunc(slices.Clone(review.Forecasts), func(f evaluate.Forecast) bool { return f.Origin != sheet.origin })
		again := testkit.Must(review.Rerun(t.Context(), test.snapshot, sheet.origin)).Forecasts
		if len(made) != 10 || !slices.EqualFunc(made, again, func(a, b evaluate.Forecast) bool { return a.Point == b.Point }) {
			t.Fatalf("at %s: %+v, and again %+v", sheet.origin, made, again)
		}
	}
}
