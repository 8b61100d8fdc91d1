package layout

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/vindima/vindima/ingest/internal/grid"
	"github.com/vindima/vindima/ingest/internal/ibge"
	"github.com/vindima/vindima/ingest/internal/notation"
	"github.com/vindima/vindima/series"
)

// maxValues is the most that one file may give.
const maxValues = 100_000_000

var errTooManyValues = fmt.Errorf("the file gives more values than the limit of %d; split it, or pick series with --only", maxValues)

// A cell is a value whose period and decimal mark may still be in doubt. It has 16 bytes, and a file may have millions.
type cell struct {
	value  float64
	period int32 // the id of its label, and in the end the period's index
	line   uint32
}

// The top bits of a cell's line hold the mark of a doubtful number.
const (
	doubtfulDot   = 1 << 31
	doubtfulComma = 1 << 30
	maxLines      = doubtfulComma - 1
)

// A group is the cells of one series that share a vintage's label.
type group struct {
	table *grid.Table
	label series.Period // of the vintage, once that is settled
	cells []cell
	until []int32 // for each cell, the label of the last day on which it stood, or none
}

// add grows by an eighth, where append would leave up to half of the memory unused.
func (g *group) add(c cell) {
	if n := len(g.cells); n == cap(g.cells) {
		g.cells = append(make([]cell, 0, n+n/8+8), g.cells...)
	}
	g.cells = append(g.cells, c)
}

// A scanner reads the rows of one table by its plan.
type scanner struct {
	*reader
	table            *grid.Table
	plan             *plan
	slots            []slot // for each of the plan's columns
	needed           int    // cells in a row
	ragged, inFooter bool

	context      string
	sheetVintage int32
	// What a row may leave to the rows above it.
	year, section string
	parts         []string
	name          string
}

// A slot is what a column's heading gives, and the series that it last fed.
type slot struct {
	period, vintage int32
	track           *track
}

func (r *reader) newScanner(table *grid.Table, p *plan) (*scanner, error) {
	s := &scanner{reader: r, table: table, plan: p, context: p.context, sheetVintage: none, parts: make([]string, len(p.names))}
	if !slices.Contains(r.layouts, p.kind) {
		r.layouts = append(r.layouts, p.kind)
	}
	s.needed = 1 + slices.Max(append([]int{p.columns[0].at, p.period, p.vintage}, p.names...))
	r.marks.expect(p.conventions)
	if label, ok := notation.ParseLabel(table.Sheet, r.thisYear); ok && !label.Weak && r.severalSheets && !p.dated() && r.Vintage.IsZero() {
		s.sheetVintage, _ = r.vintages.find(table.Sheet, r.last)
		r.datedSheets[table] = true
		r.notef("each sheet's name is its vintage")
	} else if r.severalSheets && !p.dated() {
		s.context = cmp.Or(s.context, table.Sheet)
	}
	for _, c := range p.columns {
		slot := slot{period: none, vintage: none}
		if c.period != "" {
			slot.period, _ = r.periods.find(c.period, r.last)
		}
		if c.vintage != "" {
			slot.vintage, _ = r.vintages.find(c.vintage, r.last)
		}
		s.slots = append(s.slots, slot)
	}
	if p.plain && len(p.names) == 0 && r.Series == "" && p.fallback == "" {
		return nil, r.last.errorf(`there is no column named "series"; add one, or name the series with --series`)
	}
	return s, nil
}

// add takes a row of data.
func (s *scanner) add(row grid.Row) (err error) {
	p, here := s.plan, place{s.table, row.Line}
	if err := s.checkShape(row); err != nil || p.keep != nil && !p.keep(row) {
		return err
	}
	s.last = here
	s.takeName(row)
	period, vintage, until := int32(none), s.sheetVintage, int32(none)
	if p.period != none {
		period, _ = s.periods.find(p.periodOf(row, s.year), here)
		if p.part != none {
			s.year = cmp.Or(row.At(p.period).String(), s.year)
		}
	}
	for i, c := range p.columns {
		slot := &s.slots[i]
		if slot.track == nil {
			if slot.track, err = s.trackOf(c, here); err != nil {
				return err
			}
		}
		if slot.track.groups == nil {
			s.marks.overhear(row.At(c.at))
			continue
		}
		if p.vintage != none && vintage == none {
			if vintage, until, err = s.vintageOf(row); err != nil {
				return err
			}
		}
		value := cell{period: max(period, slot.period), line: uint32(row.Line)}
		if c.part != "" {
			var ok bool
			if value.period, ok = s.periods.find(withinYear(row.At(p.period).String(), c.part, ""), here); !ok {
				return notAPeriod(withinYear(row.At(p.period).String(), c.part, ""))
			}
		}
		if err := s.takeValue(&value, row, c.at); err != nil {
			return err
		}
		if err := s.store(slot.track, max(vintage, slot.vintage), until, value); err != nil {
			return err
		}
	}
	return nil
}

// checkShape refuses a row of text whose cells have slipped: it is cut short, or has a separator within a cell.
func (s *scanner) checkShape(row grid.Row) error {
	p := s.plan
	if row.Line > maxLines {
		return errors.New("the file is too long; split it")
	}
	// Some programs drop the separators before empty last cells, but a row with no value at all is cut short.
	if s.table.Format == grid.Text && len(row.Cells) < s.needed {
		return fmt.Errorf("the row has %d cells and needs %d; complete it or remove it", len(row.Cells), s.needed)
	}
	if s.table.Format == grid.Text && len(row.Cells) <= p.columns[len(p.columns)-1].at && !s.ragged {
		s.ragged = true
		s.warnf("line %d has fewer cells than the header, and the rest are read as missing; check that the file is not cut short", row.Line)
	}
	for j, c := range row.Cells {
		// A first column with no heading holds row numbers, as R and pandas write them.
		if j == 0 || j < len(p.headed) && p.headed[j] || j == p.period || c.Empty() || p.width > 0 && j >= p.width {
			continue
		}
		if s.table.Format == grid.Text {
			return fmt.Errorf("%s is in no column of the header; give its column a heading, or put quotes round a cell that holds the separator", notation.Quote(c.Text))
		}
		if isNumber(c) {
			s.warnf("cells with no heading, as in column %s, are left out", letter(j))
			p.headed = append(p.headed, make([]bool, max(0, len(row.Cells)-len(p.headed)))...)
			for k := range row.Cells {
				p.headed[k] = true
			}
		}
	}
	return nil
}

// takeName notes the row's part of its series' names, and forgets the series that the row before fed if that has changed.
func (s *scanner) takeName(row grid.Row) {
	changed := false
	for i, j := range s.plan.names {
		part := row.At(j).String()
		if part != s.parts[i] && (part != "" || !s.plan.sparse || changed) {
			s.parts[i], changed = strings.Clone(part), true
		}
	}
	if !changed && s.section == "" {
		return
	}
	if len(s.parts) == 1 && !s.plan.sparse {
		s.name = s.parts[0]
	} else {
		s.name = joined(s.parts...)
	}
	for i := range s.slots {
		s.slots[i].track = nil
	}
}

func (s *scanner) vintageOf(row grid.Row) (vintage, until int32, err error) {
	here, text := place{s.table, row.Line}, row.At(s.plan.vintage).String()
	vintage, ok := s.vintages.find(text, here)
	if !ok {
		return 0, 0, notAVintage(text)
	}
	if text = row.At(s.plan.until).String(); notation.Missing(text) || strings.HasPrefix(text, "9999") {
		return vintage, none, nil
	}
	if until, ok = s.vintages.find(text, here); !ok {
		return 0, 0, notAVintage(text)
	}
	return vintage, until, nil
}

func (s *scanner) takeValue(into *cell, row grid.Row, j int) error {
	c := row.At(j)
	if c.Numeric {
		into.value = c.Number
		return nil
	}
	n, err := notation.ParseNumber(c.Text)
	if err != nil {
		return err
	}
	if into.value = n.Value; n.Doubtful && n.Mark == '.' {
		into.line |= doubtfulDot
	} else if n.Doubtful {
		into.line |= doubtfulComma
	}
	if p := s.plan; p.dashIsZero && c.Text == "-" {
		if p.index || ibge.IsIndex(row.At(p.indexColumn).Text) {
			s.warnf(`"-" is IBGE's sign for zero, which no index level can be, so it is read as missing`)
		} else {
			into.value = 0
			s.warnf(`"-" is read as zero, which is what IBGE means by it`)
		}
	}
	return s.marks.see(n, c.Text, place{s.table, row.Line})
}

func (s *scanner) store(t *track, vintage, until int32, c cell) error {
	g := t.group(vintage, s.table)
	// In a long table an empty value may contradict another row. Elsewhere it is just a blank, and most of a triangle.
	if math.IsNaN(c.value) && len(s.plan.columns) > 1 && !s.plan.changes {
		return nil
	}
	if g.add(c); s.plan.changes {
		g.until = append(g.until, until)
	}
	if s.values++; s.values > maxValues {
		return errTooManyValues
	}
	return nil
}
