package layout

import (
	"cmp"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/vindima/vindima/ingest/internal/grid"
	"github.com/vindima/vindima/ingest/internal/lines"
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
	if err != nil && rows.err != nil && !errors.Is(rows.err, io.EOF) && errors.Is(err, lines.ErrNoHeader) {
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
	// People do sums below a sheet's table. Numbers with no date are that, unless the table goes on after them.
	var undated error
	for afterData := true; ; {
		row, err := rows.next()
		if errors.Is(err, io.EOF) {
			if undated != nil {
				s.warnf("numbers with no date below the table of %s are left out", cmp.Or(s.table.Sheet, s.file))
			}
			return nil, nil
		} else if err != nil {
			return nil, err
		}
		if s.isData(row) {
			if undated != nil {
				return nil, undated
			}
			if err := s.add(row); err != nil {
				return nil, s.table.Errorf(row.Line, "%w", err)
			}
			afterData = true
			continue
		}
		if afterData {
			afterData = false
			rows.putBack(row)
			if next := s.nextTable(rows.peek()); next != nil {
				return next, nil
			}
			continue
		}
		if err := s.checkAside(row); errors.Is(err, errNoDate) && s.table.Format == grid.Workbook {
			undated = cmp.Or(undated, s.table.Errorf(row.Line, "%w", err))
		} else if err != nil {
			return nil, s.table.Errorf(row.Line, "%w", err)
		}
		if s.plan.period == none && s.plan.vintage == none {
			s.section = joined(row.At(0).String())
		}
	}
}

// nextTable returns the plan of a table that begins among the rows, if nothing before its values can be a value of this one.
func (s *scanner) nextTable(rows []grid.Row) *plan {
	quiet := *s.reader // a look that comes to nothing leaves no remark
	next, err := head{&quiet, s.table, rows}.recognise()
	if err != nil {
		return nil
	}
	for i, row := range rows[:next.start] {
		if i != next.dates && s.checkAside(row) != nil {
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
	footer := beginsWithOneOf(row.At(0).Text, footerWords) && len(p.names) == 0 || beginsWithOneOf(date, footerWords)
	if !footer && date == "" && s.hasValue(row) {
		return errNoDate
	}
	if !footer && (s.hasValue(row) || looksLikeDate(date)) {
		return wrong(date)
	}
	if footer && s.hasValue(row) {
		s.notef("the row %s is left out", notation.Quote(cmp.Or(row.At(0).Text, date)))
	}
	return nil
}
