package publish

import (
	"iter"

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
