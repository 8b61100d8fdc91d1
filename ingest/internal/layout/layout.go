// Package layout recognises how a table holds series, periods and vintages, and reads it into releases.
//
// Every layout is a case of one [plan]: a value takes its series' name, its period
// and its vintage from cells of its row, or from the heading of its column.
package layout

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/vindima/vindima/ingest/internal/grid"
	"github.com/vindima/vindima/ingest/internal/notation"
	"github.com/vindima/vindima/series"
)

// An Axis is what the rows of a triangle are. The zero value is unknown.
type Axis uint8

// The axes.
const (
	PeriodRows Axis = iota + 1
	VintageRows
)

// Options say how to read a file. Each zero value leaves the matter to the file.
type Options struct {
	Only   []string // the series to read
	Column string   // one series, by any heading above it or by its letter
	Sheet  string
	Series string // the name to give the only series that is read

	Vintage series.Period // of a file that gives none
	// Path is searched for a vintage if neither the file nor Vintage gives one.
	Path string
	// Today is the vintage if nothing else gives one. No vintage may begin after it.
	Today series.Date
	// Committed, if set, stands in for Path and Today as the vintage of a file that gives none.
	Committed series.Date

	Decimal          notation.Mark
	Dates            notation.Order
	Frequency        series.Frequency // of periods that are written as dates, or as 202001
	Rows             Axis
	MixedFrequencies bool // a series may change its frequency from one vintage to the next
}

// A File is what was read.
type File struct {
	Releases []series.Release // by name, then vintage
	Names    []string         // of every series in the file, read or not, sorted
	Found    []string         // those of Options.Only and Options.Column that are there
	Layout   string
	Undated  bool // the vintage is Options.Today, for want of another
	// Notes say what was understood, and Warnings what may be wrong.
	Notes, Warnings []string
}

// Read reads a whole file, or fails. name stands for it in errors.
func Read(input io.Reader, name string, options Options) (File, error) {
	tables, err := grid.Open(input, name)
	if err != nil {
		return File{}, err
	}
	if tables, err = pickSheet(tables, name, options.Sheet); err != nil {
		return File{}, err
	}
	r := newReader(name, options)
	r.severalSheets = len(tables) > 1
	for _, table := range tables {
		switch err := r.readTable(table); {
		case err != nil && !r.severalSheets:
			return File{}, err
		case errors.Is(err, errNoHeader):
			r.notef("the sheet %q has no table of periods, and is left out", table.Sheet)
		case err != nil:
			return File{}, fmt.Errorf("%w; or pick a sheet with --sheet: %s", err, sheetNames(tables))
		}
	}
	if len(r.layouts) == 0 {
		return File{}, fmt.Errorf("%s: no sheet has a table of periods under a header; see docs/importing.md for the layouts that are read", name)
	}
	return r.finish()
}

// pickSheet goes by a sheet's name or, failing that, by its number.
func pickSheet(tables []*grid.Table, file, wanted string) ([]*grid.Table, error) {
	if wanted == "" || len(tables) > 0 && tables[0].Format != grid.Workbook {
		return tables, nil
	}
	i := slices.IndexFunc(tables, func(t *grid.Table) bool { return t.Sheet == wanted })
	if i < 0 {
		i = slices.IndexFunc(tables, func(t *grid.Table) bool { return notation.Words(t.Sheet) == notation.Words(wanted) })
	}
	if n, err := strconv.Atoi(wanted); i < 0 && err == nil && n <= len(tables) {
		i = n - 1
	}
	if i < 0 {
		return nil, fmt.Errorf("%s has no sheet %q; give --sheet one of %s", file, wanted, sheetNames(tables))
	}
	return tables[i : i+1], nil
}

func sheetNames(tables []*grid.Table) string {
	var names []string
	for _, table := range tables {
		names = append(names, strconv.Quote(table.Sheet))
	}
	return strings.Join(names, ", ")
}

// A place is a row of a table.
type place struct {
	table *grid.Table
	line  int
}

func (p place) errorf(format string, args ...any) error {
	return p.table.Errorf(p.line, format, args...)
}

// A reader gathers the tables of one file.
type reader struct {
	Options
	file          string
	thisYear      int
	severalSheets bool
	datedSheets   map[*grid.Table]bool // those whose name is their vintage

	periods, vintages labels
	marks             marks
	tracks            map[trackKey]*track
	ordered           []*track
	values            int
	last              place

	layouts, notes, warnings []string
}

func newReader(file string, options Options) *reader {
	thisYear, _, _ := options.Today.Civil()
	return &reader{
		Options: options, file: file, thisYear: thisYear, tracks: map[trackKey]*track{}, datedSheets: map[*grid.Table]bool{},
		periods: labels{thisYear: thisYear}, vintages: labels{thisYear: thisYear}, marks: marks{decided: options.Decimal},
	}
}

// mostRemarks keeps a file of a thousand series from burying its own warnings.
const mostRemarks = 20

func remark(list []string, text string) []string {
	switch {
	case len(list) > mostRemarks || slices.Contains(list, text):
		return list
	case len(list) == mostRemarks:
		return append(list, "and more of the like")
	}
	return append(list, text)
}

func (r *reader) notef(format string, args ...any) {
	r.notes = remark(r.notes, r.file+": "+fmt.Sprintf(format, args...))
}

func (r *reader) warnf(format string, args ...any) {
	r.warnings = remark(r.warnings, r.file+": "+fmt.Sprintf(format, args...))
}
