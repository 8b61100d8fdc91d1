package publish

import (
	"io"
	"maps"
	"slices"

	"github.com/vindima/vindima/evaluate"
	"github.com/vindima/vindima/publish/internal/typeset"
)

// Files returns how to write each file that the study publishes, by its path within the study's folder.
func (r Results) Files() (map[string]func(io.Writer) error, error) {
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
