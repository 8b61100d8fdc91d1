package publish

import (
	"math"
	"slices"

	"github.com/vindima/vindima/evaluate"
	"github.com/vindima/vindima/publish/internal/chart"
	"github.com/vindima/vindima/publish/internal/locale"
	"github.com/vindima/vindima/publish/internal/typeset"
	"github.com/vindima/vindima/series"
)

// The most releases and periods in a table of news, and periods that get a panel of their own.
const mostReleases, mostNewsPeriods, mostApproaches = 12, 4, 60

// newsSection says why each model's newest forecasts changed.
func (p *report) newsSection() *section {
	news := &section{ID: "news", Title: p.Word("News")}
	for _, s := range p.subjects {
		for _, model := range s.drawn {
			all := slices.DeleteFunc(slices.Clone(p.News), func(n News) bool { return n.Model != model || n.Target != s.Name })
			if len(all) == 0 {
				continue
			}
			newest := all[slices.IndexFunc(all, func(n News) bool { return n.Origin == all[len(all)-1].Origin }):]
			news.table(p.of(s, model), "news", false, p.newsList(s, newest[:min(len(newest), mostNewsPeriods)]))
			news.chart(p.of(s, model), "news", p.newsChart(s, all, newest[0].Period), p.Word("The bars of an origin add up to the change in the forecast."))
		}
	}
	return news
}

// newsList has a column for each period forecast, and a row for each part of its change.
func (p *report) newsList(s *subject, all []News) typeset.Table {
	first, head := all[0], p.Words("Series|Actual|Expected")
	for _, n := range all {
		head = append(head, p.Period(n.Period))
	}
	var rows [][]typeset.Entry
	add := func(name typeset.Entry, value func(News) float64) {
		row := []typeset.Entry{name, {}, {}}
		for _, n := range all {
			row = append(row, typeset.Number(value(n), s.decimals))
		}
		rows = append(rows, row)
	}
	forecast := func(origin series.Date) typeset.Entry {
		return typeset.Entry{Text: p.Text("Forecast of %s", p.Date(origin)), Bold: true, Marks: basisMark(first.Basis)}
	}
	add(forecast(first.Since), func(n News) float64 { return n.Before })
	order := first.byWeight()
	for _, i := range order[:min(len(order), mostReleases)] {
		r := first.Releases[i]
		add(userText(r.Series+" "+p.Period(r.Period)), func(n News) float64 { return n.Releases[i].Impact })
		decimals := locale.Decimals(max(math.Abs(r.Actual), math.Abs(r.Expected)))
		rows[len(rows)-1][1], rows[len(rows)-1][2] = typeset.Number(r.Actual, decimals), typeset.Number(r.Expected, decimals)
	}
	if len(order) > mostReleases {
		add(typeset.Text(p.Text("Other releases: %d", len(order)-mostReleases)), func(n News) (sum float64) {
			for _, i := range order[mostReleases:] {
				sum += n.Releases[i].Impact
			}
			return sum
		})
	}
	if first.Unexplained == "" {
		add(typeset.Text(p.Word("Data revisions")), func(n News) float64 { return n.Revisions })
		add(typeset.Text(p.Word("Re-estimation")), func(n News) float64 { return n.Reestimation })
	}
	add(forecast(first.Origin), func(n News) float64 { return n.After })
	return p.table(p.Text("%s: why the forecasts of %s changed", s.name, Printable(first.Model)), head, rows,
		p.Word("Actual and expected values are as the model sees them, transformed and cleaned. news.csv has every release and origin."), Printable(clip(first.Unexplained)))
}

// newsChart stacks the causes of each change in the forecast of one period.
func (p *report) newsChart(s *subject, all []News, period series.Period) *chart.Chart {
	legend := []chart.Key{area(p.Word("Releases"), chart.Series(0)), area(p.Word("Data revisions"), chart.Series(1)), area(p.Word("Re-estimation"), chart.Series(2))}
	all = slices.DeleteFunc(slices.Clone(all), func(n News) bool { return n.Period != period })
	panel, pseudo, half := chart.Panel{X: chart.Axis{Time: true}, Rules: []chart.Rule{{}}}, false, math.Inf(1)
	for _, n := range all {
		half = min(half, 0.4*float64(n.Origin-n.Since))
	}
	for _, n := range all {
		var up, down float64
		for i, part := range []float64{n.Released(), n.Revisions, n.Reestimation} {
			end := &up
			if part < 0 {
				end = &down
			}
			if *end+part != *end {
				panel.Boxes = append(panel.Boxes, chart.Box{X: [2]float64{float64(n.Origin) - half, float64(n.Origin) + half}, Y: [2]float64{*end, *end + part}, Ink: legend[i].Ink})
			}
			*end += part
		}
		pseudo = pseudo || n.Basis == series.Pseudo
	}
	if len(panel.Boxes) == 0 {
		return nil
	}
	return p.chart(p.Text("%s: what moved the forecast of %s by %s", s.name, p.Period(period), Printable(all[0].Model)), pseudo, legend, panel)
}

// approaches reports whether origins are so close that some period is forecast more than once at one horizon.
func (p *report) approaches(s *subject) bool {
	return slices.ContainsFunc(s.drawn, func(model string) bool {
		first := slices.DeleteFunc(slices.Clone(s.forecasts[model]), func(f evaluate.Forecast) bool { return f.Horizon != p.horizons[0] })
		return len(first) > len(slices.CompactFunc(first, func(a, b evaluate.Forecast) bool { return a.Period == b.Period }))
	})
}

// approachCharts give each of the last periods a panel, with every model's forecasts of it by origin against its outturn.
func (p *report) approachCharts(s *subject) (all []*chart.Chart) {
	if !p.approaches(s) {
		return nil
	}
	var periods []series.Period
	for _, model := range s.drawn {
		for _, f := range s.forecasts[model] {
			periods = append(periods, f.Period)
		}
	}
	slices.SortFunc(periods, series.Period.Compare)
	periods = slices.Compact(periods)
	for some := range slices.Chunk(periods[max(0, len(periods)-mostApproaches):], panelsPerFigure) {
		legend, pseudo := []chart.Key{{Label: p.Word("outturn"), Stroke: outturnStroke}}, false
		for _, model := range s.drawn {
			legend = append(legend, chart.Key{Label: Printable(model), Stroke: p.stroke(s, model)})
		}
		var panels []chart.Panel
		for _, period := range some {
			panel, rebuilt := p.approach(s, period)
			panels, pseudo = append(panels, panel), pseudo || rebuilt
		}
		c := p.chart(p.Text("%s: the way to the release, %s to %s", s.name, p.Period(some[0]), p.Period(some[len(some)-1])), pseudo, legend, panels...)
		c.Columns, all = 2, append(all, c)
	}
	return all
}

var outturnStroke = chart.Stroke{Ink: chart.Text, Dashed: true, Width: 1.2}

func (p *report) approach(s *subject, period series.Period) (panel chart.Panel, pseudo bool) {
	panel = chart.Panel{Title: p.Period(period), X: chart.Axis{Time: true}}
	from, to, outturn := math.Inf(1), math.Inf(-1), math.NaN()
	for _, model := range s.drawn {
		l := chart.Line{Stroke: p.stroke(s, model)}
		for _, f := range s.forecasts[model] {
			if f.Period != period {
				continue
			}
			l.X, l.Y, pseudo = append(l.X, float64(f.Origin)), append(l.Y, f.Point), pseudo || f.Basis == series.Pseudo
			if from, to = min(from, float64(f.Origin)), max(to, float64(f.Origin)); f.Outturn != nil {
				outturn = f.Outturn.Value
			}
		}
		if l.Width, l.Dots = 1.2, len(l.X) == 1; len(l.X) > 0 {
			panel.Lines = append(panel.Lines, l)
		}
	}
	if !math.IsNaN(outturn) {
		panel.Lines = append(panel.Lines, chart.Line{X: []float64{from, to}, Y: []float64{outturn, outturn}, Stroke: outturnStroke})
	}
	return panel, pseudo
}
