package grid

import (
	"bytes"
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/vindima/vindima/ingest/internal/notation"
	"github.com/vindima/vindima/internal/lines"
)

var (
	jsonStart   = regexp.MustCompile(`^\s*(\[\s*[\[{\]]|\{\s*["}])`)
	markupStart = regexp.MustCompile(`(?i)^\s*<(\?xml|!doctype|html|head|body|table|meta|div)`)
)

func openText(file io.Reader, name string) ([]*Table, error) {
	decoded, err := lines.Decode(file)
	var start []byte
	if err == nil {
		start, err = lines.Peek(decoded)
	}
	switch {
	case err != nil:
		return nil, fmt.Errorf("%s: %w", name, err)
	case jsonStart.Match(start):
		return openWhole(decoded, name, openJSON)
	case markupStart.Match(start):
		return nil, fmt.Errorf("%s: this is a web page or XML, which is not read; if it shows a table, open it in a spreadsheet and save it as .xlsx or CSV", name)
	}
	rows := lines.NewReader(decoded, name, separator(start), 0)
	table := &Table{File: name, Format: Text, warning: rows.Warning}
	if rows.Separator() == ',' {
		table.Decimal = '.'
	}
	var cells []Cell
	table.next = func() ([]Cell, int, error) {
		texts, err := rows.Next()
		cells = cells[:0]
		for _, text := range texts[:min(len(texts), maxColumns+1)] {
			cells = append(cells, Cell{Text: text})
		}
		return cells, rows.Line(), err
	}
	return []*Table{table}, nil
}

// separator returns the one under which the first lines show the most periods or,
// failing that, under which the most lines have several cells. Counting cells
// instead would take 1.234,5;6,7 for a row of commas.
func separator(start []byte) rune {
	const sample = 200
	best, most := ',', 0
	for _, candidate := range lines.Separators {
		score, seen := 0, 0
		for line := range bytes.Lines(start) {
			if seen++; seen > sample {
				break
			}
			if cells := lines.Split(line, candidate); len(cells) > 1 {
				score += 1 + sample*weigh(cells)
			}
		}
		if score > most {
			best, most = candidate, score
		}
	}
	return best
}

// weigh returns 2 for a row with a period in it, 1 if that may be a number, and otherwise 0.
func weigh(cells []string) (weight int) {
	for _, cell := range cells[:min(len(cells), 12)] {
		legible, _ := lines.Legible(cell)
		if label, ok := notation.ParseLabel(strings.Trim(legible, `"`), 2000); ok && !label.Weak {
			return 2
		} else if ok {
			weight = 1
		}
	}
	return weight
}
