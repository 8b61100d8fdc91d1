// Package biff reads the cells of a binary Excel workbook (.xls) of Excel 5 to 2003.
//
// The one permissively licensed Go library on offer, extrame/xls, loses the sign and the
// hundredths of compact numbers and gives no results of formulas, so it is not used.
package biff

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/richardlehane/mscfb"
)

// The kinds of record that are read.
const (
	beginning     = 0x0809
	ending        = 0x000A
	continuation  = 0x003C
	password      = 0x002F
	dateMode      = 0x0022
	numberFormat  = 0x041E
	cellStyle     = 0x00E0
	sheetEntry    = 0x0085
	sharedStrings = 0x00FC
	sharedText    = 0x00FD
	plainText     = 0x0204
	richText      = 0x00D6
	number        = 0x0203
	compactNumber = 0x027E
	compactRun    = 0x00BD
	boolOrError   = 0x0205
	formula       = 0x0006
	formulaText   = 0x0207
)

// A Book is a workbook.
type Book struct {
	Sheets   []Sheet
	From1904 bool // dates count from 1904, as on old Macs

	stream  []byte
	unicode bool
	strings []string
	codes   map[int]string // number formats, by id
	styles  []int          // the id of each style's number format
}

// A Sheet is a worksheet of a [Book].
type Sheet struct {
	Name   string
	offset int
}

// A Cell is a cell that is not blank. Rows and columns count from 0.
type Cell struct {
	Row, Column int
	Text        string
	Number      float64
	Numeric     bool
	Style       int
}

var errPassword = errors.New("it has a password")

// Open reads the list of sheets, and what they share.
func Open(file []byte) (*Book, error) {
	stream, err := workbookStream(file)
	if err != nil {
		return nil, err
	}
	b := &Book{stream: stream, codes: map[int]string{}}
	return b, b.walk(0, func(r *record) error {
		switch r.kind {
		case beginning:
			b.unicode = r.int(2) >= 0x0600
		case password:
			return errPassword
		case dateMode:
			b.From1904 = r.int(2) == 1
		case numberFormat:
			id, lengthSize := r.int(2), 1
			if b.unicode {
				lengthSize = 2
			}
			b.codes[id] = r.text(lengthSize, b.unicode)
		case cellStyle:
			r.skip(2)
			b.styles = append(b.styles, r.int(2))
		case sheetEntry:
			if offset, _, kind := r.int(4), r.int(1), r.int(1); kind == 0 { // not a chart or a macro
				b.Sheets = append(b.Sheets, Sheet{r.text(1, b.unicode), offset})
			}
		case sharedStrings:
			r.skip(4)
			for n := r.int(4); n > 0 && len(r.data)+len(r.more) > 0 && !r.short; n-- {
				b.strings = append(b.strings, r.text(2, true))
			}
		}
		return nil
	})
}

func workbookStream(file []byte) ([]byte, error) {
	container, err := mscfb.New(bytes.NewReader(file))
	if err != nil {
		return nil, errDamaged
	}
	for _, name := range []string{"Workbook", "Book", "EncryptedPackage"} {
		i := slices.IndexFunc(container.File, func(f *mscfb.File) bool { return f.Name == name && len(f.Path) == 0 })
		if i < 0 {
			continue
		}
		if name == "EncryptedPackage" {
			return nil, errPassword
		}
		if size := container.File[i].Size; size >= 0 && size <= int64(len(file)) {
			stream := make([]byte, size)
			if _, err := io.ReadFull(container.File[i], stream); err == nil {
				return stream, nil
			}
		}
		return nil, errDamaged
	}
	return nil, errors.New("it holds no workbook")
}

// walk visits the records from a beginning to its ending, leaving out those of embedded charts.
func (b *Book) walk(offset int, visit func(*record) error) error {
	rest := b.stream[min(offset, len(b.stream)):]
	for depth := 0; ; {
		r, after, err := nextRecord(rest)
		if rest = after; r.kind == beginning {
			depth++
		}
		if err != nil || depth == 0 {
			return errDamaged
		}
		if depth == 1 {
			if err := visit(&r); err != nil {
				return err
			}
		}
		if r.short {
			return errDamaged
		}
		if r.kind == ending {
			if depth--; depth == 0 {
				return nil
			}
		}
	}
}

// Format returns the number format of a style: its id and, unless it is built in, its code.
func (b *Book) Format(style int) (id int, code string) {
	if style < len(b.styles) {
		id = b.styles[style]
	}
	return id, b.codes[id]
}

// Cells returns a sheet's cells, row by row. A formula gives its stored result.
func (b *Book) Cells(sheet Sheet) ([]Cell, error) {
	var cells []Cell
	awaited := -1 // the formula whose text is to follow
	err := b.walk(sheet.offset, func(r *record) (err error) {
		switch r.kind {
		case formulaText:
			if awaited >= 0 {
				cells[awaited].Text, awaited = r.text(2, b.unicode), -1
			}
		case compactRun:
			for row, column := r.int(2), r.int(2); len(r.data) >= 8; column++ {
				cells = append(cells, Cell{Row: row, Column: column, Style: r.int(2), Number: r.rk(), Numeric: true})
			}
		case sharedText, plainText, richText, number, compactNumber, boolOrError, formula:
			c := Cell{Row: r.int(2), Column: r.int(2), Style: r.int(2)}
			if err = b.fill(&c, r); r.kind == formula && !c.Numeric {
				awaited = len(cells)
			}
			cells = append(cells, c)
		}
		return err
	})
	slices.SortStableFunc(cells, func(x, y Cell) int { return cmp.Or(x.Row-y.Row, x.Column-y.Column) })
	return cells, err
}

func (b *Book) fill(c *Cell, r *record) error {
	switch r.kind {
	case sharedText:
		i := r.int(4)
		if i >= len(b.strings) {
			return errDamaged
		}
		c.Text = b.strings[i]
	case plainText, richText:
		c.Text = r.text(2, b.unicode)
	case compactNumber:
		c.Number, c.Numeric = r.rk(), true
	case boolOrError:
		value, isError := r.int(1), r.int(1) == 1
		c.Text = symbol(value, isError)
	default:
		bits := r.uint(8)
		if c.Numeric = r.kind == number || bits>>48 != 0xFFFF; c.Numeric {
			c.Number = math.Float64frombits(bits)
		} else if kind := byte(bits); kind == 1 || kind == 2 {
			c.Text = symbol(int(byte(bits>>16)), kind == 2)
		}
	}
	return nil
}

func symbol(value int, isError bool) string {
	if !isError {
		return fmt.Sprint(value != 0)
	}
	return cmp.Or(map[int]string{0x07: "#DIV/0!", 0x0F: "#VALUE!", 0x17: "#REF!", 0x1D: "#NAME?", 0x24: "#NUM!", 0x2A: "#N/A"}[value], "#NULL!")
}
