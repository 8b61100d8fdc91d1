// Package delimited reads tables of text as people save them: in UTF-8, UTF-16 or
// Windows-1252, split by commas, semicolons, tabs or bars, with a title above the
// header, blank rows and stray spaces.
package delimited

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/vindima/vindima/internal/lines"
)

// A Reader reads the rows below a header.
type Reader struct {
	rows   *lines.Reader
	header []string
}

// NewReader finds the header: the first line that has a column named key.
// file names the input in errors.
func NewReader(input io.Reader, file, key string) (*Reader, error) {
	text, err := lines.Decode(input)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file, err)
	}
	start, err := lines.Peek(text)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file, err)
	}
	offset, skipped := 0, 0
	for line := range bytes.Lines(start) {
		if separator, found := headerSeparator(line, key); found {
			if _, err := text.Discard(offset); err != nil {
				return nil, err
			}
			r := &Reader{rows: lines.NewReader(text, file, separator, skipped)}
			return r, r.readHeader()
		}
		offset += len(line)
		skipped++
	}
	return nil, fmt.Errorf("%s:1: %w with a column named %q", file, ErrNoHeader, key)
}

// ErrNoHeader marks a file in which [NewReader] found no header.
var ErrNoHeader = errors.New("there is no header")

func headerSeparator(line []byte, key string) (rune, bool) {
	for _, separator := range ",;\t|" {
		if slices.ContainsFunc(lines.Split(line, separator), func(cell string) bool { return strings.EqualFold(strings.TrimSpace(cell), key) }) {
			return separator, true
		}
	}
	return 0, false
}

func (r *Reader) readHeader() error {
	cells, err := r.rows.Next()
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

// Line returns the line of the row last read.
func (r *Reader) Line() int { return r.rows.Line() }

// Errorf returns an error that names the file and the line of the row last read.
func (r *Reader) Errorf(format string, args ...any) error {
	return r.rows.Errorf(format, args...)
}

// Next returns the next row that is not blank, or [io.EOF]. The row may be shorter
// than the header, and is overwritten by the next call.
func (r *Reader) Next() ([]string, error) {
	cells, err := r.rows.Next()
	if err != nil {
		return nil, err
	}
	for i, cell := range cells {
		// A first column with no name holds row numbers, as R and pandas write them.
		if cell != "" && (i >= len(r.header) || i > 0 && r.header[i] == "") {
			return nil, r.Errorf("%q is in no column of the header; put quotes round a cell that holds %q", cell, r.rows.Separator())
		}
	}
	return cells[:min(len(cells), len(r.header))], nil
}
