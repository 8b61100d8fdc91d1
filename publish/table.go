// Package publish writes tables: as CSV, JSON, Parquet or Arrow, for a terminal, and as the
// folder that a study publishes.
package publish

import (
	"bufio"
	"encoding/json"
	"io"
	"iter"
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// A Cell is text or a number. The zero value is an unknown value.
type Cell struct {
	text    string
	number  float64
	numeric bool
}

// Text returns a cell of text.
func Text(text string) Cell { return Cell{text: text} }

// Number returns a numeric cell, or the unknown value if v is not finite.
// That is how NaN is kept out of every table.
func Number(v float64) Cell {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return Cell{}
	}
	if v == 0 {
		v = 0 // not −0
	}
	return Cell{number: v, numeric: true}
}

// Count returns a numeric cell.
func Count[N int | int64](n N) Cell { return Number(float64(n)) }

// String returns the text, or the shortest decimal that reads back as the number.
func (c Cell) String() string {
	if !c.numeric {
		return c.text
	}
	return string(c.appendNumber(make([]byte, 0, 32)))
}

func (c Cell) appendNumber(to []byte) []byte {
	if size := math.Abs(c.number); size != 0 && (size < 1e-6 || size >= 1e21) {
		return strconv.AppendFloat(to, c.number, 'e', -1, 64)
	}
	return strconv.AppendFloat(to, c.number, 'f', -1, 64)
}

// MarshalJSON writes a number, a string, or null for an unknown value.
func (c Cell) MarshalJSON() ([]byte, error) {
	switch {
	case c.numeric:
		return []byte(c.String()), nil
	case c.text == "":
		return []byte("null"), nil
	}
	return json.Marshal(c.text)
}

// A Table is named columns, and rows that are made as they are written.
type Table struct {
	Columns []string
	Rows    iter.Seq[[]Cell]
}

// TableOf returns the table with the given rows. Commas separate the columns' names.
func TableOf(columns string, rows [][]Cell) Table {
	return NewTable(columns, rows, func(row []Cell) []Cell { return row })
}

// NewTable returns the table with one row for each item. Commas separate the columns' names.
func NewTable[T any](columns string, items []T, row func(T) []Cell) Table {
	return Table{strings.Split(columns, ","), func(yield func([]Cell) bool) {
		for _, item := range items {
			if !yield(row(item)) {
				return
			}
		}
	}}
}

// WriteCSV writes UTF-8 with a dot decimal and full precision. Text that a
// spreadsheet would run as a formula gets a leading apostrophe, which import drops.
func (t Table) WriteCSV(w io.Writer) error {
	out := bufio.NewWriterSize(w, 1<<18) // keeps its first error for Flush
	// A long table repeats most of its cells from row to row, so each column's last is kept as it was written.
	last, fields := make([]Cell, len(t.Columns)), make([][]byte, len(t.Columns))
	var line []byte
	write := func(row []Cell) error {
		line = line[:0]
		for i, cell := range row {
			if cell != last[i] {
				last[i], fields[i] = cell, cell.appendField(fields[i][:0])
			}
			line = append(append(line, fields[i]...), ',')
		}
		line[len(line)-1] = '\n'
		_, err := out.Write(line)
		return err
	}
	head := make([]Cell, len(t.Columns))
	for i, name := range t.Columns {
		head[i] = Text(name)
	}
	if err := write(head); err != nil {
		return err
	}
	for row := range t.Rows {
		if err := write(row); err != nil {
			return err
		}
	}
	return out.Flush()
}

// appendField writes the cell as RFC 4180 has it, and quotes a leading space too.
func (c Cell) appendField(to []byte) []byte {
	if c.numeric {
		return c.appendNumber(to)
	}
	text := c.text
	if rest := strings.TrimLeft(text, "'"); rest != "" && strings.ContainsRune("=+-@\t\r", rune(rest[0])) {
		text = "'" + text
	}
	if first, _ := utf8.DecodeRuneInString(text); !unicode.IsSpace(first) && text != `\.` && !strings.ContainsAny(text, ",\"\r\n") {
		return append(to, text...)
	}
	return append(append(append(to, '"'), strings.ReplaceAll(text, `"`, `""`)...), '"')
}

// WriteJSON writes an array with an object for each row.
func (t Table) WriteJSON(w io.Writer) error {
	out := bufio.NewWriter(w) // keeps its first error for Flush
	before := "[\n"
	for row := range t.Rows {
		out.WriteString(before + "  {")
		for i, cell := range row {
			pair, err := json.Marshal(map[string]Cell{t.Columns[i]: cell})
			if err != nil {
				return err
			}
			if i > 0 {
				out.WriteString(", ")
			}
			out.Write(pair[1 : len(pair)-1])
		}
		out.WriteByte('}')
		before = ",\n"
	}
	if before == "[\n" {
		out.WriteString("[]\n")
	} else {
		out.WriteString("\n]\n")
	}
	return out.Flush()
}

// MarshalJSON returns what WriteJSON writes.
func (t Table) MarshalJSON() ([]byte, error) {
	var out strings.Builder
	err := t.WriteJSON(&out)
	return []byte(out.String()), err
}
