// Package delimited reads tables of text as people save them: in UTF-8, UTF-16 or
// Windows-1252, split by commas, semicolons, tabs or bars, with a title above the
// header, blank rows and stray spaces.
package delimited

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

// A Reader reads the rows below a header.
type Reader struct {
	file    string
	rows    *csv.Reader
	skipped int // lines above the header
	header  []string
	line    int
	warning string
}

// NewReader finds the header: the first line that has a column named key.
// file names the input in errors.
func NewReader(input io.Reader, file, key string) (*Reader, error) {
	text, err := decode(input)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file, err)
	}
	start, err := peek(text)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file, err)
	}
	r := &Reader{file: file}
	offset := 0
	for line := range bytes.Lines(start) {
		if separator, found := headerSeparator(line, key); found {
			if _, err := text.Discard(offset); err != nil {
				return nil, err
			}
			r.rows = newCSV(text, separator)
			return r, r.readHeader()
		}
		offset += len(line)
		r.skipped++
	}
	return nil, fmt.Errorf("%s:1: %w with a column named %q", file, ErrNoHeader, key)
}

// ErrNoHeader marks a file in which [NewReader] found no header.
var ErrNoHeader = errors.New("there is no header")

func newCSV(r io.Reader, separator rune) *csv.Reader {
	rows := csv.NewReader(r)
	rows.Comma, rows.FieldsPerRecord, rows.ReuseRecord = separator, -1, true
	rows.TrimLeadingSpace = separator != '\t' // which it would take for a space
	return rows
}

func headerSeparator(line []byte, key string) (rune, bool) {
	for _, separator := range ",;\t|" {
		cells, err := newCSV(bytes.NewReader(line), separator).Read()
		if err == nil && slices.ContainsFunc(cells, func(cell string) bool { return strings.EqualFold(strings.TrimSpace(cell), key) }) {
			return separator, true
		}
	}
	return 0, false
}

func (r *Reader) readHeader() error {
	cells, err := r.read()
	if err != nil {
		return err
	}
	for _, cell := range cells {
		name := strings.ToLower(cell)
		if name != "" && slices.Contains(r.header, name) {
			return r.Errorf("the column %q appears twice; remove one", name)
		}
		r.header = append(r.header, name)
	}
	return nil
}

// Header returns the columns' names in lower case. A column with no name has "".
func (r *Reader) Header() []string { return r.header }

// Separator returns the character between cells.
func (r *Reader) Separator() rune { return r.rows.Comma }

// Line returns the line of the row last read.
func (r *Reader) Line() int { return r.line }

// Warning returns what the user should know about the rows read so far, or "".
func (r *Reader) Warning() string { return r.warning }

// Errorf returns an error that names the file and the line of the row last read.
func (r *Reader) Errorf(format string, args ...any) error {
	return fmt.Errorf("%s:%d: %w", r.file, r.line, fmt.Errorf(format, args...))
}

// Next returns the next row that is not blank, or [io.EOF]. The row may be shorter
// than the header, and is overwritten by the next call.
func (r *Reader) Next() ([]string, error) {
	cells, err := r.read()
	if err != nil {
		return nil, err
	}
	for i, cell := range cells {
		// A first column with no name holds row numbers, as R and pandas write them.
		if cell != "" && (i >= len(r.header) || i > 0 && r.header[i] == "") {
			return nil, r.Errorf("%q is in no column of the header; put quotes round a cell that holds %q", cell, r.Separator())
		}
	}
	return cells[:min(len(cells), len(r.header))], nil
}

func (r *Reader) read() ([]string, error) {
	for {
		cells, err := r.rows.Read()
		if err != nil {
			return nil, r.explain(err)
		}
		r.line, _ = r.rows.FieldPos(0)
		r.line += r.skipped
		blank := true
		for i, cell := range cells {
			text, guessed := legible(cell)
			if guessed && r.warning == "" {
				r.warning = r.Errorf("%q is not UTF-8 and is read as Windows-1252; if it looks wrong, save the file as UTF-8", text).Error()
			}
			cells[i] = clean(text)
			blank = blank && cells[i] == ""
		}
		if !blank {
			return cells, nil
		}
	}
}

func (r *Reader) explain(err error) error {
	var syntax *csv.ParseError
	if errors.As(err, &syntax) {
		r.line = r.skipped + syntax.StartLine
		return r.Errorf("%w; close the quotes, and double any quote within them", syntax.Err)
	}
	if errors.Is(err, io.EOF) {
		return io.EOF
	}
	return fmt.Errorf("%s: %w", r.file, err)
}

// clean trims a cell, and drops the apostrophe that keeps a spreadsheet from taking text for a formula.
func clean(cell string) string {
	cell = strings.TrimSpace(cell)
	if rest := strings.TrimLeft(cell, "'"); rest != cell && rest != "" && strings.ContainsRune("=+-@", rune(rest[0])) {
		return cell[1:]
	}
	return cell
}
