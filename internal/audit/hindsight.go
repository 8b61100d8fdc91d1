package audit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/vindima/vindima/evaluate"
	"github.com/vindima/vindima/internal/asof"
	"github.com/vindima/vindima/internal/backtest"
	"github.com/vindima/vindima/internal/study"
	"github.com/vindima/vindima/publish"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/vintages"
)

// The ways in which a study is run.
const (
	trueVintages = iota
	todaysData
	fullSample
	ways
)

var wayNames = [ways]string{"true", "today", "full"}

// A Hindsight is one study's accuracy on true vintages, on today's data cut at each origin, and with its
// transforms fitted on the full sample as well. All three have the same occasions and the same outturns.
type Hindsight struct {
	Study     string
	Simulated bool
	// Pseudo is set if no origin has true vintages, so that the first way has later revisions too.
	Pseudo bool
	Rows   []HindsightRow

	conditional map[string]bool // by model
}

// A HindsightRow is one model, target and horizon. Rank is by MSFE, from 1, among the models that have
// the cell's whole sample and were not chosen with hindsight; otherwise it is 0.
type HindsightRow struct {
	Accuracy [ways]evaluate.Accuracy
	Rank     [ways]int
	Reranked bool // the cell's order of the models is not the same in every way
}

// Hindsight runs the study in a throwaway copy of the store, so that nothing of it can be taken for a real result.
// It asks for the options of each way by its name, and sets their jobs and limit.
func (a Auditor) Hindsight(ctx context.Context, s *study.Study, snapshot *vintages.Snapshot, optionsOf func(way string) backtest.Options) (h Hindsight, err error) {
	sub := &subject{Auditor: a, study: s, snapshot: snapshot}
	b, err := backtest.New(ctx, s, a.Workspace.Store, snapshot, a.Now)
	if err != nil {
		return h, err
	}
	uses, _, err := b.Uses(ctx, a.jobs())
	if err != nil {
		return h, err
	}
	var forecasts [ways][]evaluate.Forecast
	err = sub.scratch(ctx, keysOf(uses), func(copied *vintages.Scratch) error {
		b, err := backtest.New(ctx, s, copied.Store, copied.Snapshot, a.Now)
		if err != nil {
			return err
		}
		today := series.DateOf(a.Now())
		for way, run := range [ways]*backtest.Backtest{b, b.Through(wayNames[todaysData], revised(today, false)), b.Through(wayNames[fullSample], revised(today, true))} {
			options := optionsOf(wayNames[way])
			options.Jobs, options.Limit = a.jobs(), cmp.Or(s.FitLimit, a.Workspace.FitLimit)
			if _, err := run.Backfill(ctx, options); err != nil {
				return err
			}
			if forecasts[way], err = run.Forecasts(ctx, a.jobs()); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return h, err
	}
	return tabulate(s, forecasts)
}

func keysOf(uses []backtest.Use) [][]byte {
	keys := make([][]byte, len(uses))
	for i, u := range uses {
		keys[i] = u.Key[:]
	}
	return keys
}

// revised returns the lens of a pseudo real-time study that knows exactly which periods were out at each origin.
func revised(today series.Date, fitted bool) backtest.Lens {
	return func(ctx context.Context, snapshot *vintages.Snapshot, names []string, origin series.Date) (*asof.View, error) {
		then, err := asof.Read(ctx, snapshot, names, origin)
		if err != nil {
			return nil, err
		}
		now, err := asof.Read(ctx, snapshot, names, today)
		if err != nil {
			return nil, err
		}
		return then.Revised(now, origin, fitted), nil
	}
}

type occasion struct {
	model, target string
	origin        series.Date
	period        series.Period
}

func occasionOf(f evaluate.Forecast) occasion { return occasion{f.Model, f.Target, f.Origin, f.Period} }

// tabulate keeps the forecasts that were made in all three ways and, if any has true vintages, only those.
func tabulate(s *study.Study, forecasts [ways][]evaluate.Forecast) (Hindsight, error) {
	h := Hindsight{Study: s.Name, Simulated: s.Simulated, conditional: s.Conditional()}
	h.Pseudo = !slices.ContainsFunc(forecasts[trueVintages], func(f evaluate.Forecast) bool { return f.Outturn != nil && f.Basis != series.Pseudo })
	pseudo, made := map[series.Date]bool{}, map[occasion]int{}
	for _, f := range forecasts[trueVintages] {
		pseudo[f.Origin] = pseudo[f.Origin] || f.Basis == series.Pseudo && !h.Pseudo
	}
	for _, all := range forecasts {
		for _, f := range all {
			if f.Outturn != nil && !pseudo[f.Origin] {
				made[occasionOf(f)]++
			}
		}
	}
	var judged [ways][]evaluate.Accuracy
	var judging sync.WaitGroup
	for way, all := range forecasts {
		judging.Go(func() {
			judged[way] = evaluate.Judge(s.Contests(), slices.DeleteFunc(all, func(f evaluate.Forecast) bool { return made[occasionOf(f)] < ways }))
		})
	}
	judging.Wait()
	for i, a := range judged[trueVintages] {
		if a.N > 0 {
			h.Rows = append(h.Rows, HindsightRow{Accuracy: [ways]evaluate.Accuracy{a, judged[todaysData][i], judged[fullSample][i]}})
		}
	}
	if len(h.Rows) == 0 {
		return h, errors.New("no forecast has its outturn yet, so there is no accuracy to compare")
	}
	for _, cell := range h.cells() {
		rank(cell)
	}
	return h, nil
}

// cells returns the rows of each target and horizon.
func (h Hindsight) cells() (all [][]HindsightRow) {
	for from, to := 0, 0; from < len(h.Rows); from = to {
		first := h.Rows[from].Accuracy[0]
		for to < len(h.Rows) && h.Rows[to].Accuracy[0].Target == first.Target && h.Rows[to].Accuracy[0].Horizon == first.Horizon {
			to++
		}
		all = append(all, h.Rows[from:to])
	}
	return all
}

// Summary says in how many of the cells the order of the models changes, and the best of them.
func (h Hindsight) Summary() string {
	cells, reranked, dethroned := h.cells(), 0, 0
	for _, cell := range cells {
		if cell[0].Reranked {
			reranked++
		}
		if slices.ContainsFunc(cell, func(r HindsightRow) bool { return r.Rank[trueVintages] == 1 && slices.Max(r.Rank[:]) > 1 }) {
			dethroned++
		}
	}
	text := fmt.Sprintf("hindsight changes the ranking in %d of %d pairs of target and horizon, and the best model in %d", reranked, len(cells), dethroned)
	if h.Pseudo {
		text += "; no origin has true vintages, so the first way has later revisions too"
	}
	return text
}

func rank(cell []HindsightRow) {
	competes := func(a evaluate.Accuracy) bool { return !a.Own && !a.Hindsight }
	reranked := false
	for way := range ways {
		var losses []float64
		for _, row := range cell {
			if competes(row.Accuracy[way]) {
				losses = append(losses, row.Accuracy[way].MSFE)
			}
		}
		slices.Sort(losses)
		for i := range cell {
			if row := &cell[i]; competes(row.Accuracy[way]) {
				better, _ := slices.BinarySearch(losses, row.Accuracy[way].MSFE)
				row.Rank[way] = better + 1
				reranked = reranked || row.Rank[way] != row.Rank[trueVintages]
			}
		}
	}
	for i := range cell {
		cell[i].Reranked = reranked
	}
}

// HindsightTable returns the rows of several studies. hindsight is the share of the true MSFE that the third way is without.
func HindsightTable(studies []Hindsight) publish.Table {
	var rows [][]publish.Cell
	for _, h := range studies {
		for _, r := range h.Rows {
			a := r.Accuracy[trueVintages]
			row := []publish.Cell{publish.Text(h.Study), publish.Text(a.Target), publish.Count(a.Horizon), publish.Text(a.Model), publish.Count(a.N)}
			var relative, ranks []publish.Cell
			for way, a := range r.Accuracy {
				row, relative = append(row, publish.Number(a.MSFE)), append(relative, publish.Number(a.RelativeMSFE))
				if ranks = append(ranks, publish.Count(r.Rank[way])); r.Rank[way] == 0 {
					ranks[way] = publish.Number(math.NaN())
				}
			}
			share := publish.Number(1 - r.Accuracy[fullSample].MSFE/a.MSFE)
			rows = append(rows, slices.Concat(row, []publish.Cell{share}, relative, ranks, []publish.Cell{publish.Text(h.note(r))}))
		}
	}
	return publish.TableOf("study,target,horizon,model,n,msfe_true,msfe_today,msfe_full,hindsight,relative_true,relative_today,relative_full,rank_true,rank_today,rank_full,note", rows)
}

func (h Hindsight) note(r HindsightRow) string {
	a := r.Accuracy[trueVintages]
	return words(map[string]bool{
		"simulated": h.Simulated, "pseudo": h.Pseudo, "reranked": r.Reranked, "rebased": a.Rebased+r.Accuracy[todaysData].Rebased > 0,
		"conditional": h.conditional[a.Model], chosenWithHindsight: a.Hindsight, benchmarkWithHindsight: a.AgainstHindsight,
	})
}
