package publish

import (
	"maps"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/vindima/vindima/evaluate"
	"github.com/vindima/vindima/publish/internal/chart"
	"github.com/vindima/vindima/series"
)

// pathChart draws every origin's forecasts over the outturns.
func (p *report) pathChart(s *subject, model string) *chart.Chart {
	const mostPoints = 6000
	all := s.forecasts[model]
	if len(all) == 0 {
		return nil
	}
	solid, dashed, data := chart.Stroke{Ink: chart.Series(0), Width: 0.8}, chart.Stroke{Ink: chart.Series(1), Width: 0.8, Dashed: true}, chart.Stroke{Ink: chart.Text, Width: 1.3}
	panel, outturns, pseudo := chart.Panel{X: chart.Axis{Time: true}}, map[series.Period]float64{}, false
	for from, to := 0, 0; from < len(all); from = to {
		for ; to < len(all) && all[to].Origin == all[from].Origin; to++ {
			if o := all[to].Outturn; o != nil {
				outturns[all[to].Period] = o.Value
			}
		}
		l := path(all[from:to], solid)
		if l.Loose = true; all[from].Basis == series.Pseudo {
			l.Stroke, pseudo = dashed, true
		}
		if n := len(panel.Lines); n == 0 || !slices.Equal(l.Y, panel.Lines[n-1].Y) || !slices.Equal(l.X, panel.Lines[n-1].X) {
			panel.Lines = append(panel.Lines, l)
		}
	}
	title := p.Text("%s: every forecast of %s", s.name, Printable(model))
	if every := 1 + len(panel.Lines)*len(panel.Lines[0].X)/mostPoints; every > 1 {
		var kept []chart.Line
		for group := range slices.Chunk(panel.Lines, every) {
			kept = append(kept, group[len(group)-1])
		}
		panel.Lines, title = kept, p.Text("%s: one in %d forecasts of %s", s.name, every, Printable(model))
	}
	// Where a period has no outturn, the line goes on with its latest value.
	periods, values := s.Latest.Since(all[0].Known.FirstDay()).Through(all[len(all)-1].Period.LastDay()).Grid(0)
	for i, period := range periods {
		if v, scored := outturns[period]; scored {
			values[i] = v
		}
	}
	panel.Lines = append(panel.Lines, chart.Line{X: mids(periods), Y: values, Stroke: data})
	legend := []chart.Key{{Label: p.Word("outturn"), Stroke: data}}
	if slices.ContainsFunc(all, func(f evaluate.Forecast) bool { return f.Basis != series.Pseudo }) {
		legend = append(legend, chart.Key{Label: p.Word("forecast"), Stroke: solid})
	}
	if pseudo {
		legend = append(legend, chart.Key{Label: p.Word("pseudo"), Stroke: dashed})
	}
	return p.chart(title, pseudo, legend, panel)
}

// overTime draws a line for each model that has one, by the origins of its last forecasts, with the pseudo origins shaded.
func (p *report) overTime(s *subject, h int, title string, values func(evaluate.Track) []float64) *chart.Chart {
	panel := chart.Panel{X: chart.Axis{Time: true}, Rules: []chart.Rule{{}}}
	var legend []chart.Key
	pseudo, origins := false, map[series.Date]bool{}
	for _, model := range s.drawn {
		t := s.tracks[trackKey{model, h}]
		l := chart.Line{Y: values(t), Stroke: p.stroke(s, model), Loose: t.RelativeMSFE > 10}
		if len(l.Y) == 0 {
			continue
		}
		for _, f := range t.Forecasts[t.N-len(l.Y):] {
			l.X, origins[f.Origin] = append(l.X, float64(f.Origin)), origins[f.Origin] || f.Basis == series.Pseudo
		}
		panel.Lines, legend = append(panel.Lines, l), append(legend, chart.Key{Label: Printable(model) + when(t.Own, ownMark), Stroke: l.Stroke})
		pseudo = pseudo || t.Basis == series.Pseudo
	}
	if len(legend) == 0 {
		return nil
	}
	days := slices.Sorted(maps.Keys(origins))
	for i, day := range days {
		if until := float64(days[min(i+1, len(days)-1)]); origins[day] && i > 0 && origins[days[i-1]] {
			panel.Boxes[len(panel.Boxes)-1].X[1] = until
		} else if origins[day] {
			panel.Boxes = append(panel.Boxes, chart.Box{X: [2]float64{float64(day), until}, Ink: chart.Shade})
		}
	}
	if len(panel.Boxes) > 0 {
		legend = append(legend, area(p.Word("pseudo"), chart.Shade))
	}
	return p.chart(p.Text("%s, horizon %d: %s", s.name, h, title), pseudo, legend, panel)
}

func (p *report) lossChart(s *subject, h int) *chart.Chart {
	return p.overTime(s, h, p.Text("cumulative squared error saved on %s", Printable(p.Benchmark)), func(t evaluate.Track) []float64 {
		return floats.CumSum(make([]float64, len(t.Gains)), t.Gains)
	})
}

func (p *report) fluctuationChart(s *subject, h int) *chart.Chart {
	critical := math.NaN()
	c := p.overTime(s, h, p.Text("rolling test against %s", Printable(p.Benchmark)), func(t evaluate.Track) []float64 {
		if len(t.Fluctuation.Path) > 0 && !t.Own {
			critical = t.Fluctuation.Critical
			return t.Fluctuation.Path
		}
		return nil // a model on its own origins has other bounds
	})
	if c != nil {
		c.Panels[0].Rules = append(c.Panels[0].Rules, chart.Rule{Y: critical, Dashed: true}, chart.Rule{Y: -critical, Dashed: true})
	}
	return c
}

// pitChart has a histogram for each model, all on one scale.
func (p *report) pitChart(s *subject, h int) *chart.Chart {
	var panels []chart.Panel
	pseudo, top := false, 0.0
	for _, model := range s.drawn {
		t := s.tracks[trackKey{model, h}]
		if math.IsNaN(t.Coverage68) {
			continue
		}
		heights := make([]float64, 10)
		if t.N < 50 {
			heights = heights[:5]
		}
		bins := float64(len(heights))
		for _, f := range t.Forecasts {
			heights[min(int(f.PIT*bins), len(heights)-1)] += bins / float64(t.N)
		}
		panel := chart.Panel{Title: Printable(model) + marks(t.Accuracy), Y: chart.Axis{Plain: true}, Rules: []chart.Rule{{Y: 1, Dashed: true}}}
		for i, height := range heights {
			if height > 0 {
				panel.Boxes = append(panel.Boxes, chart.Box{X: [2]float64{(float64(i) + 0.05) / bins, (float64(i) + 0.95) / bins}, Y: [2]float64{0, height}, Ink: p.stroke(s, model).Ink})
			}
		}
		panels, pseudo, top = append(panels, panel), pseudo || t.Basis == series.Pseudo, max(top, slices.Max(heights))
	}
	if len(panels) == 0 {
		return nil
	}
	for i := range panels {
		panels[i].X.Through, panels[i].Y.Through = []float64{0, 1}, []float64{top}
	}
	c := p.chart(p.Text("%s, horizon %d: %s", s.name, h, p.Word("PIT histograms")), pseudo, nil, panels...)
	c.Columns = 2 + min(1, (len(panels)-1)/4)
	return c
}

// weekChart draws the RMSE by weeks to release.
func (p *report) weekChart(s *subject) *chart.Chart {
	if !p.approaches(s) {
		return nil
	}
	panel := chart.Panel{X: chart.Axis{Label: p.Word("weeks to the first release"), Whole: true, Reversed: true}, Y: chart.Axis{Through: []float64{0}}}
	var legend []chart.Key
	pseudo := false
	for _, model := range s.drawn {
		l := chart.Line{Stroke: p.stroke(s, model)}
		for _, part := range p.Assessment.Breakdown {
			if week, _ := strconv.Atoi(part.Group); part.By == evaluate.ByWeeks && part.Target == s.Name && part.Model == model {
				l.X, l.Y, pseudo = append(l.X, float64(week)), append(l.Y, math.Sqrt(part.MSFE)), pseudo || part.Basis == series.Pseudo
			}
		}
		if l.Dots = len(l.X) <= 20; len(l.X) > 0 {
			panel.Lines, legend = append(panel.Lines, l), append(legend, chart.Key{Label: Printable(model), Stroke: l.Stroke})
		}
	}
	if len(legend) == 0 {
		return nil
	}
	return p.chart(p.Text("%s: RMSE as the release nears", s.name), pseudo, legend, panel)
}
