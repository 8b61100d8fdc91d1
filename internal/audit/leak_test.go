package audit

import (
	"context"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/vindima/vindima/evaluate"
	"github.com/vindima/vindima/internal/asof"
	"github.com/vindima/vindima/internal/backtest"
	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/publish"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/transform"
	"github.com/vindima/vindima/transform/expr"
	"github.com/vindima/vindima/vintages"
)

const adjustedStudy = `horizons = [1]
[origins]
dates = [2019-03-01, 2020-03-01]
[variables]
gdp = "dlog(sa(gdp))"
[models]
ar.kind = "ar"
`

// subject opens the study, with every origin in the sample.
func (r rig) subject(f func(*subject)) {
	r.with(func(a Auditor) {
		ctx := r.Context()
		a.Report = func(Finding) {}
		snapshot := testkit.Must(a.Workspace.Snapshot(ctx))
		a.stamps = testkit.Must(a.checkStore(ctx, snapshot, nil))
		s := testkit.Must(a.open(ctx, testkit.Must(a.Workspace.Studies(ctx, snapshot, nil))[0], snapshot))
		s.uses, _, _ = s.backtest.Uses(ctx, 1)
		s.sample()
		f(s)
	})
}

// bent returns a lens whose gdp is made from that of the origin and that of today.
func bent(bend func(then, today series.Series) series.Series) backtest.Lens {
	return func(ctx context.Context, snapshot *vintages.Snapshot, names []string, origin series.Date) (*asof.View, error) {
		view, err := asof.Read(ctx, snapshot, names, origin)
		today := testkit.Must(snapshot.AsOf(ctx, "gdp", series.DateOf(now())))
		view.Env = expr.NewEnv(func(name string) (series.Series, error) { return bend(view.Series[name].Series, today.Series), nil })
		return view, err
	}
}

// Each of these goes through the real planning, fitting and scoring, and differs only in what its models are shown.
func TestLeakyViewsAreCaught(t *testing.T) {
	r := newRig(t, adjustedStudy)
	for name, lens := range map[string]backtest.Lens{
		"honest": bent(func(then, _ series.Series) series.Series { return then }),
		"full-sample adjustment": func(ctx context.Context, snapshot *vintages.Snapshot, names []string, origin series.Date) (*asof.View, error) {
			view, err := asof.Read(ctx, snapshot, names, origin)
			then := view.Series["gdp"].Series
			whole := then.Fill(testkit.Must(snapshot.AsOf(ctx, "gdp", series.DateOf(now()))).Series) // no revision, only later periods
			view.Env = expr.NewHindsightEnv(func(string) (series.Series, error) { return then, nil }, expr.NewEnv(func(string) (series.Series, error) { return whole, nil }))
			return view, err
		},
		"full-sample scaling": bent(func(then, today series.Series) series.Series {
			_, values := then.Fill(today).Grid(0)
			mean, sd := stat.MeanStdDev(values, nil)
			return testkit.Must(transform.Map(then, func(v float64) float64 { return 100 + (v-mean)/sd }))
		}),
		"a lead": bent(func(then, today series.Series) series.Series {
			_, values := then.Fill(today).Grid(0)
			return testkit.Series(then.First().String(), values[1:then.Len()+1]...)
		}),
		"revised data": revised(series.DateOf(now()), false),
	} {
		t.Run(name, func(t *testing.T) {
			var found record
			rig{t, r.dir}.subject(func(s *subject) {
				s.backtest = s.backtest.Through(name, lens)
				testkit.Must(s.backtest.Backfill(t.Context(), backtest.Options{Jobs: 1}))
				r.must(s.checkLookAhead(t.Context(), check{report: found.add, name: "look-ahead"}))
			})
			if name == "honest" {
				found.has(t, "ok look-ahead", "2 forecasts from 2 origins")
				return
			}
			found.has(t, "failed look-ahead", "ar at 2019-03-01 sees what was published later")
			found.has(t, "failed look-ahead", "ar at 2020-03-01 sees what was published later")
		})
	}
}

// pooling weighs rw and var by the errors that pass a test, as the store that it is given has them.
func pooling(s *subject, sees func(f evaluate.Forecast, origin series.Date) bool) pipeline {
	return func(ctx context.Context, snapshot *vintages.Snapshot, origin series.Date) (r publish.Results, err error) {
		all, err := testkit.Must(backtest.New(ctx, s.study, s.Workspace.Store, snapshot, now)).Forecasts(ctx, 1)
		loss, point := map[string]float64{"rw": 1, "var": 1}, map[string]evaluate.Forecast{}
		for _, f := range all {
			if f.Target != "gdp" || f.Horizon != 1 || f.Origin > origin {
				continue
			}
			if point[f.Model] = f; f.Outturn != nil && sees(f, origin) {
				loss[f.Model] += f.Miss() * f.Miss()
			}
		}
		pool, weight := point["rw"], loss["var"]/(loss["rw"]+loss["var"])
		pool.Model, pool.Point = "weighed", weight*point["rw"].Point+(1-weight)*point["var"].Point
		r.Forecasts = append(r.Forecasts, pool)
		return r, err
	}
}

func TestCombinationThatSeesLaterErrorsIsCaught(t *testing.T) {
	smallRig(t).subject(func(s *subject) {
		s.sampled = s.sampled[6:7]
		try := func(sees func(evaluate.Forecast, series.Date) bool) (found record) {
			run := pooling(s, sees)
			made := testkit.Must(run(t.Context(), s.snapshot, s.sampled[0]))
			if err := s.lookAhead(t.Context(), check{report: found.add}, made.Forecasts, run); err != nil {
				t.Fatal(err)
			}
			return found
		}
		try(func(f evaluate.Forecast, origin series.Date) bool { return f.Outturn.Vintage <= origin }).has(t, "ok")
		// The classic slip: every earlier origin, though the outturn of the last is not out yet.
		try(func(f evaluate.Forecast, origin series.Date) bool { return f.Origin < origin }).has(t, "failed", "weighed at 2019-03-01", "its forecast of gdp in 2019Q1 goes from")
	})
}

func TestScramblingSparesOnlyWhatWasPublished(t *testing.T) {
	smallRig(t).subject(func(s *subject) {
		ctx, today := t.Context(), series.DateOf(now())
		err := s.scratch(ctx, nil, func(copied *vintages.Scratch) error {
			x := testkit.Must(s.scrambler(ctx, copied))
			for _, origin := range []series.Date{testkit.Day("2020-01-09"), testkit.Day("2019-03-01"), testkit.Day("2017-09-01")} {
				if err := x.after(ctx, origin); err != nil {
					return err
				}
				for _, name := range []string{"gdp", "prices"} {
					view := func(of *vintages.Snapshot, day series.Date) series.Series {
						return testkit.Must(of.AsOf(ctx, name, day)).Series
					}
					known, latest := view(s.snapshot, origin), view(s.snapshot, today)
					want := latest.Len()
					if name == "prices" {
						want -= known.Len()
					}
					if changed := len(series.Compare(latest, view(copied.Snapshot, today)).Changed); changed != want || !known.Equal(view(copied.Snapshot, origin)) {
						t.Errorf("%s after %s: %d values changed, want %d, and none in view", name, origin, changed, want)
					}
				}
			}
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}
	})
}
