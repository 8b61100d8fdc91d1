package layout

import (
	"cmp"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/vindima/vindima/ingest/internal/grid"
	"github.com/vindima/vindima/ingest/internal/notation"
)

// A cursor reads a table's rows, and can look ahead.
type cursor struct {
	table *grid.Table
	ahead []grid.Row
	err   error // what follows the rows ahead
}

// A layout is recognised from this many rows.
const headRows = 100

func (c *cursor) peek() []grid.Row {
	for c.err == nil && len(c.ahead) < headRows {
		var row grid.Row
		if row, c.err = c.table.Next(); c.err == nil {
			c.ahead = append(c.ahead, grid.Row{Line: row.Line, Cells: slices.Clone(row.Cells)})
		}
	}
	return c.ahead
}

func (c *cursor) next() (row grid.Row, err error) {
	if len(c.ahead) > 0 {
		row, c.ahead = c.ahead[0], c.ahead[1:]
		return row, nil
	}
	if c.err == nil {
		row, c.err = c.table.Next()
	}
	return row, c.err
}

func (c *cursor) putBack(row grid.Row) {
	c.ahead = slices.Insert(c.ahead, 0, grid.Row{Line: row.Line, Cells: slices.Clone(row.Cells)})
}

// readTable reads a sheet or a file, which may hold several tables one under another.
func (r *reader) readTable(table *grid.Table) error {
	rows := &cursor{table: table}
	p, err := head{r, table, rows.peek()}.recognise()
	if err != nil && rows.err != nil && !errors.Is(rows.err, io.EOF) && errors.Is(err, errNoHeader) {
		err = rows.err
	}
	for p != nil && err == nil {
		r.last = place{table, rows.ahead[p.start-1].Line}
		rows.ahead = rows.ahead[p.start:]
		var s *scanner
		if s, err = r.newScanner(table, p); err == nil {
			p, err = s.scan(rows)
		}
	}
	if warning := table.Warning(); warning != "" {
		r.warnings = remark(r.warnings, warning)
	}
	return err
}

// scan reads the rows of one table, and returns the plan of the next, if there is one.
func (s *scanner) scan(rows *cursor) (*plan, error) {
	var barrier error // what a row of data would be after the rows since the last
	for begun, afterData := false, false; ; {
		row, err := rows.next()
		switch {
		case errors.Is(err, io.EOF):
			return nil, nil
		case err != nil:
			return nil, err
		case s.isData(row):
			if barrier != nil {
				return nil, barrier
			}
			begun, afterData, s.inFooter, err = true, true, false, s.add(row)
		case afterData:
			afterData = false
			rows.putBack(row)
			if next := s.nextTable(rows.peek()); next != nil {
				return next, nil
			}
		default:
			var final error
			if final, err = s.passOver(row); begun && barrier == nil && final != nil {
				barrier = s.table.Errorf(row.Line, "%w", final)
			}
		}
		if err != nil {
			return nil, s.table.Errorf(row.Line, "%w", err)
		}
	}
}

// passOver takes a row that is not data. If it can be left out only below the
// table, final is the error for the case that the table goes on.
func (s *scanner) passOver(row grid.Row) (final, err error) {
	if s.plan.period == none && s.plan.vintage == none {
		s.section = joined(row.At(0).String())
	}
	if err = s.checkAside(row); errors.Is(err, errNoDate) && s.table.Format == grid.Workbook { // people do sums there
		s.warnf("numbers with no date below the table of %s are left out", s.table.Sheet)
		return err, nil
	}
	if columns := s.plan.columns; len(columns) > 1 && slices.ContainsFunc(columns[1:], func(c column) bool { return isText(row.At(c.at)) }) {
		final = errors.New("the row seems to head other columns than those above it; remove it, or save each table in a file of its own")
	}
	return final, err
}

// nextTable returns the plan of a table that begins among the rows, if nothing before its values can be a value of this one.
func (s *scanner) nextTable(rows []grid.Row) *plan {
	quiet, ahead := *s.reader, *s // a look that comes to nothing leaves no trace
	ahead.reader = &quiet
	next, err := head{&quiet, s.table, rows}.recognise()
	if err != nil || s.plan.long && !next.long {
		return nil
	}
	for i, row := range rows[:next.start] {
		if i != next.dates && ahead.checkAside(row) != nil {
			return nil
		}
	}
	s.notes, s.warnings, next.context = quiet.notes, quiet.warnings, cmp.Or(next.context, s.plan.context)
	return next
}

// isData reports whether a row has the date that the plan looks for or, if it looks for none, a value.
func (s *scanner) isData(row grid.Row) bool {
	switch p := s.plan; {
	case p.period != none:
		_, ok := s.periods.find(p.periodOf(row, s.year), place{s.table, row.Line})
		return ok
	case p.vintage != none:
		_, ok := s.vintages.find(row.At(p.vintage).String(), place{s.table, row.Line})
		return ok
	}
	return s.hasValue(row) && !beginsWithOneOf(row.At(0).Text, words("fonte, source"))
}

// hasValue leaves out the columns that are known not to be read.
func (s *scanner) hasValue(row grid.Row) bool {
	for i, c := range s.plan.columns {
		unread := len(s.plan.names) == 0 && s.slots[i].track != nil && s.slots[i].track.groups == nil
		if cell := row.At(c.at); !unread && (isNumber(cell) || s.plan.dashIsZero && cell.Text == "-") {
			return true
		}
	}
	return false
}

var errNoDate = errors.New("the row has values but no date; give it one, or remove it")

var dateLike = regexp.MustCompile(`^\S{0,12}\d{4}\S{0,6}$|^[\d/.: -]+$`)

func looksLikeDate(text string) bool {
	return strings.ContainsAny(text, "0123456789") && dateLike.MatchString(text)
}

// checkAside returns nil if a row that is not data can be left out: a title, a heading or a footer.
// A row with a value or a mistyped date cannot.
func (s *scanner) checkAside(row grid.Row) error {
	p := s.plan
	if p.plain && len(p.names) > 0 && len(s.Only) > 0 && !slices.Contains(s.Only, row.At(p.names[0]).String()) {
		return nil // of a series that is not read
	}
	date, wrong := p.periodOf(row, s.year), notAPeriod
	if p.period == none {
		date, wrong = row.At(p.vintage).String(), notAVintage
	}
	footer := beginsWithOneOf(row.At(0).Text, footerWords) && (len(p.names) == 0 || date == "") || beginsWithOneOf(date, footerWords)
	if !footer && date == "" && s.hasValue(row) {
		return errNoDate
	}
	if s.inFooter = s.inFooter || footer; !footer && (s.hasValue(row) || looksLikeDate(date) && !s.inFooter) {
		return wrong(date)
	}
	if footer && s.hasValue(row) {
		s.notef("the row %s is left out", notation.Quote(cmp.Or(row.At(0).Text, date)))
	}
	return nil
}
