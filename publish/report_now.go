package publish

import (
	"math"
	"slices"

	"github.com/vindima/vindima/evaluate"
	"github.com/vindima/vindima/publish/internal/chart"
	"github.com/vindima/vindima/publish/internal/typeset"
	"github.com/vindima/vindima/series"
)

// newest returns a model's forecasts from the report's newest origin, and those from the origin before that it served.
func (p *report) newest(s *subject, model string) (now, before []evaluate.Forecast) {
	all := s.forecasts[model]
	last := func() []evaluate.Forecast {
		i := len(all)
		for i > 0 && all[i-1].Origin == all[len(all)-1].Origin {
			i--
		}
		defer func() { all = all[:i] }()
		return all[i:]
	}
	if len(all) == 0 || all[len(all)-1].Origin != p.origins[len(p.origins)-1] {
		return nil, nil
	}
	return last(), last()
}

// earlier returns the forecast of the same period among others, or NaN.
func earlier(f evaluate.Forecast, others []evaluate.Forecast) float64 {
	if i := slices.IndexFunc(others, func(o evaluate.Forecast) bool { return o.Period == f.Period }); i >= 0 {
		return others[i].Point
	}
	return math.NaN()
}

func (s *subject) bands(f evaluate.Forecast) Bands {
	if i := slices.IndexFunc(s.Fans[f.Model], func(b Bands) bool { return b.Period == f.Period }); i >= 0 {
		return s.Fans[f.Model][i]
	}
	return Bands{f.Period, math.NaN(), math.NaN(), math.NaN(), math.NaN()}
}

// A headline is a target's current forecast, by the winning model or, if that has none, the next to have one. An unknown figure is nil.
type headline struct {
	Target   string   `json:"target"`
	Model    string   `json:"model"`
	Period   string   `json:"period"`
	Basis    string   `json:"basis"`
	Forecast *float64 `json:"forecast"`
	Lower    *float64 `json:"lower_68"`
	Upper    *float64 `json:"upper_68"`
	Change   *float64 `json:"change"`
	Since    string   `json:"since"`
	Decimals int      `json:"decimals"`

	Winner       string   `json:"winner"`
	RelativeMSFE *float64 `json:"relative_msfe"`
	WinnerPseudo bool     `json:"winner_pseudo"`
}

func known(v float64) *float64 {
	if !Number(v).numeric {
		return nil
	}
	return &v
}

func (p *report) headline(s *subject) headline {
	h := headline{Target: s.Name, Winner: s.standing.Winner, RelativeMSFE: known(s.standing.Score), Decimals: s.decimals}
	if h.Decimals > 0 {
		h.Decimals--
	}
	for key, t := range s.tracks {
		h.WinnerPseudo = h.WinnerPseudo || key.model == h.Winner && t.Basis == series.Pseudo
	}
	for _, model := range append([]string{h.Winner}, s.standing.Featured...) {
		if now, before := p.newest(s, model); len(now) > 0 {
			f, b := now[0], s.bands(now[0])
			h.Model, h.Period, h.Basis = model, f.Period.String(), f.Basis.String()
			if h.Forecast, h.Lower, h.Upper, h.Change = known(f.Point), known(b.Lower68), known(b.Upper68), known(f.Point-earlier(f, before)); h.Change != nil {
				h.Since = before[0].Origin.String()
			}
			break
		}
	}
	return h
}

func (p *report) currentTable(s *subject, h int) typeset.Table {
	var rows [][]typeset.Entry
	var period series.Period
	for _, model := range s.listed {
		now, before := p.newest(s, model)
		if i := slices.IndexFunc(now, func(f evaluate.Forecast) bool { return f.Horizon == h }); i >= 0 {
			f, b := now[i], s.bands(now[i])
			row := []typeset.Entry{{Text: Printable(model), Marks: basisMark(f.Basis) + when(f.Hindsight, hindsightMark) + p.conditionalMark(model), Bold: model == s.standing.Winner}}
			for _, v := range []float64{f.Point, f.Point - earlier(f, before), b.Lower68, b.Upper68} {
				row = append(row, typeset.Number(v, s.decimals))
			}
			if len(rows) == 0 {
				period = f.Period
			} else if f.Period != period {
				row[0].Text += " (" + p.Period(f.Period) + ")"
			}
			rows = append(rows, row)
		}
	}
	return p.table(p.Text("%s: forecasts of %s", s.name, p.Period(period)), p.Words("Model|Forecast|Change|68% low|68% high"), rows,
		p.Word("The change is from the forecast of the same period at the origin before. The winning model is in bold."))
}

func seriesLine(values series.Series, stroke chart.Stroke) chart.Line {
	periods, y := values.Grid(0)
	return chart.Line{X: mids(periods), Y: y, Stroke: stroke}
}

func mids(periods []series.Period) []float64 {
	x := make([]float64, len(periods))
	for i, period := range periods {
		x[i] = chart.Mid(period)
	}
	return x
}

// path starts from the last value that was known, and passes through forecasts from one origin.
func path(forecasts []evaluate.Forecast, stroke chart.Stroke) chart.Line {
	l := chart.Line{X: []float64{chart.Mid(forecasts[0].Known)}, Y: []float64{forecasts[0].Last}, Stroke: stroke}
	for _, f := range forecasts {
		l.X, l.Y = append(l.X, chart.Mid(f.Period)), append(l.Y, f.Point)
	}
	return l
}

func (p *report) fanChart(s *subject, model string) *chart.Chart {
	now, before := p.newest(s, model)
	if len(now) == 0 {
		return nil
	}
	data, forecast, previous := chart.Stroke{Ink: chart.Text}, chart.Stroke{Ink: chart.Series(0), Width: 2}, chart.Stroke{Ink: chart.Series(1), Width: 1.2, Dashed: true}
	shown := max(16, 2*s.Known.Frequency().PerYear(), 3*now[len(now)-1].Horizon)
	panel := chart.Panel{X: chart.Axis{Time: true}, Lines: []chart.Line{seriesLine(s.Known.Slice(max(0, s.Known.Len()-shown), s.Known.Len()), data)}}
	legend := []chart.Key{{Label: p.Word("data"), Stroke: data}, {Label: p.Word("forecast"), Stroke: forecast}}
	if len(before) > 0 {
		panel.Lines, legend = append(panel.Lines, path(before, previous)), append(legend, chart.Key{Label: p.Word("previous"), Stroke: previous})
	}
	centre := path(now, forecast)
	centre.Dots = len(now) <= 16
	if panel.Lines = append(panel.Lines, centre); len(s.Fans[model]) == len(now) {
		outer := chart.Band{X: centre.X, Lower: centre.Y[:1:1], Upper: centre.Y[:1:1], Ink: chart.OuterBand}
		inner := chart.Band{X: centre.X, Lower: centre.Y[:1:1], Upper: centre.Y[:1:1], Ink: chart.InnerBand}
		for _, b := range s.Fans[model] {
			outer.Lower, outer.Upper, inner.Lower, inner.Upper = append(outer.Lower, b.Lower90), append(outer.Upper, b.Upper90), append(inner.Lower, b.Lower68), append(inner.Upper, b.Upper68)
		}
		panel.Bands, legend = []chart.Band{outer, inner}, append(legend, area("68%", chart.InnerBand), area("90%", chart.OuterBand))
	}
	if later := s.Latest.Since(now[0].Known.FirstDay()).Through(now[len(now)-1].Period.LastDay()); later.Len() > 1 {
		since := chart.Stroke{Ink: chart.Muted, Dashed: true}
		panel.Lines, legend = append(panel.Lines, seriesLine(later, since)), append(legend, chart.Key{Label: p.Word("since"), Stroke: since})
	}
	return p.chart(p.Text("%s: %s as of %s", s.name, Printable(model), p.Date(now[0].Origin)), now[0].Basis == series.Pseudo, legend, panel)
}

func area(label string, ink chart.Ink) chart.Key {
	return chart.Key{Label: label, Stroke: chart.Stroke{Ink: ink}, Filled: true}
}
