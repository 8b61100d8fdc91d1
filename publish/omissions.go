package publish

import (
	"slices"

	"github.com/vindima/vindima/publish/internal/typeset"
	"github.com/vindima/vindima/series"
)

// An Omission is a series of a panel that models went without at one origin.
type Omission struct {
	Origin         series.Date
	Series, Reason string
}

func (r Results) omissionTable() Table {
	return NewTable("origin,series,reason", r.LeftOut, func(o Omission) []Cell {
		return []Cell{Text(o.Origin.String()), Text(o.Series), Text(o.Reason)}
	})
}

func (p *report) leftOutTable() typeset.Table {
	var rows [][]typeset.Entry
	for _, all := range groups(p.LeftOut, func(o Omission) string { return o.Series }) {
		first, last := all[0], all[len(all)-1]
		origins := slices.CompactFunc(slices.Clone(all), func(a, b Omission) bool { return a.Origin == b.Origin })
		rows = append(rows, []typeset.Entry{
			typeset.Text(Printable(first.Series)), count(len(origins)), typeset.Text(p.Date(first.Origin)), typeset.Text(p.Date(last.Origin)), typeset.Text(Printable(last.Reason)),
		})
	}
	return p.table(p.Word("Series left out of the panel"), p.Words("Series|Origins|First|Last|Last reason"), rows, p.Word("left_out.csv has every origin."))
}
