package publish

import (
	"io"
	"math"
	"strconv"
	"strings"
	"unicode"

	"github.com/jedib0t/go-pretty/v6/table"
	"github.com/jedib0t/go-pretty/v6/text"
)

// WriteText writes aligned columns for a person to read, with numbers to six decimals.
func (t Table) WriteText(w io.Writer) error {
	out := table.NewWriter()
	style := table.StyleDefault
	style.Format.Header = text.FormatDefault
	style.Options = table.Options{SeparateHeader: true}
	out.SetStyle(style)
	out.SuppressTrailingSpaces()

	header := make(table.Row, len(t.Columns))
	columns := make([]table.ColumnConfig, len(t.Columns))
	for i, name := range t.Columns {
		header[i], columns[i].Number = Printable(name), i+1
	}
	out.AppendHeader(header)
	for row := range t.Rows {
		cells := make(table.Row, len(row))
		for i, cell := range row {
			cells[i] = cell.rounded()
			if cell.numeric {
				columns[i].Align, columns[i].AlignHeader = text.AlignRight, text.AlignRight
			}
		}
		out.AppendRow(cells)
	}
	out.SetColumnConfigs(columns)
	_, err := io.WriteString(w, out.Render()+"\n")
	return err
}

// fixed returns a number that a terminal shows with that many decimals.
func fixed(v float64, decimals int) Cell {
	cell := Number(v)
	if cell.numeric && math.Abs(v) < 1e9 {
		cell.text = strconv.FormatFloat(v, 'f', decimals, 64)
	}
	return cell
}

func (c Cell) rounded() string {
	size := math.Abs(c.number)
	switch {
	case !c.numeric || c.text != "":
		return Printable(c.text)
	case size != 0 && (size < 1e-3 || size >= 1e15):
		return strconv.FormatFloat(c.number, 'g', 6, 64)
	}
	full, short := c.String(), strconv.FormatFloat(c.number, 'f', 6, 64)
	if len(full) <= len(short) {
		return full
	}
	return short
}

// Printable replaces the control characters in users' text, which a terminal would obey.
func Printable(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return unicode.ReplacementChar
		}
		return r
	}, s)
}
