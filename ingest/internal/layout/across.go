package layout

import (
	"slices"

	"github.com/vindima/vindima/ingest/internal/grid"
)

// across recognises a table with periods in a row of its header, and a series in each row below.
func (h head) across() (*plan, error) {
	for i, row := range h.rows {
		first := slices.IndexFunc(row.Cells, func(c grid.Cell) bool {
			label, ok := h.label(c)
			return ok && plausible(label)
		})
		if isTitle := first == 0 && !h.isLabel(row.At(1)); first < 0 || isTitle || slices.ContainsFunc(row.Cells[first:], func(c grid.Cell) bool { return isNumber(c) && !h.isLabel(c) }) {
			continue
		}
		p := newPlan("a row for each series")
		p.dates, p.sparse = i, true
		for p.start = i + 1; p.start < min(len(h.rows), i+tallestHeader); p.start++ {
			if cells := h.rows[p.start].Cells; len(cells) <= first || !slices.ContainsFunc(cells[first:], isText) || slices.ContainsFunc(cells[first:], isNumber) {
				break
			}
		}
		if !slices.ContainsFunc(h.rows[p.start:min(len(h.rows), p.start+3)], func(row grid.Row) bool {
			return len(row.Cells) > first && slices.ContainsFunc(row.Cells[first:], isNumber) && (first == 0 || !h.isDate(row.At(0)))
		}) {
			continue
		}
		for j := range first {
			if own := headings(h.rows[max(0, i-1):p.start], j); h.has(p.start, j, isText) && !anyIsOneOf(own, aboutWords) && !anyIsOneOf(own, sidraStubs) || anyIsOneOf(own, seriesWords) {
				p.names = append(p.names, j)
			}
		}
		return p, h.datesAcross(p, first)
	}
	return nil, nil
}

// datesAcross gives each column its period, and a name if there are further headings under that.
func (h head) datesAcross(p *plan, first int) error {
	top := h.rows[p.dates:p.start]
	p.headed = headed(top)
	var groups grid.Row // the row above the periods, if it sets several series side by side
	if p.dates > 0 {
		if row := h.rows[p.dates-1]; len(row.Cells) > first+1 && !row.At(first).Empty() && slices.ContainsFunc(row.Cells[first+1:], isText) {
			groups = row
		}
	}
	for j := range p.headed {
		if j < first {
			p.headed[j] = true
		}
		if j < first || !p.headed[j] {
			continue
		}
		c, below := column{at: j, period: above(top[0], j, first)}, headings(top[1:], j)
		if len(below) > 0 && h.isDate(grid.Cell{Text: withinYear(c.period, below[0], "")}) {
			c.period, below = withinYear(c.period, below[0], ""), below[1:]
		}
		c.aliases = append([]string{above(groups, j, first)}, below...)
		c.name = joined(c.aliases...)
		if !h.isLabel(grid.Cell{Text: c.period}) {
			if looksLikeDate(c.period) {
				return h.errorf(p.dates, "%w", notAPeriod(c.period))
			}
			h.warnf("the column %q is no period, and is left out", c.period)
			continue
		}
		p.columns = append(p.columns, c)
	}
	return nil
}
