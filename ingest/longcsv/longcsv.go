// Package longcsv reads releases from the plain long table, with the columns
// series, period, vintage and value in any order. Package files reads that and
// every other layout, and has more options.
package longcsv

import (
	"io"

	"github.com/vindima/vindima/ingest/internal/layout"
	"github.com/vindima/vindima/ingest/internal/notation"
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
func Read(input io.Reader, name string, o Options) (File, error) {
	f, err := layout.Read(input, name, layout.Options{Only: o.Only, Series: o.Series, Vintage: o.Vintage, Decimal: notation.Mark(o.Decimal), Today: o.Today})
	return File{f.Releases, f.Names, f.Undated, f.Warnings}, err
}
