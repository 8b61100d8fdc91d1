package publish

import (
	"math"
	"slices"
	"strconv"

	"github.com/vindima/vindima/evaluate"
	"github.com/vindima/vindima/publish/internal/chart"
	"github.com/vindima/vindima/series"
)

// A CoincidentIndex is one model's index as it stood at each origin.
type CoincidentIndex struct {
	Model    string
	Editions []IndexEdition
}

// An IndexEdition is an index at one origin. Level may be empty.
type IndexEdition struct {
	Origin               series.Date
	Basis                series.Basis
	Level, Growth, Cycle series.Series
}

func (x CoincidentIndex) basis() series.Basis {
	basis := series.Live
	for _, e := range x.Editions {
		basis = min(basis, e.Basis)
	}
	return basis
}

// triangle follows growth, which a change of base leaves alone.
func (x CoincidentIndex) triangle() *evaluate.Triangle {
	t := &evaluate.Triangle{}
	for _, e := range x.Editions {
		t.Add(e.Origin, e.Growth)
	}
	t.Rebased = false
	return t
}

func valueAt(s series.Series, p series.Period) float64 {
	if v, has := s.At(p); has {
		return v
	}
	return math.NaN()
}

// addIndexTables adds the files of a study that has coincident indices.
func (r Results) addIndexTables(tables map[string]Table) {
	if len(r.Indices) == 0 {
		return
	}
	var values, summary [][]Cell
	for _, x := range r.Indices {
		var before IndexEdition
		for _, e := range x.Editions {
			for t := range e.Cycle.Len() {
				p := e.Cycle.Period(t)
				level, growth := valueAt(e.Level, p), valueAt(e.Growth, p)
				values = append(values, []Cell{
					Text(x.Model), Text(e.Origin.String()), Text(p.String()), Number(level), Number(growth), Number(e.Cycle.Value(t)),
					Number(level - valueAt(before.Level, p)), Number(growth - valueAt(before.Growth, p)), Text(e.Basis.String()), r.labels(" "),
				})
			}
			before = e
		}
		for row := range RevisionSummaryTable(x.triangle()).Rows {
			summary = append(summary, slices.Concat([]Cell{Text(x.Model)}, row, []Cell{Text(x.basis().String()), r.labels(" ")}))
		}
	}
	tables["coincident.csv"] = TableOf("model,origin,period,level,growth,cycle,level_revision,growth_revision,basis,flags", values)
	columns := slices.Concat([]string{"model"}, RevisionSummaryTable(&evaluate.Triangle{}).Columns, []string{"basis", "flags"})
	tables["coincident_revisions.csv"] = Table{columns, slices.Values(summary)}
}

// indexSection shows how each index has changed from origin to origin.
func (p *report) indexSection() *section {
	out := &section{ID: "index-revisions", Title: p.Word("Revisions of the index")}
	for _, x := range p.Indices {
		i, t := slices.Index(p.drawn, x.Model), x.triangle()
		if i < 0 || !t.Revised() {
			continue
		}
		at := scope{Model: strconv.Itoa(i), name: x.Model}
		out.chart(at, "index-editions", p.editionChart(x), p.Word("Each thin line is the index as it stood at an earlier origin. coincident.csv has them all."))
		growth := &subject{Target: Target{Revisions: t}, name: p.Text("%s, growth of the index", Printable(x.Model)), decimals: 3}
		table := p.ageTable(growth)
		for _, row := range table.Rows {
			row[0].Marks = basisMark(x.basis())
		}
		out.table(at, "index-ages", true, p.table(table.Title, table.Head, table.Rows, table.Notes[0]))
	}
	return out
}

// editionChart draws the level and the cycle, from a year before the first origin that it shows.
func (p *report) editionChart(x CoincidentIndex) *chart.Chart {
	const mostEditions = 60
	editions := x.Editions[max(0, len(x.Editions)-mostEditions):]
	from := editions[0].Origin - 450
	earlier, newest := chart.Stroke{Ink: chart.Muted, Width: 0.5}, chart.Stroke{Ink: chart.Series(0)}
	panels := []chart.Panel{{Title: p.Word("Level"), X: chart.Axis{Time: true}}, {Title: p.Word("HP cycle, %"), X: chart.Axis{Time: true}}}
	for i, e := range editions {
		stroke := earlier
		if i == len(editions)-1 {
			stroke = newest
		}
		for j, s := range []series.Series{e.Level, e.Cycle} {
			if periods, values := s.Since(from).Grid(0); len(values) > 0 {
				panels[j].Lines = append(panels[j].Lines, chart.Line{X: mids(periods), Y: values, Stroke: stroke})
			}
		}
	}
	if panels = slices.DeleteFunc(panels, func(panel chart.Panel) bool { return len(panel.Lines) == 0 }); len(panels) == 0 {
		return nil
	}
	legend := []chart.Key{{Label: p.Date(editions[len(editions)-1].Origin), Stroke: newest}, {Label: p.Word("Earlier origins"), Stroke: earlier}}
	return p.chart(p.Text("%s: the index from origin to origin", Printable(x.Model)), x.basis() == series.Pseudo, legend, panels...)
}
