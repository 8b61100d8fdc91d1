// Package longcsv reads releases from the plain long table, with the columns
// series, period, vintage and value in any order.
package longcsv

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/vindima/vindima/ingest/delimited"
	"github.com/vindima/vindima/series"
)

// Options say how to read a file.
type Options struct {
	Only    []string      // the series to read; empty for all
	Series  string        // the name to give the file's only series
	Vintage series.Period // the vintage of a file that gives none
	Decimal byte          // '.' or ',', or 0 to decide from the whole column
	// Today is the vintage if neither the file nor Vintage gives one. No vintage may begin after it.
	Today series.Date
}

// A File is what was read.
type File struct {
	Releases []series.Release // by name, then vintage
	Names    []string         // of every series in the file, read or not, sorted
	Undated  bool             // the vintage is Options.Today, for want of another
	Warnings []string
}

// Read reads a whole file, or fails. name stands for the file in errors.
func Read(input io.Reader, name string, options Options) (File, error) {
	rows, err := delimited.NewReader(input, name, "period")
	if errors.Is(err, delimited.ErrNoHeader) {
		return File{}, fmt.Errorf("%w; the first line should be series,period,vintage,value", err)
	}
	if err != nil {
		return File{}, err
	}
	p := parser{
		Options: options, file: name, rows: rows,
		names:    map[string]*seriesRows{},
		notation: notation{decided: mark(options.Decimal), doubtful: map[mark]sighting{}},
	}
	if err := p.findColumns(); err != nil {
		return File{}, err
	}
	for {
		row, err := rows.Next()
		if errors.Is(err, io.EOF) {
			return p.finish()
		}
		if err != nil {
			return File{}, err
		}
		if err := p.add(row); err != nil {
			return File{}, rows.Errorf("%w", err)
		}
	}
}

type parser struct {
	Options
	file   string
	rows   *delimited.Reader
	column struct{ series, period, vintage, value int } // −1 if absent
	width  int                                          // cells that a row needs

	names    map[string]*seriesRows // nil for a series that is not read
	read     int                    // how many of them are read
	notation notation
	// The last vintage, which most rows repeat.
	vintageText string
	vintage     series.Date
}

type seriesRows struct {
	first     cell // which sets the frequency
	byVintage map[series.Date]*[]cell
}

type cell struct {
	value  float64
	period series.Period
	line   uint32
}

// The top bits of a cell's line hold the mark of a doubtful number, which keeps a cell at 16 bytes.
const (
	doubtfulDot   = 1 << 31
	doubtfulComma = 1 << 30
	maxLines      = doubtfulComma - 1
)

func (p *parser) findColumns() error {
	header := p.rows.Header()
	c := &p.column
	c.series, c.period = slices.Index(header, "series"), slices.Index(header, "period")
	c.vintage, c.value = slices.Index(header, "vintage"), slices.Index(header, "value")
	p.width = max(c.series, c.period, c.vintage, c.value) + 1
	for _, name := range header {
		// Another column may be a misspelt or renamed vintage; taking today instead would be wrong in silence.
		if !slices.Contains([]string{"", "series", "period", "vintage", "value"}, name) && (c.value < 0 || c.vintage < 0 && p.Vintage.IsZero()) {
			return p.rows.Errorf("unknown column %q; the columns are series, period, vintage and value, so rename or remove it", name)
		}
	}
	if c.value < 0 {
		return p.rows.Errorf("there is no column named \"value\"; add it to the header")
	}
	if c.series < 0 && p.Series == "" {
		return p.rows.Errorf("there is no column named \"series\"; add one, or name the series with --series")
	}
	return nil
}

func (p *parser) add(row []string) error {
	if len(row) < p.width {
		return fmt.Errorf("the row has %d cells and needs %d; complete it or remove it", len(row), p.width)
	}
	name := p.Series
	if p.column.series >= 0 {
		name = row[p.column.series]
	}
	rows, err := p.rowsOf(name)
	if rows == nil {
		return err
	}
	c, err := p.parseCell(row)
	if err != nil {
		return err
	}
	if rows.first.period.IsZero() {
		rows.first = c
	} else if first := rows.first; first.period.Frequency() != c.period.Frequency() {
		return fmt.Errorf("mixed frequencies in %s: %s is %s, but %s on line %d is %s; give each frequency its own series name",
			name, c.period, c.period.Frequency(), first.period, first.line&maxLines, first.period.Frequency())
	}
	vintage, err := p.parseVintage(row)
	if err != nil {
		return err
	}
	cells := rows.byVintage[vintage]
	if cells == nil {
		cells = new([]cell)
		rows.byVintage[vintage] = cells
	}
	*cells = append(*cells, c)
	return nil
}

// rowsOf returns where the rows of a series go, or nil if it is not read.
func (p *parser) rowsOf(name string) (*seriesRows, error) {
	rows, seen := p.names[name]
	if seen {
		return rows, nil
	}
	if len(p.Only) == 0 || slices.Contains(p.Only, name) {
		if stored := cmp.Or(p.Series, name); stored == "" || strings.ContainsFunc(stored, unicode.IsControl) {
			return nil, fmt.Errorf("the series name %q is empty or has a control character; give every row a name on one line", stored)
		}
		if p.read++; p.read > 1 && p.Series != "" {
			return nil, fmt.Errorf("%s is a second series, but --series names a file's only one; pick it with --only, or drop --series", name)
		}
		rows = &seriesRows{byVintage: map[series.Date]*[]cell{}}
	}
	p.names[strings.Clone(name)] = rows
	return rows, nil
}

func (p *parser) parseCell(row []string) (c cell, err error) {
	if p.rows.Line() > maxLines {
		return c, errors.New("the file is too long; split it")
	}
	if c.period, err = series.ParsePeriod(row[p.column.period]); err != nil {
		return c, err
	}
	n, err := parseNumber(row[p.column.value])
	if err != nil {
		return c, err
	}
	c.value, c.line = n.value, uint32(p.rows.Line())
	if n.doubtful && n.mark == '.' {
		c.line |= doubtfulDot
	} else if n.doubtful {
		c.line |= doubtfulComma
	}
	return c, p.notation.see(n, row[p.column.value], p.rows.Line())
}

func (p *parser) parseVintage(row []string) (series.Date, error) {
	if p.column.vintage < 0 {
		if p.Vintage.IsZero() {
			return p.Today, nil
		}
		return p.Vintage.LastDay(), p.checkPast(p.Vintage)
	}
	text := row[p.column.vintage]
	if text == p.vintageText && text != "" {
		return p.vintage, nil
	}
	label, err := series.ParseVintage(text)
	if err != nil {
		return 0, err
	}
	if !p.Vintage.IsZero() && label.LastDay() != p.Vintage.LastDay() {
		return 0, fmt.Errorf("the row's vintage is %s, but --vintage says %s; drop --vintage", label, p.Vintage)
	}
	p.vintageText, p.vintage = text, label.LastDay()
	return p.vintage, p.checkPast(label)
}

func (p *parser) checkPast(label series.Period) error {
	if label.FirstDay() > p.Today {
		return fmt.Errorf("the vintage %s is in the future (today is %s in São Paulo); correct it", label, p.Today)
	}
	return nil
}

func (p *parser) finish() (File, error) {
	if doubt, ok := p.notation.settle(p.rows.Separator() == ','); !ok {
		return File{}, fmt.Errorf("%s:%d: the value %q may have decimals or thousands, and no other value tells; add --decimal dot or --decimal comma",
			p.file, doubt.line, doubt.cell)
	}
	file := File{Names: slices.Sorted(maps.Keys(p.names)), Undated: p.column.vintage < 0 && p.Vintage.IsZero()}
	if warning := p.rows.Warning(); warning != "" {
		file.Warnings = append(file.Warnings, warning)
	}
	for _, name := range file.Names {
		rows := p.names[name]
		if rows == nil {
			continue
		}
		for _, vintage := range slices.Sorted(maps.Keys(rows.byVintage)) {
			release := series.Release{Name: cmp.Or(p.Series, name), Vintage: vintage}
			if err := p.assemble(&release, *rows.byVintage[vintage]); err != nil {
				return File{}, err
			}
			delete(rows.byVintage, vintage)
			if release.Series.Len() == 0 {
				file.Warnings = append(file.Warnings, fmt.Sprintf("%s: vintage %s of %s has no values and is left out", p.file, vintage, name))
				continue
			}
			if vintage > p.Today {
				file.Warnings = append(file.Warnings, fmt.Sprintf("%s: a vintage of %s counts from %s, the last day of its label, and is in no view until then", p.file, name, vintage))
			}
			file.Releases = append(file.Releases, release)
		}
	}
	if len(file.Releases) == 0 && (p.read > 0 || len(p.names) == 0) {
		return File{}, p.rows.Errorf("the file has no values; add rows such as gdp,2015Q1,2015-05-29,172.8")
	}
	return file, nil
}

// assemble gives the release its values. A row may be repeated, but not contradicted.
func (p *parser) assemble(release *series.Release, cells []cell) error {
	thousands := uint32(doubtfulComma)
	if p.notation.decided == ',' {
		thousands = doubtfulDot
	}
	slices.SortStableFunc(cells, func(a, b cell) int { return a.period.Compare(b.period) })
	periods, values := make([]series.Period, 0, len(cells)), make([]float64, 0, len(cells))
	for i, c := range cells {
		if c.line&thousands != 0 {
			c.value = math.Round(c.value * 1000)
		}
		if i == 0 || cells[i-1].period != c.period {
			periods, values = append(periods, c.period), append(values, c.value)
		} else if held := values[len(values)-1]; cmp.Compare(held, c.value) != 0 {
			return fmt.Errorf("%s:%d: two values for %s at %s in vintage %s: %s here and %s on line %d; remove one", p.file, c.line&maxLines,
				release.Name, c.period, release.Vintage, describe(c.value), describe(held), cells[i-1].line&maxLines)
		}
	}
	release.Series = series.New(periods, values)
	return nil
}

func describe(value float64) string {
	if math.IsNaN(value) {
		return "an empty cell"
	}
	return fmt.Sprint(value)
}
