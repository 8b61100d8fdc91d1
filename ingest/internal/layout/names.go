package layout

import (
	"slices"

	"github.com/vindima/vindima/ingest/internal/grid"
	"github.com/vindima/vindima/ingest/internal/notation"
)

// nameColumns calls each column by its lowest heading or, if the row that heads the periods
// names them all, by that. A heading that is repeated under several others takes those in.
// Any other repeat is someone's workings beside the table, and is told apart by its letter.
func (h head) nameColumns(p *plan, top []grid.Row) {
	naming := slices.IndexFunc(top, func(row grid.Row) bool {
		return isOneOf(row.At(p.period).String(), periodWords) && !slices.ContainsFunc(p.columns, func(c column) bool { return row.At(c.at).Empty() })
	})
	if h.titled(p, sidraTitle) { // there that row names the classification
		naming = none
	}
	type heading struct {
		row  int
		text string
	}
	own, uses := make([]heading, len(p.columns)), map[heading]int{}
	for i, c := range p.columns {
		for k, row := range top {
			if cell := row.At(c.at); !cell.Empty() && (naming < 0 || k == naming) {
				own[i] = heading{k, joined(cell.String())}
			}
		}
		uses[own[i]]++
	}
	taken := map[string]bool{}
	for i := range p.columns {
		c := &p.columns[i]
		c.name, c.aliases = own[i].text, headings(top, c.at)
		if uses[own[i]] > 1 || notation.Words(c.name) == "total" {
			c.name = fullHeading(top, c.at, p.columns[0].at)
		}
		if taken[c.name] {
			h.warnf("a heading is repeated; its first column has the name, and the others add their letter")
			c.name += " (column " + letter(c.at) + ")"
		}
		taken[c.name] = true
	}
}

// above returns a column's heading in a row. A merged cell has its text in its first column only.
func above(row grid.Row, j, first int) string {
	for j > first && row.At(j).Empty() {
		j--
	}
	return row.At(j).String()
}

// fullHeading joins a column's headings and those that are merged over it.
func fullHeading(top []grid.Row, j, first int) string {
	var parts []string
	for _, row := range top {
		parts = append(parts, above(row, j, first))
		for k := j; k > first; k-- { // a lower heading does not reach past the start of this one
			if !row.At(k).Empty() {
				first = k
			}
		}
	}
	return joined(parts...)
}
