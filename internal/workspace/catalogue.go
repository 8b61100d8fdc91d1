package workspace

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/vindima/vindima/internal/delimited"
	"github.com/vindima/vindima/internal/study"
	"github.com/vindima/vindima/internal/usage"
	"github.com/vindima/vindima/publish"
	"github.com/vindima/vindima/transform/expr"
	"github.com/vindima/vindima/vintages"
)

// A Catalogue is the rows of series.csv.
type Catalogue []Entry

// An Entry describes one series.
type Entry struct {
	Name, Title, Source string
	Rule                vintages.Rule
	Transform, Panels   string

	line int
}

const (
	catalogueColumns = "series,title,source,delay_days,revised,backcast,transform,panels"
	maxDelay         = 36_500
)

// Find returns the entry for a series, or the zero one.
func (c Catalogue) Find(name string) Entry {
	if i := slices.IndexFunc(c, func(e Entry) bool { return e.Name == name }); i >= 0 {
		return c[i]
	}
	return Entry{}
}

// Names returns those of the series.
func (c Catalogue) Names() (names []string) {
	for _, entry := range c {
		names = append(names, entry.Name)
	}
	return names
}

// context returns what studies may name. The catalogue was read from file.
func (c Catalogue) context(file string, dialect expr.Dialect) study.Context {
	context := study.Context{Dialect: dialect}
	for _, e := range c {
		context.Catalogue = append(context.Catalogue, study.Listing{Series: e.Name, Transform: e.Transform, Panels: strings.Fields(e.Panels), At: fmt.Sprintf("%s:%d", file, e.line)})
	}
	return context
}

// Table returns the catalogue as series.csv has it.
func (c Catalogue) Table() publish.Table {
	word := map[bool]publish.Cell{true: publish.Text("yes"), false: publish.Text("no")}
	return publish.NewTable(catalogueColumns, c, func(e Entry) []publish.Cell {
		return []publish.Cell{
			publish.Text(e.Name), publish.Text(e.Title), publish.Text(e.Source), e.delay(),
			word[!e.Rule.NeverRevised], word[e.Rule.Backcast], publish.Text(e.Transform), publish.Text(e.Panels),
		}
	})
}

func (e Entry) delay() publish.Cell {
	if !e.Rule.HasDelay {
		return publish.Cell{}
	}
	return publish.Count(e.Rule.Delay)
}

func loadCatalogue(path string) (Catalogue, error) {
	data, err := readOptional(path)
	if err != nil || len(bytes.TrimSpace(data)) == 0 {
		return nil, err
	}
	catalogue, err := parseCatalogue(path, data)
	return catalogue, usage.Mark(err)
}

func parseCatalogue(file string, data []byte) (Catalogue, error) {
	rows, err := delimited.NewReader(bytes.NewReader(data), file, "series")
	if errors.Is(err, delimited.ErrNoHeader) {
		return nil, fmt.Errorf("%w; the first line should be %s, or some of those", err, catalogueColumns)
	}
	if err != nil {
		return nil, err
	}
	valid := strings.Split(catalogueColumns, ",")
	for _, column := range rows.Header() {
		if column != "" && !slices.Contains(valid, column) {
			return nil, rows.Errorf("%w", usage.Unknown("column", column, valid))
		}
	}
	var catalogue Catalogue
	lines := map[string]int{}
	for {
		row, err := rows.Next()
		if errors.Is(err, io.EOF) {
			return catalogue, nil
		}
		if err != nil {
			return nil, err
		}
		entry := Entry{line: rows.Line()}
		for i, cell := range row {
			if err := entry.set(rows.Header()[i], cell); err != nil {
				return nil, rows.Errorf("%w", err)
			}
		}
		if entry.Name == "" {
			return nil, rows.Errorf("the row names no series; name it or remove it")
		}
		if first, listed := lines[entry.Name]; listed {
			return nil, rows.Errorf("%s is listed on line %d too; remove one", entry.Name, first)
		}
		lines[entry.Name], catalogue = rows.Line(), append(catalogue, entry)
	}
}

func (e *Entry) set(column, cell string) (err error) {
	if cell == "" {
		return nil
	}
	switch column {
	case "series":
		e.Name = cell
	case "title":
		e.Title = cell
	case "source":
		e.Source = cell
	case "transform":
		e.Transform = cell
	case "panels":
		e.Panels = cell
	case "delay_days":
		// pandas writes 10.0 in a column that has empty cells.
		e.Rule.Delay, err = strconv.Atoi(strings.TrimSuffix(cell, ".0"))
		if e.Rule.HasDelay = true; err != nil || e.Rule.Delay < 0 || e.Rule.Delay > maxDelay {
			return fmt.Errorf("delay_days is %q; write a whole number of days from 0 to %d, or leave it empty", cell, maxDelay)
		}
	case "revised":
		var revised bool
		revised, err = yesOrNo(column, cell)
		e.Rule.NeverRevised = !revised
	case "backcast":
		e.Rule.Backcast, err = yesOrNo(column, cell)
	}
	return err
}

func yesOrNo(column, cell string) (bool, error) {
	if word := strings.ToLower(cell); word == "yes" || word == "no" {
		return word == "yes", nil
	}
	return false, fmt.Errorf("%s is %q; write yes or no", column, cell)
}
