package publish

import (
	"cmp"
	"iter"
	"slices"

	"github.com/vindima/vindima/series"
)

// ReleaseTable returns releases in the plain long form that import reads.
func ReleaseTable(releases iter.Seq[series.Release]) Table {
	return Table{[]string{"series", "period", "vintage", "value"}, func(yield func([]Cell) bool) {
		for r := range releases {
			vintage := Text(r.Vintage.String())
			for i := range r.Series.Len() {
				if !yield([]Cell{Text(r.Name), Text(r.Series.Period(i).String()), vintage, Number(r.Series.Value(i))}) {
					return
				}
			}
		}
	}}
}

// SeriesTable returns one series as periods and values.
func SeriesTable(s series.Series) Table {
	return Table{[]string{"period", "value"}, func(yield func([]Cell) bool) {
		for i := range s.Len() {
			if !yield([]Cell{Text(s.Period(i).String()), Number(s.Value(i))}) {
				return
			}
		}
	}}
}

// PanelTable returns releases of one vintage with a column for each series, and a row for each period of any of them.
func PanelTable(releases []series.Release) Table {
	columns := []string{"period", "vintage"}
	var periods []series.Period
	for _, r := range releases {
		columns = append(columns, r.Name)
		for i := range r.Series.Len() {
			periods = append(periods, r.Series.Period(i))
		}
	}
	slices.SortFunc(periods, func(a, b series.Period) int {
		return cmp.Or(cmp.Compare(a.LastDay(), b.LastDay()), cmp.Compare(b.Frequency(), a.Frequency()))
	})
	periods = slices.Compact(periods)
	return Table{columns, func(yield func([]Cell) bool) {
		for _, p := range periods {
			row := append(make([]Cell, 0, len(columns)), Text(p.String()), Text(releases[0].Vintage.String()))
			for _, r := range releases {
				var cell Cell
				if value, ok := r.Series.At(p); ok {
					cell = Number(value)
				}
				row = append(row, cell)
			}
			if !yield(row) {
				return
			}
		}
	}}
}
