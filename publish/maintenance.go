package publish

import (
	"math"
	"slices"
	"strconv"

	"github.com/vindima/vindima/evaluate"
	"github.com/vindima/vindima/publish/internal/typeset"
)

// maintenanceTable returns maintenance.csv.
func (r Results) maintenanceTable() Table {
	const columns = "target,period,model,n,mae,rmse,mape,relative_msfe,daily_mae,daily_rmse,daily_mape,daily_relative_msfe,basis,note"
	loss := func(l evaluate.Loss) []Cell {
		return []Cell{Number(l.MAE), Number(math.Sqrt(l.MSFE)), Number(l.MAPE), Number(l.RelativeMSFE)}
	}
	return NewTable(columns, r.Maintenance, func(a evaluate.PeriodAccuracy) []Cell {
		return slices.Concat([]Cell{Text(a.Target), Count(a.Period), Text(a.Model), Count(a.N)}, loss(a.Mean), loss(a.Daily),
			[]Cell{Text(a.Basis.String()), r.labels("; ", r.conditional(a.Model))})
	})
}

// periodTable has the maintenance periods down and the models across, with the best of each period in bold.
func (p *report) periodTable(s *subject, title string, of func(evaluate.PeriodAccuracy) evaluate.Loss) typeset.Table {
	head := []string{p.Word("Period")}
	for _, model := range s.listed {
		head = append(head, Printable(model))
	}
	own := slices.DeleteFunc(slices.Clone(p.Maintenance), func(a evaluate.PeriodAccuracy) bool { return a.Target != s.Name })
	var rows [][]typeset.Entry
	for _, period := range groups(own, func(a evaluate.PeriodAccuracy) string { return strconv.Itoa(a.Period) }) {
		row, best, least := slices.Repeat([]typeset.Entry{ratio(math.NaN())}, len(head)), 0, math.Inf(1)
		for _, a := range period {
			if j := 1 + slices.Index(s.listed, a.Model); j > 0 {
				row[j] = typeset.Number(of(a).MAPE, 2)
				if row[j].Marks = basisMark(a.Basis) + p.conditionalMark(a.Model); of(a).MAPE < least {
					best, least = j, of(a).MAPE
				}
			}
		}
		row[best].Bold, row[0] = true, count(period[0].Period)
		rows = append(rows, row)
	}
	return p.table(title, head, rows, p.Word("Period 1 is the first whole maintenance period after the last known day. The best is in bold. maintenance.csv has other measures."))
}

func (p *report) periodTables(into *section, s *subject) {
	into.table(s.scope(), "maintenance", true, p.periodTable(s, p.Text("%s: mean absolute error of a maintenance period's mean, in %%", s.name),
		func(a evaluate.PeriodAccuracy) evaluate.Loss { return a.Mean }))
	into.table(s.scope(), "maintenance-days", true, p.periodTable(s, p.Text("%s: mean absolute error of a maintenance period's days, in %%", s.name),
		func(a evaluate.PeriodAccuracy) evaluate.Loss { return a.Daily }))
}
