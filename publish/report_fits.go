package publish

import (
	"math"
	"slices"

	"github.com/vindima/vindima/publish/internal/chart"
	"github.com/vindima/vindima/publish/internal/locale"
	"github.com/vindima/vindima/publish/internal/typeset"
	"github.com/vindima/vindima/series"
)

// The most rows of a list, and charts of one group of a fit, that a page has.
const (
	mostRows        = 40
	mostPanels      = 48
	panelsPerFigure = 6
)

// fitCharts draws a fit's paths, knowing nothing of the model.
func (p *report) fitCharts(fit Fit) (all []*chart.Chart) {
	for _, group := range groups(fit.Paths, func(path Path) string { return path.Group }) {
		charts := groups(group, func(path Path) string { return path.Chart })
		size := panelsPerFigure
		if len(charts)%size != 0 && len(charts)%(size-1) == 0 { // as with the responses of five variables
			size--
		}
		for some := range slices.Chunk(charts[:min(len(charts), mostPanels)], size) {
			c := p.chart(p.Text("%s: %s as of %s", Printable(fit.Model), Printable(p.Word(group[0].Group)), p.Date(fit.Origin)), fit.Basis == series.Pseudo, nil)
			var names []string
			banded := false
			for _, paths := range some {
				panel := chart.Panel{Title: Printable(p.Word(paths[0].Chart)), X: chart.Axis{Time: len(paths[0].Periods) > 0, Whole: true}}
				for _, path := range paths {
					if !slices.Contains(names, path.Line) {
						if names = append(names, path.Line); path.Line != "" {
							c.Legend = append(c.Legend, chart.Key{Label: Printable(p.Word(path.Line)), Stroke: chart.Stroke{Ink: chart.Series(len(names) - 1)}})
						}
					}
					addPath(&panel, path, chart.Series(slices.Index(names, path.Line)), len(paths) == 1)
					banded = banded || len(path.Lower) > 0
				}
				c.Panels = append(c.Panels, panel)
			}
			c.Columns, c.Note = 2, when(banded, p.Word("Bands hold 68%."))+" "+c.Note+" "+when(len(charts) > mostPanels, p.Word("`vindima fit` has the rest."))
			all = append(all, c)
		}
	}
	return all
}

// addPath fills the band of a path that is alone, and outlines it otherwise.
func addPath(panel *chart.Panel, path Path, ink chart.Ink, alone bool) {
	x := mids(path.Periods)
	for step := len(x); step < len(path.Values); step++ {
		x, panel.Rules = append(x, float64(step)), []chart.Rule{{}}
	}
	if len(path.Lower) > 0 && alone {
		panel.Bands = append(panel.Bands, chart.Band{X: x, Lower: path.Lower, Upper: path.Upper, Ink: chart.OuterBand})
	} else if len(path.Lower) > 0 {
		edge := chart.Stroke{Ink: ink, Width: 0.5, Dashed: true}
		panel.Lines = append(panel.Lines, chart.Line{X: x, Y: path.Lower, Stroke: edge}, chart.Line{X: x, Y: path.Upper, Stroke: edge})
	}
	panel.Lines = append(panel.Lines, chart.Line{X: x, Y: path.Values, Stroke: chart.Stroke{Ink: ink, Width: 1.3}})
}

func (p *report) fitTable(fit Fit, t NamedTable) typeset.Table {
	sizes, fractional := make([]float64, len(t.Columns)), make([]bool, len(t.Columns))
	for row := range t.Rows {
		for j, cell := range row {
			sizes[j], fractional[j] = max(sizes[j], math.Abs(cell.number)), fractional[j] || cell.number != math.Trunc(cell.number)
		}
	}
	rows := entries(t.Table, func(j int) int {
		if !fractional[j] && sizes[j] >= 1 || sizes[j] >= 100 && sizes[j] < 1e12 {
			return 0
		}
		return locale.Decimals(sizes[j])
	})
	head := make([]string, len(t.Columns))
	for j, name := range t.Columns {
		head[j] = Printable(p.Word(name))
	}
	for _, row := range rows {
		row[0].Marks = basisMark(fit.Basis)
		for j, e := range row { // a column's large figures must not round its small ones away
			if e.Numeric && fractional[j] && sizes[j] >= 100 && math.Abs(e.Value) < 100 {
				row[j].Decimals = locale.Decimals(e.Value)
			}
		}
	}
	return p.table(p.Text("%s: %s as of %s", Printable(fit.Model), Printable(p.Word(t.Name)), p.Date(fit.Origin)), head, rows[:min(len(rows), mostRows)],
		when(len(rows) > mostRows, p.Word("`vindima fit` has the rest.")))
}
