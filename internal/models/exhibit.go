package models

import (
	"math"

	"github.com/vindima/vindima/estimate"
)

// A Path is an [estimate.Path] as it is stored.
type Path struct {
	Group   string   `json:"group"`
	Chart   string   `json:"chart"`
	Line    string   `json:"line,omitempty"`
	Periods []string `json:"periods,omitempty"`
	Values  Figures  `json:"values"`
	Lower   Figures  `json:"lower,omitempty"`
	Upper   Figures  `json:"upper,omitempty"`
}

// A Table is an [estimate.Table] as it is stored.
type Table struct {
	Name    string   `json:"name"`
	Columns []string `json:"columns"`
	Rows    []Row    `json:"rows"`
}

// A Row is one line of a [Table].
type Row struct {
	Name   string   `json:"name"`
	Values Figures  `json:"values"`
	Texts  []string `json:"texts,omitempty"`
}

// Figures are numbers, of which those that are not finite are nil.
type Figures []*float64

func figures(values []float64) Figures {
	all := make(Figures, len(values))
	for i, v := range values {
		all[i] = finite(v)
	}
	return all
}

// Floats returns the numbers, with NaN for those that are unknown.
func (f Figures) Floats() (values []float64) {
	for _, v := range f {
		if values = append(values, math.NaN()); v != nil {
			values[len(values)-1] = *v
		}
	}
	return values
}

// exhibit panics if their shapes are wrong, which makes the fit a failure and spares the report.
func (d *Details) exhibit(paths []estimate.Path, tables []estimate.Table) {
	for _, p := range paths {
		n := len(p.Values)
		if len(p.Periods) > 0 && len(p.Periods) != n || len(p.Lower) != len(p.Upper) || len(p.Lower) > 0 && len(p.Lower) != n {
			panic("the path " + p.Chart + " has parts of different lengths")
		}
		stored := Path{p.Group, p.Chart, p.Line, nil, figures(p.Values), figures(p.Lower), figures(p.Upper)}
		for _, period := range p.Periods {
			stored.Periods = append(stored.Periods, period.String())
		}
		d.Paths = append(d.Paths, stored)
	}
	for _, t := range tables {
		stored := Table{Name: t.Name, Columns: t.Columns}
		for _, row := range t.Rows {
			if len(row.Values) != len(t.Columns) || len(row.Texts) > len(t.Columns) {
				panic("the table " + t.Name + " has rows of different lengths")
			}
			stored.Rows = append(stored.Rows, Row{row.Name, figures(row.Values), row.Texts})
		}
		d.Tables = append(d.Tables, stored)
	}
}

// Label puts the variables' names in every text.
func (d *Details) Label(names []string) {
	label := func(texts ...*string) {
		for _, text := range texts {
			*text = estimate.Label(*text, names)
		}
	}
	label(&d.Stop)
	for i := range d.Parameters {
		label(&d.Parameters[i].Name)
	}
	for i := range d.Warnings {
		label(&d.Warnings[i])
	}
	for i := range d.Paths {
		label(&d.Paths[i].Group, &d.Paths[i].Chart, &d.Paths[i].Line)
	}
	for i, t := range d.Tables {
		label(&d.Tables[i].Name)
		for j := range t.Columns {
			label(&t.Columns[j])
		}
		for j := range t.Rows {
			label(&t.Rows[j].Name)
		}
	}
}
