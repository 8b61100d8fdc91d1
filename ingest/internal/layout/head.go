package layout

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/vindima/vindima/ingest/internal/grid"
	"github.com/vindima/vindima/ingest/internal/notation"
)

// The headings that say what a column is, as [notation.Words] gives them. In each list the earlier wins.
var (
	periodWords = words("period, periodo, time period, observation date, period start date, reference period, periodo de referencia, " +
		"datareferencia, data referencia, data de referencia, referencia, ref date, reference date, obs date, valdata, sasdate, date, data, time, " +
		"datetime, mes ano, competencia, dia, day, trimestre movel, mes, month, trimestre, quarter, ano, year, " +
		"data dd mm aaaa, data mm aaaa, data aaaa, date dd mm yyyy, date mm yyyy")
	vintageWords = words("vintage, vintage date, vintage dates, vintages, realtime start, realtime start date, safra, safras, release, release date, " +
		"pub date, publication date, published, edition, edicao, divulgacao, data de divulgacao, data divulgacao, data da divulgacao, " +
		"publicacao, data de publicacao, as of, asof")
	untilWords  = words("realtime end, realtime end date")
	valueWords  = words("value, valor, obs value, valvalor, values, valores")
	seriesWords = words("series, serie, series id, series name, sercodigo, variable, variavel, indicator, indicador, id, code, codigo, name, nome")
	yearWords   = words("ano, year")
	// partWords has the letter of each part of a year.
	partWords = map[string]string{"mes": "M", "month": "M", "trimestre": "Q", "quarter": "Q"}
	// aboutWords begin a row that says something about each column.
	aboutWords = words("transform, transformation, transformacao, tcode, factors, unit, units, unidade, unidades")
	// sidraStubs head the codes that SIDRA can put before the name of a place.
	sidraStubs = words("cod, nivel")
	// footerWords begin a row below the data that may have numbers.
	footerWords = words("fonte, fontes, source, sources, nota, notas, note, notes, total, soma, sum, media, mean, average")
)

func words(list string) []string { return strings.Split(list, ", ") }

func isOneOf(cell string, list []string) bool { return slices.Contains(list, notation.Words(cell)) }

func beginsWithOneOf(cell string, list []string) bool {
	text := notation.Words(cell) + " "
	return slices.ContainsFunc(list, func(word string) bool { return strings.HasPrefix(text, word+" ") })
}

func isNumber(c grid.Cell) bool {
	if c.Numeric || notation.Missing(c.Text) {
		return c.Numeric
	}
	_, err := notation.ParseNumber(c.Text)
	return err == nil
}

func isText(c grid.Cell) bool { return !notation.Missing(c.Text) && !isNumber(c) }

// A head is the first rows of a table, from which its layout is recognised.
type head struct {
	*reader
	table *grid.Table
	rows  []grid.Row
}

// stubWidth is how far from the left a column of periods is looked for.
const stubWidth = 12

func (h head) label(c grid.Cell) (notation.Label, bool) {
	return notation.ParseLabel(c.String(), h.thisYear)
}

func (h head) isLabel(c grid.Cell) bool {
	_, ok := h.label(c)
	return ok
}

// isDate reports whether a cell is a label and cannot be a number.
func (h head) isDate(c grid.Cell) bool {
	l, ok := h.label(c)
	return ok && !l.Weak
}

func (h head) errorf(row int, format string, args ...any) error {
	return h.table.Errorf(h.rows[row].Line, format, args...)
}

// has reports whether any cell of a column, from a row on, is of some sort.
func (h head) has(from, column int, sort func(grid.Cell) bool) bool {
	return slices.ContainsFunc(h.rows[from:], func(row grid.Row) bool { return sort(row.At(column)) })
}

var errNoHeader = errors.New("there is no header")

// recognise returns the plan of the first table in the rows, or an error that wraps errNoHeader.
func (h head) recognise() (*plan, error) {
	for _, attempt := range []func() (*plan, error){h.long, h.down, h.across} {
		p, err := attempt()
		if p != nil && err == nil {
			h.adoptConventions(p)
		}
		if p != nil || err != nil {
			return p, err
		}
	}
	for i, row := range h.rows[:max(0, len(h.rows)-1)] {
		if j := headerOf(row).find(periodWords...); j != none && !h.rows[i+1].At(j).Empty() && !h.isLabel(h.rows[i+1].At(j)) {
			return nil, h.errorf(i+1, "%w with periods under it: %s is none; write it as 2015, 2015Q1, 2015-03 or 2015-03-31, or format it as a date",
				errNoHeader, notation.Quote(h.rows[i+1].At(j).String()))
		}
	}
	return nil, fmt.Errorf("%s: %w with periods under it or in it; the plain form is series,period,vintage,value, and docs/importing.md has the others",
		h.table.Where(1), errNoHeader)
}

// headed returns which columns have a cell in any of the rows.
func headed(rows []grid.Row) []bool {
	var all []bool
	for _, row := range rows {
		for j, cell := range row.Cells {
			if j == len(all) {
				all = append(all, false)
			}
			all[j] = all[j] || !cell.Empty()
		}
	}
	return all
}
