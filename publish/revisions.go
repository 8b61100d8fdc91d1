package publish

import (
	"math"
	"slices"

	"github.com/vindima/vindima/evaluate"
)

// FirstReleaseTable sets each period's first release beside its latest value.
func FirstReleaseTable(t *evaluate.Triangle) Table {
	return NewTable("period,first_vintage,first,latest,revision", t.Periods, func(h evaluate.History) []Cell {
		first := h.Editions[0]
		return []Cell{Text(h.Period.String()), Text(first.Vintage.String()), Number(first.Value), Number(h.Latest()), Number(h.Latest() - first.Value)}
	})
}

// TriangleTable has a row for each period and a column for each vintage.
func TriangleTable(t *evaluate.Triangle) Table {
	columns := "period"
	for _, day := range t.Vintages {
		columns += "," + day.String()
	}
	return NewTable(columns, t.Periods, func(h evaluate.History) []Cell {
		row := []Cell{Text(h.Period.String())}
		for _, day := range t.Vintages {
			row = append(row, Number(h.AsOf(day)))
		}
		return row
	})
}

// editionTable is the triangle without its repeats: each first release, and each change.
func editionTable(t *evaluate.Triangle) Table {
	var rows [][]Cell
	for _, h := range t.Periods {
		before := math.NaN()
		for _, e := range h.Editions {
			rows, before = append(rows, []Cell{Text(h.Period.String()), Text(e.Vintage.String()), Number(e.Value), Number(e.Value - before)}), e.Value
		}
	}
	return TableOf("period,vintage,value,revision", rows)
}

// RevisionSummaryTable has a row for each age, and one for the latest values.
func RevisionSummaryTable(t *evaluate.Triangle) Table {
	const columns = "age,n,mean,mean_absolute,sign_changes,mean_p,news_slope,news_p,noise_slope,noise_p,note"
	return NewTable(columns, t.Summary(), func(r evaluate.Revisions) []Cell {
		age := Text("latest")
		if r.Age > 0 {
			age = Count(r.Age)
		}
		return []Cell{
			age, Count(r.N), Number(r.Mean), Number(r.MeanAbsolute), Count(r.SignChanges), Number(r.Bias.P),
			Number(r.News.Estimate), Number(r.News.P), Number(r.Noise.Estimate), Number(r.Noise.P), Text(r.News.Note),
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
