package layout

import (
	"slices"

	"github.com/vindima/vindima/ingest/internal/grid"
	"github.com/vindima/vindima/ingest/internal/notation"
)

// tallestHeader is the most rows of headings that are read.
const tallestHeader = 4

// down recognises a table with dates down one of its first columns. Across, it
// may have series, the other dates of a triangle, or the months of a year.
func (h head) down() (*plan, error) {
	p := newPlan("a column for each series")
	if !h.findDates(p) {
		return nil, nil
	}
	top := h.headerRows(p)
	if len(top) == 0 {
		return nil, nil
	}
	// A first row of values whose date is mistyped would pass for a row of headings.
	lowest := top[len(top)-1]
	if corner := lowest.At(p.period).String(); len(top) > 1 && corner != "" && !beginsWithOneOf(corner, periodWords) && !beginsWithOneOf(corner, vintageWords) &&
		slices.ContainsFunc(lowest.Cells, func(c grid.Cell) bool { return isNumber(c) && !h.isLabel(c) }) {
		return nil, h.table.Errorf(lowest.Line, "%w", notAPeriod(corner))
	}
	p.headed = headed(top)
	if err := h.sortColumns(p, top); err != nil || len(p.columns) == 0 {
		return nil, err
	}
	if isTriangle, err := h.triangle(p, top); isTriangle || err != nil {
		return p, err
	}
	if p.period == none {
		return nil, h.errorf(p.start-1, "there are vintages but no periods; add a column named period")
	}
	if !h.monthsAcross(p, top[len(top)-1]) {
		h.nameColumns(p, top)
	}
	return p, nil
}

// findDates sets the plan's column of dates and its first row of values.
func (h head) findDates(p *plan) bool {
	for p.period = 0; p.period < stubWidth; p.period++ {
		for p.start = 0; p.start < len(h.rows); p.start++ {
			row := h.rows[p.start]
			if !h.isLabel(row.At(p.period)) {
				continue
			}
			if p.start > 0 {
				p.partUnit = partWords[notation.Words(h.rows[p.start-1].At(p.period+1).String())]
			}
			if part := row.At(p.period + 1); !h.isDate(row.At(p.period)) && !h.isLabel(part) && (isText(part) || p.partUnit != "") &&
				h.isDate(grid.Cell{Text: withinYear(row.At(p.period).String(), part.String(), p.partUnit)}) && slices.ContainsFunc(row.Cells[p.period+1:], isNumber) {
				p.part = p.period + 1
				return true
			}
			if h.beginsRun(p.start, p.period) {
				return true
			}
		}
	}
	return false
}

// beginsRun reports whether a label is the first of a column of them, and not a date in a title or a number like a year.
func (h head) beginsRun(i, j int) bool {
	first, _ := h.label(h.rows[i].At(j))
	hasValues := slices.ContainsFunc(h.rows[i].Cells[j+1:], isNumber)
	own := headings(h.rows[max(0, i-tallestHeader):i], j)
	run, previous := 1, first
	for _, row := range h.rows[i+1 : min(len(h.rows), i+10)] {
		next, ok := h.label(row.At(j))
		if !ok || next.Weak && (!first.Weak && !hasValues || next.Year() > previous.Year()+10 || next.Year() < previous.Year()-10) {
			break
		}
		run, previous = run+1, next
	}
	if anyIsOneOf(own, periodWords) && (hasValues || run > 1 || i == len(h.rows)-1) {
		return true
	}
	if first.Weak {
		return plausible(first) && !anyIsOneOf(own, seriesWords) && hasValues && run >= min(3, max(2, len(h.rows)-i))
	}
	return run > 1 || hasValues && i > 0
}

// headerRows returns the rows of headings above the values, top first.
func (h head) headerRows(p *plan) (top []grid.Row) {
	for i := p.start - 1; i >= 0 && len(top) < tallestHeader; i-- {
		row := h.rows[i]
		corner := row.At(p.period).String()
		filled := slices.IndexFunc(row.Cells, func(c grid.Cell) bool { return !c.Empty() })
		alone := !slices.ContainsFunc(row.Cells[filled+1:], func(c grid.Cell) bool { return !c.Empty() })
		switch {
		case beginsWithOneOf(corner, aboutWords):
		case !alone || filled > p.period || isOneOf(corner, periodWords):
			top = slices.Insert(top, 0, row)
		case len(top) > 0:
			return top // a title
		}
	}
	return top
}

// headings returns a column's own cells in the header, top first.
func headings(top []grid.Row, j int) (all []string) {
	for _, row := range top {
		if cell := row.At(j); !cell.Empty() {
			all = append(all, cell.String())
		}
	}
	return all
}

func anyIsOneOf(cells, list []string) bool {
	return slices.ContainsFunc(cells, func(cell string) bool { return isOneOf(cell, list) })
}

// sortColumns finds which of the other columns give the vintage, the series and the values.
func (h head) sortColumns(p *plan, top []grid.Row) error {
	dates := p.period
	if lowest := top[len(top)-1].At(dates).String(); isOneOf(lowest, vintageWords) {
		p.period, p.vintage = none, dates
	}
	first := h.rows[p.start]
	for j := range max(len(p.headed), len(first.Cells)) {
		own := headings(top, j)
		if len(p.columns) > 0 && len(own) == 0 && h.isDate(first.At(j)) {
			h.leaveOutFrom(p, j)
			break
		}
		if j == dates || j == p.part || len(own) == 0 {
			continue
		}
		switch numbers, texts := h.has(p.start, j, isNumber), isText(first.At(j)); {
		case p.vintage == none && anyIsOneOf(own, vintageWords) && h.isLabel(first.At(j)) && !h.isVintageHeading(top[len(top)-1].At(j)):
			p.vintage = j
		case p.period == none && (h.isDate(first.At(j)) || anyIsOneOf(own, periodWords)):
			p.period = j
		case anyIsOneOf(own, words("datafim, unnamed 0")) || j < dates && anyIsOneOf(own, sidraStubs):
		case len(p.columns) > 0 && h.isLabel(first.At(j)) && (anyIsOneOf(own, periodWords) || h.isDate(first.At(j))) && h.has(p.start, j+1, isNumber):
			h.leaveOutFrom(p, j)
			return nil
		case beginsWithOneOf(own[len(own)-1], periodWords) && h.repeatsPeriod(p, j):
		case h.isDate(first.At(j)):
			if p.vintage == none && h.Vintage.IsZero() {
				return h.errorf(p.start-1, "the column %q has dates; if they are the vintages, name it vintage, and otherwise remove it or give --vintage", joined(own...))
			}
		case anyIsOneOf(own, seriesWords) && (j < dates || !numbers) || texts && !numbers && j < dates:
			p.names, p.sparse = append(p.names, j), true
		case texts && !numbers && h.mostlyText(p.start, j) && len(p.headed) > 2:
			h.warnf("the column %q has no numbers, and is left out", joined(own...))
		default:
			p.columns = append(p.columns, column{at: j})
		}
	}
	if len(p.columns) == 0 && dates == 0 && isNumber(first.At(1)) && !slices.ContainsFunc(first.Cells[2:], isNumber) {
		p.columns, p.headed = []column{{at: 1}}, []bool{true, true} // the one column of values has no heading
	}
	return nil
}

// leaveOutFrom ends a table at another column of dates: the values beyond it belong to those.
func (h head) leaveOutFrom(p *plan, j int) {
	h.warnf("the columns from %s on have dates of their own, and are left out; to import them, save them as a table by itself", letter(j))
	p.width = j
}

// repeatsPeriod reports whether a column is the period once more, in words or as a code.
func (h head) repeatsPeriod(p *plan, j int) bool {
	first := h.rows[p.start]
	period, hasPeriod := h.label(grid.Cell{Text: p.periodOf(first, "")})
	again, ok := h.label(first.At(j))
	return ok && hasPeriod && again.Year() == period.Year() && (again.Weak || period.Weak || again.Rough(0).FirstDay() == period.Rough(0).FirstDay())
}

// plausible reports whether a label that is a number too can be taken for a date without a heading that says so.
func plausible(l notation.Label) bool { return l.Year() >= 1800 && l.Year() <= 2200 }

// mostlyText tells a column of remarks from one of numbers that cannot be read, which must be refused.
func (h head) mostlyText(from, j int) bool {
	return !h.has(from, j, func(c grid.Cell) bool {
		digits := 0
		for _, r := range c.Text {
			if r >= '0' && r <= '9' {
				digits++
			}
		}
		return 3*digits > len(c.Text)
	})
}

// monthsAcross recognises a table with a row for each year, and its months or quarters across.
func (h head) monthsAcross(p *plan, header grid.Row) bool {
	var parts []column
	for _, c := range p.columns {
		if c.part = header.At(c.at).String(); !h.isLabel(header.At(c.at)) && h.isDate(grid.Cell{Text: withinYear(h.rows[p.start].At(p.period).String(), c.part, "")}) {
			parts = append(parts, c)
		}
	}
	if len(parts) < 4 || p.part != none {
		return false
	}
	if len(parts) < len(p.columns) {
		h.notef("the columns that are not months or quarters are left out")
	}
	p.kind, p.columns = "a row for each year", parts
	return true
}
