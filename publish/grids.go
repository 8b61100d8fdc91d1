package publish

import (
	"fmt"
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
