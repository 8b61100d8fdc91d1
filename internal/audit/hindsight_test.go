package audit

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/vindima/vindima/internal/asof"
	"github.com/vindima/vindima/internal/backtest"
	"github.com/vindima/vindima/internal/study"
	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/transform/expr"
)

// A random walk forecasts the last value that it is shown, so each way's errors can be worked out from the views alone.
func TestHindsightOfARandomWalk(t *testing.T) {
	const variable = "dlog(sa(gdp))"
	origins := []string{"2019-03-01", "2019-05-30", "2019-08-29"}
	r := newRig(t, strings.Replace(strings.Replace(adjustedStudy, "2019-03-01, 2020-03-01", strings.Join(origins, ","), 1), `ar.kind = "ar"`, `rw.kind = "rw"`, 1))
	before := r.files()
	r.subject(func(s *subject) {
		ctx, e := t.Context(), testkit.Must(study.ParseExpr(expr.Dialect{}, variable))
		gdp := func(day series.Date) series.Series {
			return testkit.Must(asof.Read(ctx, s.snapshot, e.Names(), day)).Series["gdp"].Series
		}
		adjusted := func(x series.Series) series.Series {
			return testkit.Must(expr.NewEnv(func(string) (series.Series, error) { return x, nil }).Eval(e))
		}
		var want [ways]float64
		today := gdp(series.DateOf(now()))
		for _, origin := range origins {
			then := gdp(testkit.Day(origin))
			outturn, _ := adjusted(gdp(testkit.Day(origin) + 95)).At(then.Last().Add(1))
			for way, shown := range [ways]series.Series{adjusted(then), adjusted(today.Slice(0, then.Len())), adjusted(today)} {
				forecast, _ := shown.At(then.Last())
				want[way] += (outturn - forecast) * (outturn - forecast) / float64(len(origins))
			}
		}
		h := testkit.Must(s.Hindsight(ctx, s.study, s.snapshot, func(string) backtest.Options { return backtest.Options{} }))
		for way, got := range h.Rows[0].Accuracy {
			testkit.Near(t, wayNames[way], got.MSFE, want[way], 1e-12)
		}
		if want[0] == want[1] || want[1] == want[2] {
			t.Errorf("the ways do not differ: %v", want)
		}
	})
	if !maps.EqualFunc(before, r.files(), slices.Equal) {
		t.Error("the runs with hindsight changed the workspace")
	}
}

func TestChangeOfRanking(t *testing.T) {
	h := Hindsight{Rows: make([]HindsightRow, 2)}
	for way, losses := range [ways][2]float64{{1, 2}, {1, 1.5}, {1, 0.5}} {
		h.Rows[0].Accuracy[way].MSFE, h.Rows[1].Accuracy[way].MSFE = losses[0], losses[1]
	}
	if rank(h.Rows); h.Rows[0].Rank != [ways]int{1, 1, 2} || h.Rows[1].Rank != [ways]int{2, 2, 1} || !strings.HasSuffix(h.Summary(), "in 1 of 1 pairs of target and horizon, and the best model in 1") {
		t.Errorf("%v, %v: %s", h.Rows[0].Rank, h.Rows[1].Rank, h.Summary())
	}
}
