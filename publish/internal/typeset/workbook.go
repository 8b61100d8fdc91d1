package typeset

import (
	"cmp"
	"errors"
	"io"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/vindima/vindima/publish/internal/locale"
)

// A Sheet is tables that follow each other down one sheet of a workbook.
type Sheet struct {
	Name   string // never users' text
	Tables []Table
}

// AsIs is the number of decimals that leaves a workbook's number in the general format.
const AsIs = -2

// A look is all that sets one cell's style apart.
type look struct {
	format            string
	bold, head, right bool
}

type workbook struct {
	*excelize.File
	styles map[look]int
	err    error
}

// WriteWorkbook writes an xlsx file. Numbers keep their full value, with their marks in the cell's format. No cell is a formula.
func WriteWorkbook(w io.Writer, title string, sheets []Sheet) error {
	b := workbook{File: excelize.NewFile(), styles: map[look]int{}}
	b.err = b.SetSheetName(b.GetSheetName(0), sheets[0].Name)
	for _, s := range sheets {
		b.sheet(title, s)
	}
	if b.err == nil {
		b.err = b.Write(w)
	}
	return errors.Join(b.err, b.Close())
}

func (b *workbook) check(err error) { b.err = cmp.Or(b.err, err) }

func (b *workbook) sheet(title string, s Sheet) {
	_, err := b.NewSheet(s.Name)
	b.check(err)
	b.check(b.SetColWidth(s.Name, "A", "A", 28))
	b.check(b.SetColWidth(s.Name, "B", "Z", 13))
	row := 1
	line := func(t Table, head bool, entries ...Entry) {
		for j, e := range entries {
			b.cell(s.Name, j+1, row, e, look{bold: e.Bold || head, head: head, right: head && t.numeric(j)})
		}
		row++
	}
	for i, t := range s.Tables {
		if t.Title != "" {
			if i == 0 {
				line(t, false, Text(title))
			}
			line(t, false)
			line(t, false, Entry{Text: t.Title, Bold: true})
		}
		line(t, true, t.head()...)
		for _, entries := range t.Rows {
			line(t, false, entries...)
		}
		for _, note := range t.Notes {
			line(t, false, Text(note))
		}
	}
}

func (b *workbook) cell(sheet string, column, row int, e Entry, l look) {
	if e.blank() || !e.Numeric && e.Text == "" {
		return
	}
	at, err := excelize.CoordinatesToCellName(column, row)
	b.check(err)
	if !e.Numeric {
		l.format = "@" // so that editing the cell does not run it either
		b.check(b.SetCellStr(sheet, at, e.Text+e.Marks))
	} else if b.check(b.SetCellFloat(sheet, at, e.Value, -1, 64)); e.Decimals != AsIs {
		if l.format = "0.00E+00"; e.Decimals != locale.Scientific {
			l.format = strings.TrimSuffix("0."+strings.Repeat("0", e.Decimals), ".")
		}
		if e.Marks != "" {
			l.format += `"` + e.Marks + `"`
		}
	}
	if l == (look{}) {
		return
	}
	if _, known := b.styles[l]; !known {
		style := excelize.Style{Font: &excelize.Font{Bold: l.bold}}
		if l.format != "" {
			style.CustomNumFmt = &l.format
		}
		if l.head {
			style.Border = []excelize.Border{{Type: "bottom", Color: "000000", Style: 1}}
		}
		if l.right {
			style.Alignment = &excelize.Alignment{Horizontal: "right"}
		}
		b.styles[l], err = b.NewStyle(&style)
		b.check(err)
	}
	b.check(b.SetCellStyle(sheet, at, at, b.styles[l]))
}
