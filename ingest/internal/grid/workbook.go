package grid

import (
	"archive/zip"
	"bytes"
	"errors"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/vindima/vindima/ingest/internal/biff"
	"github.com/vindima/vindima/ingest/internal/notation"
)

// literals are the parts of a number format that are shown as they stand.
var literals = regexp.MustCompile(`"[^"]*"|\[[^]]*]|[\\_*].`)

// isDate reports whether a number format, built in or given by its code, shows a date.
func isDate(id int, code string) bool {
	if code == "" {
		return id >= 14 && id <= 17 || id == 22 || id >= 27 && id <= 31 || id == 36 || id >= 50 && id <= 58
	}
	code = strings.ToLower(literals.ReplaceAllString(code, ""))
	return strings.Contains(code, "yy") || strings.Contains(code, "mmm") || strings.Contains(code, "d") && strings.Contains(code, "m")
}

func date(t time.Time) Cell { return Cell{Text: t.Format("2006-01-02 15:04")} }

// stored returns the cell for a number in a workbook.
func stored(value float64, asDate, from1904 bool) Cell {
	if asDate && value < 1e6 {
		if t, err := excelize.ExcelDateToTime(value, from1904); err == nil {
			return date(t)
		}
	}
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return Cell{Text: "#NUM!"}
	}
	return Cell{Number: value, Numeric: true}
}

func openXLS(data []byte, name string) ([]*Table, error) {
	book, err := biff.Open(data)
	if err != nil {
		return nil, err
	}
	dates := memo(func(style int) bool { return isDate(book.Format(style)) })
	var tables []*Table
	for _, sheet := range book.Sheets {
		var cells []biff.Cell
		opened := false
		next := func() (row []Cell, line int, err error) {
			if !opened {
				if cells, err = book.Cells(sheet); err != nil {
					return nil, 0, damaged(name, err)
				}
			}
			if opened = true; len(cells) == 0 {
				return nil, 0, io.EOF
			}
			for line = cells[0].Row + 1; len(cells) > 0 && cells[0].Row+1 == line; cells = cells[1:] {
				c := cells[0]
				row = append(row, make([]Cell, c.Column+1-len(row))...)
				if row[c.Column] = text(c.Text); c.Numeric {
					row[c.Column] = stored(c.Number, dates(c.Style), book.From1904)
				}
			}
			return row, line, nil
		}
		tables = append(tables, &Table{File: name, Sheet: text(sheet.Name).Text, Format: Workbook, next: next})
	}
	return tables, nil
}

func memo(f func(style int) bool) func(int) bool {
	known := map[int]bool{}
	return func(style int) bool {
		if _, ok := known[style]; !ok {
			known[style] = f(style)
		}
		return known[style]
	}
}

// IsWorkbook tells an Excel file from a zip of other files.
func IsWorkbook(archive *zip.Reader) bool {
	for _, member := range archive.File {
		if member.Name == "[Content_Types].xml" || member.Name == "mimetype" {
			return true
		}
	}
	return false
}

// An xlsx is an open workbook.
type xlsx struct {
	*excelize.File
	dates    func(style int) bool
	from1904 bool
}

func openXLSX(data []byte, name string) ([]*Table, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, err
	}
	if !IsWorkbook(archive) {
		return nil, errors.New("it is a zip within a zip or a commit, and must be unpacked first")
	}
	if err := CheckArchive(archive, int64(len(data)), maxWorkbook); err != nil {
		return nil, err
	}
	// With equal limits it makes no temporary file, and so needs no closing.
	file, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{UnzipSizeLimit: maxWorkbook, UnzipXMLSizeLimit: maxWorkbook, RawCellValue: true})
	if err != nil {
		return nil, err
	}
	properties, err := file.GetWorkbookProps()
	if err != nil {
		return nil, err
	}
	book := xlsx{File: file, from1904: properties.Date1904 != nil && *properties.Date1904, dates: memo(func(id int) bool {
		style, err := file.GetStyle(id)
		if err == nil && style.CustomNumFmt != nil {
			return isDate(0, *style.CustomNumFmt)
		}
		return err == nil && isDate(style.NumFmt, "")
	})}
	var tables []*Table
	for _, sheet := range file.GetSheetList() {
		var rows *excelize.Rows
		line := 0
		next := func() (cells []Cell, _ int, err error) {
			if line++; rows == nil {
				rows, err = book.rows(sheet)
			}
			if err == nil {
				cells, err = book.row(rows, sheet, line)
			}
			if err != nil && !errors.Is(err, io.EOF) {
				err = damaged(name, err)
			}
			return cells, line, err
		}
		tables = append(tables, &Table{File: name, Sheet: text(sheet).Text, Format: Workbook, next: next})
	}
	return tables, nil
}

func (b xlsx) rows(sheet string) (*excelize.Rows, error) {
	// The iterator takes broken XML for the end of the sheet. This parses all of it first.
	if _, err := b.GetSheetDimension(sheet); err != nil && strings.Contains(err.Error(), "is not a worksheet") {
		return nil, io.EOF // a chart
	}
	if _, err := b.GetCellStyle(sheet, "A1"); err != nil {
		return nil, err
	}
	return b.Rows(sheet)
}

func (b xlsx) row(rows *excelize.Rows, sheet string, line int) ([]Cell, error) {
	if !rows.Next() {
		if err := rows.Error(); err != nil {
			return nil, err
		}
		return nil, io.EOF
	}
	raw, err := rows.Columns(excelize.Options{RawCellValue: true})
	cells := make([]Cell, len(raw))
	for i := 0; i < len(raw) && err == nil; i++ {
		cells[i], err = b.cell(raw[i], sheet, i+1, line)
	}
	return cells, err
}

// cell asks for a cell's type only where text and a number would be read differently, since asking is slow.
func (b xlsx) cell(raw, sheet string, column, line int) (Cell, error) {
	n, err := notation.ParseNumber(raw)
	if isNumber := err == nil && !math.IsNaN(n.Value) && !strings.ContainsAny(raw, ", ") && n.Mark != ','; !isNumber {
		return text(raw), nil
	}
	name, err := excelize.CoordinatesToCellName(column, line)
	if err != nil {
		return Cell{}, err
	}
	style, err := b.GetCellStyle(sheet, name)
	kind := excelize.CellTypeNumber
	if err == nil && (n.Doubtful || b.dates(style) || raw == "1" || strings.HasPrefix(raw, "0") && n.Mark == 0 || n.Mark != 0 && strings.HasSuffix(raw, "0")) {
		kind, err = b.GetCellType(sheet, name)
	}
	switch kind {
	case excelize.CellTypeBool:
		return Cell{Text: strconv.FormatBool(n.Value != 0)}, err
	case excelize.CellTypeSharedString, excelize.CellTypeInlineString, excelize.CellTypeFormula: // the last is a formula that gives text
		return text(raw), err
	}
	return stored(n.Value, b.dates(style), b.from1904), err
}
