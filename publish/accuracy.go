package publish

import (
	"math"

	"github.com/vindima/vindima/evaluate"
)

const accuracyColumns = "target,horizon,model,n,bias,mae,msfe,rmse,relative_msfe,relative_rmse,log_score,crps,dm_p,basis,sample,late_outturns,rebased,note," +
	"mcs_p,hit_rate,coverage_68,coverage_90,log_score_diff,log_score_p"

// AccuracyTable returns accuracy.csv.
func (r Results) AccuracyTable() Table { return NewTable(accuracyColumns, r.Accuracy, r.accuracyRow) }

func (r Results) accuracyRow(a evaluate.Accuracy) []Cell {
	row := []Cell{
		Text(a.Target), Count(a.Horizon), Text(a.Model), Count(a.N), Number(a.Bias), Number(a.MAE), Number(a.MSFE), Number(math.Sqrt(a.MSFE)),
		Number(a.RelativeMSFE), Number(math.Sqrt(a.RelativeMSFE)), Number(a.LogScore), Number(a.CRPS), Number(a.DieboldMariano.P),
		Text(a.Basis.String()), sample(a), Count(a.Late), Count(a.Rebased), r.labels("; ", r.conditional(a.Model), hindsightNote(a), a.DieboldMariano.Note),
		Number(a.ConfidenceP), Number(a.HitRate), Number(a.Coverage68), Number(a.Coverage90), Number(a.LogScoreGain), Number(a.LogScoreTest.P),
	}
	if a.Horizon == 0 { // the horizons are pooled
		row[1] = Cell{}
	}
	return row
}

func sample(a evaluate.Accuracy) Cell {
	if a.Own {
		return Text("own")
	}
	return Text("common")
}

// RelativeTable returns the relative MSFEs of several studies, one to a row.
func RelativeTable(studies []Results) Table {
	var rows [][]Cell
	for _, r := range studies {
		for _, a := range r.Accuracy {
			rows = append(rows, []Cell{
				Text(r.Study), Text(a.Target), Count(a.Horizon), Text(a.Model), Count(a.N), Number(a.MSFE), Number(a.RelativeMSFE),
				Text(a.Basis.String()), sample(a), r.labels("; ", r.conditional(a.Model), hindsightNote(a)),
			})
		}
	}
	return TableOf("study,target,horizon,model,n,msfe,relative_msfe,basis,sample,note", rows)
}

func (r Results) testTable(tracks []evaluate.Track) Table {
	var rows [][]Cell
	for _, t := range tracks {
		for _, c := range t.Checks {
			lags := Cell{}
			if Number(c.P).numeric {
				lags = Count(c.Lags)
			}
			rows = append(rows, []Cell{
				Text(t.Target), Count(t.Horizon), Text(t.Model), Text(c.Name), Text(c.Against), Count(c.N), Number(c.Estimate), Number(c.StdError),
				Number(c.Statistic), Number(c.P), Number(c.AsymptoticP), lags, Text(t.Basis.String()), r.labels("; ", r.conditional(t.Model), c.Note),
			})
		}
	}
	return TableOf("target,horizon,model,test,against,n,estimate,std_error,statistic,p,p_asymptotic,lags,basis,note", rows)
}

func (r Results) breakdownTable() Table {
	return NewTable("by,group,"+accuracyColumns, r.Assessment.Breakdown, func(p evaluate.Part) []Cell {
		group := p.Group
		if p.By == evaluate.ByOutturn && group[0] == '+' { // which a spreadsheet would take for a formula
			group = "first" + group
		}
		return append([]Cell{Text(p.By), Text(group)}, r.accuracyRow(p.Accuracy)...)
	})
}

func (r Results) optionTable() Table {
	const columns = "target,horizon,grid,option,value,models,msfe,relative_msfe,relative_rmse,log_score,best_relative_msfe,basis,note"
	return NewTable(columns, r.Assessment.Options, func(o evaluate.OptionMean) []Cell {
		return []Cell{
			Text(o.Target), Count(o.Horizon), Text(o.Grid), Text(o.Option), Text(o.Value), Count(o.Models), Number(o.MSFE),
			Number(o.RelativeMSFE), Number(o.RelativeRMSE), Number(o.LogScore), Number(o.Best), Text(o.Basis.String()), r.labels("; ", when(o.AgainstHindsight, benchmarkInHindsight)),
		}
	})
}
