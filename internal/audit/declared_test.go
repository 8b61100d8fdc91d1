package audit

import (
	"slices"
	"strings"
	"testing"

	"github.com/vindima/vindima/internal/backtest"
	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/publish"
	"github.com/vindima/vindima/series"
)

func TestConditionalModelsAreListedAndNotFailed(t *testing.T) {
	r := newRig(t, smallStudy+`told = { kind = "varmax", variables = ["gdp"], exogenous = [{ series = "prices", future = "actual" }] }
supposed = { kind = "varmax", variables = ["gdp"], exogenous = [{ series = "prices", scenario = { 2030Q1 = 1 } }] }
`)
	found := r.audit()
	found.isClean(t)
	found.has(t, "unproved", "conditional", ": pool, told")
	found.has(t, "unproved", "scenarios", ": supposed")
}

func TestStudyOfConditionalModelsAloneIsNotCalledOutOfSample(t *testing.T) {
	head, _, _ := strings.Cut(smallStudy, "rw.kind")
	newRig(t, head+`told = { kind = "varmax", variables = ["gdp"], exogenous = [{ series = "prices", future = "actual" }] }`).audit().has(t, "skipped look-ahead")
}

func TestChoiceWithHindsight(t *testing.T) {
	r := newRig(t, "benchmark = 'oracle'\n"+smallStudy+`oracle = { kind = "combine", method = "hindsight" }`)
	found := r.audit()
	found.isClean(t)
	found.has(t, "unproved", "chosen with hindsight", ": oracle")
	found.has(t, "unproved", "the benchmark oracle")

	r.subject(func(s *subject) {
		ctx := t.Context()
		cells := func(table publish.Table, model, column string) (all []string) {
			for row := range table.Rows {
				if row[slices.Index(table.Columns, "model")].String() == model {
					all = append(all, row[slices.Index(table.Columns, column)].String())
				}
			}
			return slices.Compact(all)
		}
		marked := func(table publish.Table, model, column, mark string) {
			t.Helper()
			if notes := cells(table, model, column); len(notes) == 0 || slices.ContainsFunc(notes, func(note string) bool { return !strings.Contains(note, mark) }) {
				t.Errorf("%s of %s is %q, and lacks %q", column, model, notes, mark)
			}
		}
		ways := HindsightTable([]Hindsight{testkit.Must(s.Hindsight(ctx, s.study, s.snapshot, func(string) backtest.Options { return backtest.Options{} }))})
		marked(ways, "oracle", "note", chosenWithHindsight)
		marked(ways, "rw", "note", benchmarkWithHindsight)
		if ranks := cells(ways, "oracle", "rank_true"); !slices.Equal(ranks, []string{""}) {
			t.Errorf("it is ranked %q among the models that it chooses from", ranks)
		}
		marked(testkit.Must(s.Score(ctx, s.study, s.snapshot, Submission{File: r.path("out/s/forecasts.csv")})).Tables()[0].Table, "rw", "flags", benchmarkWithHindsight)
		marked(testkit.Must(s.Explain(ctx, s.study, s.snapshot, Question{Target: "gdp", Horizon: 1, Model: "oracle"})).Tables()[0].Table, "oracle", "note", "chosen with hindsight")

		// It is no cover for a leak in the models that it chooses among.
		var leaky record
		s.backtest = s.backtest.Through("revised", revised(series.DateOf(now()), false))
		testkit.Must(s.backtest.Backfill(ctx, backtest.Options{Jobs: 1}))
		s.sampled = s.sampled[6:7]
		r.must(s.checkLookAhead(ctx, check{report: leaky.add, name: "look-ahead"}))
		leaky.has(t, "failed look-ahead", "rw at 2019-03-01")
		leaky.has(t, "failed look-ahead", "var at 2019-03-01")
	})
}
