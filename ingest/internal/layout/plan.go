package layout

import (
	"slices"
	"strconv"
	"strings"

	"github.com/vindima/vindima/ingest/internal/grid"
	"github.com/vindima/vindima/ingest/internal/notation"
)

// none is the index of a column that is not there.
const none = -1

// A plan says where the values of one table are, and what each belongs to.
type plan struct {
	kind  string // for people
	long  bool   // its headings say which column has the values
	start int    // the first row of values, among those that were looked at
	// dates is the row whose cells are the dates of the columns, or none.
	dates int

	// The columns that give a row its period, its vintage, the last day on which its value
	// stood, and its series' name. With part, the period is a year and a month or a quarter.
	period, part, vintage, until int
	partUnit                     string // "M" or "Q", if part may be a bare number
	names                        []int
	// changes is set if a row is a value that stands from its vintage on, and not part of a whole release.
	changes bool
	// sparse is set if a name is given only when it changes.
	sparse bool
	keep   func(grid.Row) bool // nil to keep every row

	columns []column
	// headed tells the columns that have a heading, whether they are read or not.
	headed []bool
	// width is where another table begins beside this one, or 0.
	width int
	// ignored is the heading of a column that is left out, if any.
	ignored string

	// context sets the series apart from those of the same name in another table of the file.
	context string
	// fallback names a series that neither its row nor its column names.
	fallback string
	conventions
}

// A column holds values.
type column struct {
	at              int
	name            string
	aliases         []string
	period, vintage string // what its heading gives
	part            string // the month or quarter, where a row is a year
}

// conventions are what a table's publisher is known to do.
type conventions struct {
	order notation.Order
	// likelyOrder counts only if it makes every date the first of a month.
	likelyOrder notation.Order
	decimal     notation.Mark
	ungrouped   bool // no number has a mark for thousands
	dashIsZero  bool
	// indexColumn gives the unit of each row, and index says that every value is an index level.
	indexColumn int
	index       bool
	quarters    bool // 4/2026 is a quarter and 04/2026 a month
	surveys     bool // the vintages are the days of Focus surveys
	openEnded   bool // the last rows may be dated ahead, or still running
	plain       bool // Vindima's own long form
	exported    bool // that or its wide form, in which a day is a day
}

func newPlan(kind string) *plan {
	return &plan{kind: kind, dates: none, period: none, part: none, vintage: none, until: none, conventions: conventions{indexColumn: none}}
}

// dated reports whether the table gives its own vintages.
func (p *plan) dated() bool {
	return p.vintage != none || slices.ContainsFunc(p.columns, func(c column) bool { return c.vintage != "" })
}

// datesLike reports whether two tables give their vintages in the same way, so that a series may run on from one to the other.
func (p *plan) datesLike(other *plan) bool {
	return p.dated() == other.dated() && p.surveys == other.surveys && p.changes == other.changes
}

// periodOf returns the label of a row's period, given the year last seen.
func (p *plan) periodOf(row grid.Row, year string) string {
	if p.part == none {
		return row.At(p.period).String()
	}
	if own := row.At(p.period).String(); own != "" {
		year = own
	}
	return withinYear(year, row.At(p.part).String(), p.partUnit)
}

func withinYear(year, part, unit string) string {
	if _, err := strconv.Atoi(part); err == nil && unit != "" {
		return year + unit + part
	}
	if part == "" {
		return ""
	}
	return part + " " + year
}

// joined makes one name of its parts, on one line.
func joined(parts ...string) string {
	var kept []string
	for _, part := range parts {
		if part = strings.Join(strings.Fields(part), " "); part != "" && !slices.Contains(kept, part) {
			kept = append(kept, part)
		}
	}
	return strings.Join(kept, " - ")
}

// letter returns a column's name in a spreadsheet.
func letter(column int) string {
	if column < 26 {
		return string(rune('A' + column))
	}
	return letter(column/26-1) + letter(column%26)
}
