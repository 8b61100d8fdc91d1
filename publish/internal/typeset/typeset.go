// Package typeset sets tables for people to read: in HTML, Markdown, LaTeX and a workbook.
// Its callers' text must have no control characters; all else stays text in every format.
package typeset

import (
	"fmt"
	"html"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/vindima/vindima/publish/internal/locale"
)

// A Table has a heading for each column, and rows whose first entry names them.
type Table struct {
	Title string
	Head  []string
	Rows  [][]Entry
	// Foot is how many of the last rows are set apart.
	Foot   int
	Notes  []string
	Locale locale.Locale
}

// An Entry is text, a number, or nothing.
type Entry struct {
	Text     string
	Numeric  bool
	Value    float64
	Decimals int
	Marks    string // stars and daggers
	Bold     bool
	Hint     string // shown on the page, under the pointer
	// Link is where the entry leads on the page, and Anchor its own id there.
	Link, Anchor string
}

// Text returns an entry of text.
func Text(text string) Entry { return Entry{Text: text} }

// Number returns a numeric entry, which is blank if the value is not finite.
func Number(v float64, decimals int) Entry {
	return Entry{Numeric: true, Value: v, Decimals: decimals}
}

func (e Entry) blank() bool { return e.Numeric && (math.IsNaN(e.Value) || math.IsInf(e.Value, 0)) }

func (t Table) text(e Entry) string {
	switch {
	case e.blank():
		return "–"
	case e.Numeric:
		return t.Locale.Number(e.Value, e.Decimals)
	}
	return e.Text
}

// numeric reports whether a column is aligned as numbers are.
func (t Table) numeric(column int) bool {
	for _, row := range t.Rows {
		if row[column].Numeric {
			return true
		}
	}
	return false
}

// HTML returns the table element. Each number carries its full value in data-value.
func (t Table) HTML() string {
	var out strings.Builder
	class := make([]string, len(t.Head))
	out.WriteString("<table><thead><tr>")
	for j, head := range t.Head {
		if !t.numeric(j) {
			class[j] = ` class="t"`
		}
		fmt.Fprintf(&out, "<th%s>%s</th>", class[j], html.EscapeString(head))
	}
	out.WriteString("</tr></thead><tbody>")
	for i, row := range t.Rows {
		if i == len(t.Rows)-t.Foot {
			out.WriteString(`</tbody><tbody class="foot">`)
		}
		out.WriteString("<tr>")
		for j, e := range row {
			tag, attributes, text := "td", class[j], html.EscapeString(t.text(e))
			if j == 0 {
				tag = "th"
			}
			if e.Numeric && !e.blank() {
				attributes += ` data-value="` + strconv.FormatFloat(e.Value, 'g', -1, 64) + `"`
			}
			if e.Hint != "" {
				attributes += ` title="` + html.EscapeString(e.Hint) + `"`
			}
			if e.long() {
				text = `<span class="long">` + strings.ReplaceAll(text, ",", ",<wbr>") + "</span>"
			}
			if e.Anchor != "" {
				attributes += ` id="` + html.EscapeString(e.Anchor) + `"`
			}
			if e.Link != "" {
				text = `<a href="` + html.EscapeString(e.Link) + `">` + text + "</a>"
			}
			if e.Bold {
				text = "<b>" + text + "</b>"
			}
			if e.Marks != "" && !e.blank() {
				text += "<sup>" + e.Marks + "</sup>"
			}
			out.WriteString("<" + tag + attributes + ">" + text + "</" + tag + ">")
		}
		out.WriteString("</tr>\n")
	}
	return out.String() + "</tbody></table>"
}

// long reports whether a name, such as that of a point of a grid, would push the figures off the page unless it breaks.
func (e Entry) long() bool { return !e.Numeric && len(e.Text) > 48 && !strings.Contains(e.Text, " ") }

// HasLongNames reports whether the table needs the width of a page for the names of its rows.
func (t Table) HasLongNames() bool {
	return slices.ContainsFunc(t.Rows, func(row []Entry) bool { return row[0].long() })
}
