// Package lines reads delimited text into rows of clean cells, whatever its encoding.
package lines

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"strings"
)

// Separators are the characters that may part cells. Any other beats the comma,
// which is a decimal mark too.
const Separators = "\t;|,"

// longestRow is the most bytes that a row may have.
const longestRow = 8 << 20

// A Reader reads the rows of a file that are not blank.
type Reader struct {
	file    string
	raw     *recorder
	rows    *csv.Reader
	skipped int
	line    int
	warning string
}

// NewReader reads text from [Decode], of which skipped lines are gone. file names it in errors.
func NewReader(text io.Reader, file string, separator rune, skipped int) *Reader {
	raw := &recorder{Reader: text}
	return &Reader{file: file, raw: raw, rows: newCSV(raw, separator), skipped: skipped}
}

func newCSV(r io.Reader, separator rune) *csv.Reader {
	rows := csv.NewReader(r)
	rows.Comma, rows.FieldsPerRecord, rows.ReuseRecord = separator, -1, true
	rows.TrimLeadingSpace = separator != '\t' // which it would take for a space
	return rows
}

// Split returns the cells of one line, forgiving its quotes.
func Split(line []byte, separator rune) []string {
	row := newCSV(bytes.NewReader(line), separator)
	row.LazyQuotes = true
	cells, _ := row.Read() // which fails only on an empty line
	return cells
}

// A recorder keeps the bytes of the row that is being read.
type recorder struct {
	io.Reader
	kept   []byte
	offset int64 // of the first that is kept
}

var errLongRow = fmt.Errorf("a row has over %d MiB; check the file's line ends and quotes", longestRow>>20)

func (r *recorder) Read(p []byte) (int, error) {
	if len(r.kept) > longestRow {
		return 0, errLongRow
	}
	n, err := r.Reader.Read(p)
	r.kept = append(r.kept, p[:n]...)
	return n, err
}

// take returns the bytes up to an offset, and forgets them.
func (r *recorder) take(end int64) []byte {
	taken := r.kept[:end-r.offset]
	r.kept, r.offset = r.kept[len(taken):], end
	return taken
}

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

// Next returns the next row, or [io.EOF]. The next call overwrites it.
func (r *Reader) Next() ([]string, error) {
	for {
		cells, err := r.read()
		if err != nil {
			return nil, err
		}
		blank := true
		for i, cell := range cells {
			text, guessed := Legible(cell)
			if guessed && r.warning == "" {
				r.warning = r.Errorf("%.60q is not UTF-8 and is read as Windows-1252; if it looks wrong, save the file as UTF-8", text).Error()
			}
			cells[i] = unescape(text)
			blank = blank && cells[i] == ""
		}
		if !blank {
			return cells, nil
		}
	}
}

// read forgives a quote within a cell, as titles have, but not one that is left
// open: that is what a file looks like when it is cut short.
func (r *Reader) read() ([]string, error) {
	cells, err := r.rows.Read()
	raw := r.raw.take(r.rows.InputOffset())
	if err == nil {
		r.line, _ = r.rows.FieldPos(0)
		r.line += r.skipped
		return cells, nil
	}
	if errors.Is(err, io.EOF) {
		return nil, io.EOF
	}
	syntax, ok := errors.AsType[*csv.ParseError](err)
	if !ok {
		r.line++
		return nil, r.Errorf("%w", err)
	}
	if r.line = r.skipped + syntax.StartLine; errors.Is(err, csv.ErrBareQuote) {
		return Split(raw, r.rows.Comma), nil
	}
	return nil, r.Errorf("%w; close the quotes, and double any quote within them", syntax.Err)
}

// unescape drops the apostrophe that keeps a spreadsheet from taking text for a formula.
func unescape(cell string) string {
	if cell == "" || cell[0] != '\'' {
		return cell
	}
	if rest := strings.TrimLeft(cell, "'"); rest != "" && strings.ContainsRune("=+-@", rune(rest[0])) {
		return cell[1:]
	}
	return cell
}
