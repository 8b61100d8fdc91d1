// Package files reads releases from files as people have them, and finds such files in
// folders, zips and git histories. docs/importing.md lists the formats and the layouts.
package files

import (
	"fmt"
	"io"

	"github.com/vindima/vindima/ingest/internal/layout"
	"github.com/vindima/vindima/ingest/internal/notation"
	"github.com/vindima/vindima/series"
)

// Options say how to read a file. Today must be set; each other zero value leaves the matter to the file.
type Options struct {
	Only   []string // the series to read
	Column string   // one series, by any heading above it or by its letter
	Sheet  string   // of a workbook, by name or number
	Series string   // the name to give the only series that is read

	Vintage series.Period // of a file that gives none
	// Today is the vintage if nothing else gives one. No vintage may begin after it.
	Today series.Date

	Decimal   byte             // '.' or ','
	Frequency series.Frequency // of periods that are written as dates, or as 202001
	// Of each pair, at most one is set.
	DayFirst, MonthFirst    bool
	PeriodRows, VintageRows bool // what the rows of a triangle are

	MixedFrequencies bool // a series may change its frequency from one vintage to the next
}

// A File is what was read.
type File struct {
	Releases []series.Release // by name, then vintage
	Names    []string         // of every series in the file, read or not, sorted
	Found    []string         // those of Options.Only and Options.Column that are there
	Layout   string           // for people
	Undated  bool             // the vintage is Options.Today, for want of another
	// Notes say what was understood, and Warnings what may be wrong.
	Notes, Warnings []string
}

// An Input is one file to read.
type Input struct {
	Name    string // stands for it in messages
	Content io.Reader
	// Path is its name, after any folders that belong to the import, and may hold its vintage.
	Path string
	// Committed is the day of its commit, or 0. It is the vintage if the file gives none.
	Committed series.Date
}

// Read reads a whole file, or fails.
func Read(in Input, o Options) (File, error) {
	if o.Today == 0 {
		return File{}, fmt.Errorf("%s: the option Today is not set; give it series.DateOf(time.Now())", in.Name)
	}
	options := layout.Options{
		Only: o.Only, Column: o.Column, Sheet: o.Sheet, Series: o.Series, Vintage: o.Vintage, Today: o.Today, Path: in.Path, Committed: in.Committed,
		Decimal: notation.Mark(o.Decimal), Frequency: o.Frequency, MixedFrequencies: o.MixedFrequencies,
	}
	if o.DayFirst {
		options.Dates = notation.DayFirst
	} else if o.MonthFirst {
		options.Dates = notation.MonthFirst
	}
	if o.PeriodRows {
		options.Rows = layout.PeriodRows
	} else if o.VintageRows {
		options.Rows = layout.VintageRows
	}
	file, err := layout.Read(in.Content, in.Name, options)
	return File(file), err
}
