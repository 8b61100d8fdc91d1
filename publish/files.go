package publish

import (
	"io"
	"maps"
	"slices"

	"github.com/vindima/vindima/evaluate"
	"github.com/vindima/vindima/publish/internal/typeset"
)

// files returns all that a study publishes.
func (r Results) files() (folder, error) {
	tables := map[string]Table{
		"forecasts.csv":        r.fleetingForecasts(),
		"accuracy.csv":         r.AccuracyTable(),
		"tests.csv":            r.testTable(r.Assessment.Tracks),
		"breakdown.csv":        r.breakdownTable(),
		"options.csv":          r.optionTable(),
		"grids.csv":            r.gridMeansTable(),
		"choices.csv":          r.choiceTable(),
		"revisions.csv":        r.ofEachTarget(editionTable),
		"revision_summary.csv": r.ofEachTarget(RevisionSummaryTable),
		"transforms.csv":       r.decisionTable(),
		"left_out.csv":         r.omissionTable(),
		"news.csv":             r.newsTable(),
		"failures.csv":         failureTable(r.Failures),
		"doubts.csv":           failureTable(r.Doubts),
		"skipped.csv":          remarkTable(r.Skipped),
		"warnings.csv":         remarkTable(r.Warnings),
	}
	r.addIndexTables(tables)
	if len(r.Maintenance) > 0 {
		tables["maintenance.csv"] = r.maintenanceTable()
	}
	report := newReport(r)
	title, points, densities := report.title(), append(report.gridTables(), report.ofEach(report.pointTable)...), report.ofEach(report.densityTable)
	files := folder{
		"forecasts.parquet": func(w io.Writer) error {
			return r.fleetingForecasts().WriteParquet(w, "model", "target", "origin", "period", "outturn_vintage", "basis", "flags")
		},
		"tables.md":  func(w io.Writer) error { return typeset.WriteMarkdown(w, title, slices.Concat(points, densities)) },
		"tables.tex": func(w io.Writer) error { return typeset.WriteLaTeX(w, title, slices.Concat(points, densities)) },
		"tables.xlsx": func(w io.Writer) error {
			shown := slices.DeleteFunc(slices.Clone(r.Assessment.Tracks), func(t evaluate.Track) bool { return !slices.Contains(report.horizons, t.Horizon) })
			featured := NewTable(accuracyColumns, shown, func(t evaluate.Track) []Cell { return r.accuracyRow(t.Accuracy) })
			return typeset.WriteWorkbook(w, title, []typeset.Sheet{
				{Name: report.Word("Relative MSFE"), Tables: points}, {Name: report.Word("Log scores"), Tables: densities},
				{Name: "accuracy", Tables: plain(featured)}, {Name: "tests", Tables: plain(r.testTable(shown))},
			})
		},
	}
	inTurn(files, "forecasts.parquet", "tables.xlsx")
	for name, table := range tables {
		files[name] = table.WriteCSV
	}
	files[ProvenanceFile] = r.Provenance.write
	page, err := report.files(slices.Sorted(maps.Keys(files)))
	maps.Copy(files, report.trailFiles())
	maps.Copy(files, page)
	return files, err
}

// plain returns a table as it is, for a sheet of its own.
func plain(t Table) []typeset.Table {
	return []typeset.Table{{Head: t.Columns, Rows: entries(t, func(int) int { return typeset.AsIs })}}
}

func entries(t Table, decimals func(column int) int) (rows [][]typeset.Entry) {
	for cells := range t.Rows {
		row := make([]typeset.Entry, len(cells))
		for j, cell := range cells {
			if row[j] = userText(cell.text); cell.numeric {
				row[j] = typeset.Number(cell.number, decimals(j))
			}
		}
		rows = append(rows, row)
	}
	return rows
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

// ofEachTarget joins a table of the revisions of each target that has any.
func (r Results) ofEachTarget(table func(*evaluate.Triangle) Table) Table {
	return Table{slices.Concat([]string{"target"}, table(&evaluate.Triangle{}).Columns, []string{"flags"}), func(yield func([]Cell) bool) {
		for _, t := range r.Targets {
			if t.Revisions == nil || !t.Revisions.Revised() {
				continue
			}
			for row := range table(t.Revisions).Rows {
				if !yield(slices.Concat([]Cell{Text(t.Name)}, row, []Cell{r.labels(" ", when(t.Revisions.Rebased, "rebased"))})) {
					return
				}
			}
		}
	}}
}
