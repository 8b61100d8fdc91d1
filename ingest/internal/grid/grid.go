// Package grid opens a file of any format that is read as tables of cells. It goes
// by the content, since files are often misnamed.
package grid

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/vindima/vindima/ingest/internal/notation"
	"github.com/vindima/vindima/internal/lines"
)

// A Cell is text, or a number that the file stores as one. A date is text with a time of day.
type Cell struct {
	Text    string
	Number  float64
	Numeric bool
}

// Empty reports whether the cell holds nothing.
func (c Cell) Empty() bool { return c.Text == "" && !c.Numeric }

func (c Cell) String() string {
	if c.Numeric && c.Text == "" {
		return strconv.FormatFloat(c.Number, 'f', -1, 64)
	}
	return c.Text
}

func text(cell string) Cell {
	clean, _ := lines.Legible(cell)
	return Cell{Text: clean}
}

// A Row is cells of which at least one is not empty.
type Row struct {
	Line  int
	Cells []Cell
}

// At returns the i-th cell, which is empty if the row has no such one.
func (r Row) At(i int) Cell {
	if i < 0 || i >= len(r.Cells) {
		return Cell{}
	}
	return r.Cells[i]
}

// A Format is a kind of file.
type Format string

// The formats.
const (
	Text     Format = "text"
	Workbook Format = "workbook"
	JSON     Format = "JSON"
	Columnar Format = "columnar" // Parquet or Arrow
)

// A Table is a file or one of its sheets.
type Table struct {
	File, Sheet string
	Format      Format
	// Decimal is the mark that the format implies for numbers in text, or 0.
	Decimal notation.Mark

	next    func() ([]Cell, int, error)
	warning func() string
}

// Next returns the next row, or [io.EOF]. The next call may overwrite its cells.
func (t *Table) Next() (row Row, err error) {
	defer survive(t.File, &err)
	for {
		if row.Cells, row.Line, err = t.next(); err != nil {
			return Row{}, err
		}
		if len(row.Cells) > maxColumns {
			return Row{}, t.Errorf(row.Line, "%w", errColumns)
		}
		for _, cell := range row.Cells {
			if !cell.Empty() {
				return row, nil
			}
		}
	}
}

// Warning returns what the user should know about the rows read so far, or "".
func (t *Table) Warning() string {
	if t.warning == nil {
		return ""
	}
	return t.warning()
}

// Where names a row for a message.
func (t *Table) Where(line int) string {
	switch t.Format {
	case Text:
		return fmt.Sprintf("%s:%d", t.File, line)
	case Workbook:
		return fmt.Sprintf("%s[%s]:%d", t.File, t.Sheet, line)
	}
	return fmt.Sprintf("%s: record %d", t.File, max(1, line))
}

// Errorf returns an error that names the row.
func (t *Table) Errorf(line int, format string, args ...any) error {
	return fmt.Errorf("%s: %w", t.Where(line), fmt.Errorf(format, args...))
}

// survive turns a library's panic on a damaged file into an error.
func survive(file string, err *error) {
	if cause := recover(); cause != nil {
		*err = damaged(file, fmt.Errorf("%v", cause))
	}
}

func damaged(file string, cause error) error {
	return fmt.Errorf("%s cannot be read: %w; get a whole copy, or open it and save it as CSV", file, cause)
}

// Open returns the tables of a file. name stands for it in errors.
func Open(input io.Reader, name string) (tables []*Table, err error) {
	defer survive(name, &err)
	raw := limit(input, MaxFile)
	file := bufio.NewReader(raw)
	if start, _ := file.Peek(2); string(start) == "\x1f\x8b" {
		packed, err := gzip.NewReader(file)
		if err != nil {
			return nil, damaged(name, err)
		}
		unpacked := limit(packed, MaxFile)
		unpacked.packed, file = raw, bufio.NewReader(unpacked)
	}
	start, _ := file.Peek(512) // an error comes again with the next read
	if advice := unread(start, name); advice != "" {
		return nil, fmt.Errorf("%s: %s", name, advice)
	}
	switch begins := func(magic string) bool { return bytes.HasPrefix(start, []byte(magic)) }; {
	case begins("PK\x03\x04"):
		return openWhole(file, name, openXLSX)
	case begins("\xD0\xCF\x11\xE0"):
		return openWhole(file, name, openXLS)
	case begins("PAR1"):
		return openSpooled(file, name, openParquet)
	case begins("ARROW1"):
		return openSpooled(file, name, openArrowFile)
	case begins("\xFF\xFF\xFF\xFF"):
		return openSpooled(file, name, openArrowStream)
	}
	return openText(file, name)
}

func openWhole(file io.Reader, name string, open func([]byte, string) ([]*Table, error)) ([]*Table, error) {
	data, err := io.ReadAll(limit(file, MaxWhole))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	tables, err := open(data, name)
	return tables, blame(name, err)
}

// openSpooled serves the formats that are read from their end, and may be too large for memory.
// The copy has no name, so it goes when the tables or the process do.
func openSpooled(file io.Reader, name string, open func(*io.SectionReader, string) ([]*Table, error)) ([]*Table, error) {
	spool, err := os.CreateTemp("", "vindima")
	var size int64
	if err == nil {
		_ = os.Remove(spool.Name()) // where an open file cannot be removed, the system clears it later
		size, err = io.Copy(spool, file)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: making a temporary copy: %w", name, err)
	}
	tables, err := open(io.NewSectionReader(spool, 0, size), name)
	return tables, blame(name, err)
}

// blame names the file in an error from opening it.
func blame(name string, err error) error {
	if _, tooLarge := errors.AsType[limitError](err); tooLarge {
		return fmt.Errorf("%s: %w", name, err)
	} else if err != nil {
		return damaged(name, err)
	}
	return nil
}

// unread says how to convert a file of a format that is known and is not read, or returns "".
func unread(start []byte, name string) string {
	begins := func(magic string) bool { return bytes.HasPrefix(start, []byte(magic)) }
	extension := strings.ToLower(filepath.Ext(name))
	switch {
	case begins("RDX") || begins("RDA") || extension == ".rda" || extension == ".rdata":
		return `R's data files are not read; convert it in R: write.csv(get(load("FILE.rda")), "FILE.csv", row.names = FALSE)`
	case extension == ".rds":
		return `R's data files are not read; convert it in R: write.csv(readRDS("FILE.rds"), "FILE.csv", row.names = FALSE)`
	case begins("<stata_dta>") || extension == ".dta":
		return "Stata's files are not read; convert it in Stata: export delimited FILE.csv"
	case bytes.Contains(start, []byte("opendocument.")) && begins("PK") || extension == ".xlsb":
		return "this kind of workbook is not read; open it and save it as .xlsx or CSV"
	case begins("%PDF"):
		return "a PDF is not read; get the table from its publisher as CSV or a workbook"
	case begins("BZh") && extension == ".bz2" || begins("\xFD7zXZ") || begins("7z\xBC\xAF") || begins("Rar!\x1A") || begins("\x28\xB5\x2F\xFD") ||
		len(start) > 262 && string(start[257:262]) == "ustar":
		return "this kind of archive is not read; unpack it, and import the folder"
	case begins("version https://git-lfs"):
		return "this is a Git LFS pointer, not the data; run git lfs pull, and import the file that it brings"
	}
	return ""
}
