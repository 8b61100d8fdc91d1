package layout

import (
	"cmp"
	"slices"
	"strings"

	"github.com/vindima/vindima/ingest/internal/grid"
	"github.com/vindima/vindima/ingest/internal/notation"
)

// A header is one row of headings, as [notation.Words] gives them.
type header []string

func headerOf(row grid.Row) header {
	h := make(header, len(row.Cells))
	for j, cell := range row.Cells {
		h[j] = notation.Words(cell.String())
	}
	return h
}

// find returns the column with the first of the headings that is there, or none.
func (h header) find(headings ...string) int {
	for _, heading := range headings {
		if j := slices.Index(h, heading); j >= 0 {
			return j
		}
	}
	return none
}

// long recognises a table with one value in each row, by its headings.
func (h head) long() (*plan, error) {
	for i, row := range h.rows {
		if slices.ContainsFunc(row.Cells, isNumber) && slices.ContainsFunc(row.Cells[:min(len(row.Cells), stubWidth)], h.isDate) {
			break // data have begun
		}
		names := headerOf(row)
		if names.find(periodWords...) == none {
			continue
		}
		p := newPlan("long table")
		p.long, p.start, p.headed = true, i+1, headed(h.rows[i:i+1])
		p.period, p.vintage, p.until = names.find(periodWords...), names.find(vintageWords...), names.find(untilWords...)
		if p.changes = p.vintage != none && (p.until != none || strings.HasPrefix(names[p.vintage], "realtime start")); p.changes {
			p.kind = "ALFRED, by real-time period"
		}
		if year := names.find(yearWords...); year != none && partWords[names[p.period]] != "" && !h.has(p.start, p.period, h.isLabel) {
			p.period, p.part, p.partUnit = year, p.period, partWords[names[p.period]]
		}
		if h.focusRows(p, names) || h.sidraRows(p, names) || h.oecdRows(p, names) {
			return p, nil
		}
		if isLong, err := h.anyRows(p, names); isLong || err != nil {
			return p, err
		}
	}
	return nil, nil
}

// valueColumn makes the column a plan's only one. It has no name of its own, but --column may call it by its heading.
func (h head) valueColumn(p *plan, j int) {
	p.columns = []column{{at: j, aliases: []string{h.rows[p.start-1].At(j).String()}}}
}

// anyRows completes the plan of a long table from no publisher in particular, and reports whether it is one.
func (h head) anyRows(p *plan, names header) (bool, error) {
	row, name, value := p.start-1, names.find(seriesWords...), names.find(valueWords...)
	if j := slices.Index(names, notation.Words(h.Column)); h.Column != "" && j >= 0 && (value != none || name != none) && h.has(p.start, j, isNumber) {
		value = j
	}
	if name != none && names[name] != "series" && h.Series != "" && len(h.Only) == 0 && h.Column == "" && names[p.period] == "period" {
		name = none // --series says that there is one
	}
	var others []int
	for j, heading := range names {
		if heading != "" && slices.Index(names, heading) < j && value != none {
			return false, h.errorf(row, "the column %q appears twice; remove one", heading)
		}
		if heading != "" && heading != "datafim" && heading != "unnamed 0" && !slices.Contains([]int{p.period, p.part, p.vintage, p.until, name, value}, j) {
			others = append(others, j)
		}
	}
	if value == none && p.changes && len(others) > 0 {
		for _, j := range others {
			p.columns = append(p.columns, column{at: j, name: h.rows[row].At(j).String()})
		}
		return true, nil
	}
	p.plain = names[p.period] == "period" && (names.find("value") != none || names.find("series") != none)
	if value == none && (!p.plain || h.Column != "" || len(others) > 1 || len(others) == 1 && h.isVintageHeading(h.rows[row].At(others[0]))) {
		return false, nil
	}
	for _, j := range others {
		heading := h.rows[row].At(j).String()
		switch undated := p.vintage == none && h.Vintage.IsZero(); {
		case !p.plain && name == none && undated && h.Column == "" && h.has(p.start, j, isNumber):
			return false, nil // one series of several is called "value"
		case value == none || undated && (p.plain || h.has(p.start, j, h.isDate)):
			// It may be a misspelt or renamed vintage, and taking today instead would be wrong in silence.
			return false, h.errorf(row, "unknown column %q; the columns are series, period, vintage and value, so rename or remove it", strings.ToLower(heading))
		}
		h.notef("the column %q is left out", heading)
		p.ignored = cmp.Or(p.ignored, heading)
	}
	if value == none {
		return false, h.errorf(row, `there is no column named "value"; add it to the header`)
	}
	if name != none {
		p.names = []int{name}
	}
	h.valueColumn(p, value)
	return true, nil
}

// focusRows recognises the Focus survey as Olinda gives it.
func (h head) focusRows(p *plan, names header) bool {
	survey, indicator := names.find("data"), names.find("indicador")
	if survey == none || survey == p.period || indicator == none || names.find("mediana", "media") == none {
		return false
	}
	p.kind, p.vintage, p.names = "Focus survey, long", survey, []int{indicator, names.find("indicadordetalhe")}
	p.surveys, p.quarters, p.ungrouped, p.order = true, true, true, notation.DayFirst
	h.valueColumn(p, names.find(cmp.Or(notation.Words(h.Column), "mediana"), "mediana", "media"))
	h.notef("the values are those of the column %q; --column picks another", p.columns[0].aliases[0])
	if base := names.find("basecalculo"); base != none && h.has(p.start, base, func(c grid.Cell) bool { return c.String() != "1" }) {
		p.keep = func(row grid.Row) bool { return row.At(base).String() != "1" }
		h.notef("the rows with baseCalculo 1, for the last five days' forecasts, are left out")
	}
	return true
}

// sidraRows recognises a reply of SIDRA's or of Agregados, and names each series by all its dimensions.
func (h head) sidraRows(p *plan, names header) bool {
	if names.find("valor") == none || names.find("variavel") == none || names.find("unidade de medida") == none {
		return false
	}
	p.kind, p.dashIsZero, p.ungrouped, p.indexColumn = "SIDRA, long", true, true, names.find("unidade de medida")
	for j, heading := range names {
		if heading != "" && j != p.period && !strings.HasSuffix(heading, "codigo") && !slices.Contains(words("valor, unidade de medida, nivel territorial"), heading) {
			p.names = append(p.names, j)
		}
	}
	h.valueColumn(p, names.find("valor"))
	return true
}

// oecdRows recognises the CSV of the OECD's revisions database.
func (h head) oecdRows(p *plan, names header) bool {
	if names[p.period] != "time period" || names.find("obs value") == none || names.find("ref area") == none {
		return false
	}
	p.kind, p.ungrouped = "OECD", true
	for _, dimension := range words("ref area, freq, measure, unit measure, activity") {
		p.names = append(p.names, names.find(dimension))
	}
	h.valueColumn(p, names.find("obs value"))
	return true
}
