package publish

import (
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/vindima/vindima/evaluate"
)

const benchmarkInHindsight = "benchmark chosen with hindsight"

func hindsightNote(a evaluate.Accuracy) string {
	if a.Hindsight {
		return "chosen with hindsight"
	}
	return when(a.AgainstHindsight, benchmarkInHindsight)
}

func (r Results) againstHindsight() bool {
	return slices.ContainsFunc(r.Assessment.Tracks, func(t evaluate.Track) bool { return t.AgainstHindsight })
}

// gridMeansTable returns grids.csv.
func (r Results) gridMeansTable() Table {
	const columns = "target,horizon,grid,models,own_sample,msfe,relative_msfe,relative_rmse,median_relative_rmse,best_relative_rmse,log_score,basis,note"
	return NewTable(columns, r.Assessment.Grids, func(g evaluate.OptionMean) []Cell {
		return []Cell{
			Text(g.Target), Count(g.Horizon), Text(g.Grid), Count(g.Models), Count(g.Own), Number(g.MSFE), Number(g.RelativeMSFE), Number(g.RelativeRMSE),
			Number(g.Median), Number(math.Sqrt(g.Best)), Number(g.LogScore), Text(g.Basis.String()), r.labels("; ", when(g.AgainstHindsight, benchmarkInHindsight)),
		}
	})
}

func rule(c evaluate.Choice) string {
	switch {
	case c.BestOfAll:
		return "best_of_all"
	case c.Hindsight:
		return "hindsight"
	}
	return "best_so_far"
}

// choiceTable returns choices.csv.
func (r Results) choiceTable() Table {
	const columns = "target,horizon,rule,model,n,relative_msfe,relative_rmse,mcs_p,models,models_in_mcs,basis,sample,note"
	return NewTable(columns, r.Assessment.Choices, func(c evaluate.Choice) []Cell {
		return []Cell{
			Text(c.Target), Count(c.Horizon), Text(rule(c)), Text(c.Model), Count(c.N), Number(c.RelativeMSFE), Number(math.Sqrt(c.RelativeMSFE)),
			Number(c.ConfidenceP), Count(c.Compared), Count(c.InSet), Text(c.Basis.String()), sample(c.Accuracy),
			r.labels("; ", hindsightNote(c.Accuracy), when(c.Needs > 0, fmt.Sprintf("the confidence set needs %d errors to rule any model out", c.Needs))),
		}
	})
}

// gridsOf returns a target's means of each grid, by horizon, if it has several grids to compare.
func (r Results) gridsOf(target string) [][]evaluate.OptionMean {
	own := slices.DeleteFunc(slices.Clone(r.Assessment.Grids), func(g evaluate.OptionMean) bool { return g.Target != target })
	if all := groups(own, func(g evaluate.OptionMean) string { return g.Grid }); len(all) > 1 {
		return all
	}
	return nil
}

// choicesOf returns a target's choices by rule, and then horizon.
func (r Results) choicesOf(target string) [][]evaluate.Choice {
	own := slices.DeleteFunc(slices.Clone(r.Assessment.Choices), func(c evaluate.Choice) bool { return c.Target != target })
	return groups(own, func(c evaluate.Choice) string { return when(!c.BestOfAll, c.Model) })
}

// writeGridSummary sums up the grids for a terminal, if it could not show every model.
func (r Results) writeGridSummary(w io.Writer, partial bool) error {
	var horizons []int
	columns := "target,grid,models"
	for _, g := range r.Assessment.Grids {
		if !slices.Contains(horizons, g.Horizon) && len(horizons) < mostHorizons {
			horizons, columns = append(horizons, g.Horizon), fmt.Sprintf("%s,h=%d", columns, g.Horizon)
		}
	}
	var rows [][]Cell
	for _, s := range r.Assessment.Standings {
		target, grids := s.Target, r.gridsOf(s.Target)
		add := func(label string, models Cell) {
			rows, target = append(rows, append([]Cell{Text(target), Text(label), models}, make([]Cell, len(horizons))...)), ""
		}
		set := func(horizon int, ratio float64) {
			if i := slices.Index(horizons, horizon); i >= 0 {
				rows[len(rows)-1][3+i] = fixed(ratio, 3)
			}
		}
		for _, grid := range grids {
			add(grid[0].Grid, Count(grid[0].Models))
			for _, g := range grid {
				set(g.Horizon, g.RelativeRMSE)
			}
		}
		for _, choices := range r.choicesOf(s.Target) {
			if c := choices[0]; len(grids) > 0 && (c.Model != r.Benchmark || c.BestOfAll) {
				add("("+when(!c.BestOfAll, c.Model+": ")+when(c.Hindsight, "best in hindsight")+when(!c.Hindsight, "best so far")+")", Cell{})
				for _, c := range choices {
					set(c.Horizon, math.Sqrt(c.RelativeMSFE))
				}
			}
		}
	}
	if !partial || len(rows) == 0 {
		return nil
	}
	if _, err := io.WriteString(w, "\nRelative RMSE: each grid's errors pooled, and what choosing a model earns; grids.csv and choices.csv have more.\n\n"); err != nil {
		return err
	}
	return TableOf(columns, rows).WriteText(w)
}
