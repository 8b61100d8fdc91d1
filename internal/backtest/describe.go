package backtest

import (
	"context"
	"slices"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/internal/models"
	"github.com/vindima/vindima/internal/study"
	"github.com/vindima/vindima/publish"
	"github.com/vindima/vindima/series"
)

// How many of each target's featured models get bands on their newest forecasts, as many as a report lists, and have their fit shown.
const mostBanded, mostDescribed = 30, 12

// describe adds what the report draws besides the scores: each target's history and revisions, and the newest fits.
func (s scoring) describe(ctx context.Context, r *publish.Results, sheets []sheet) (err error) {
	wanted, described := map[string]bool{}, map[string]bool{}
	for t, target := range s.study.Targets {
		r.Targets = append(r.Targets, publish.Target{Name: target.Name, Expression: target.Expr.String(), Fans: map[string][]publish.Bands{}})
		if o := s.finders[t]; o != nil && len(o.timeline) > 0 {
			latest, err := o.edition(ctx, o.timeline[len(o.timeline)-1].day)
			if err != nil {
				return err
			}
			r.Targets[t].Latest, r.Targets[t].Revisions = latest.values, &o.triangle
		}
		featured := r.Assessment.Standings[t].Featured
		for rank, name := range featured[:min(len(featured), mostBanded)] {
			wanted[name], described[name] = true, described[name] || rank < mostDescribed
		}
	}
	for len(sheets) > 0 && !sheets[len(sheets)-1].hasForecasts() {
		sheets = sheets[:len(sheets)-1]
	}
	if len(sheets) == 0 {
		return nil
	}
	newest := sheets[len(sheets)-1]
	combined := newest.entries[len(s.models):]
	s.models, s.depth = slices.DeleteFunc(slices.Clone(s.models), func(m *study.Model) bool { return !wanted[m.Name] }), withDetails
	if newest, err = s.score(ctx, newest.origin); err != nil {
		return err
	}
	for t := range r.Targets {
		target := &r.Targets[t]
		target.Known = newest.histories[target.Name]
		for _, e := range slices.Concat(newest.entries, combined) {
			for i, f := range e.forecasts {
				if f.Target == target.Name && wanted[f.Model] && e.densities[i] != nil {
					quantile := func(p float64) float64 { return series.Quantile(e.densities[i], p, f.Point) }
					target.Fans[f.Model] = append(target.Fans[f.Model], publish.Bands{
						Period: f.Period, Lower90: quantile(0.05), Lower68: quantile(0.16), Upper68: quantile(0.84), Upper90: quantile(0.95),
					})
				}
			}
		}
	}
	shared := &estimate.Shared{}
	for i, slot := range newest.slots {
		if newest.entries[i].failure != "" || !described[slot.model.Name] {
			continue
		}
		details, err := slot.details(ctx, shared, estimate.ToDraw)
		if err != nil {
			return err
		}
		if len(details.Paths)+len(details.Tables) > 0 {
			r.Fits = append(r.Fits, exhibits(slot.model.Name, newest.origin, slot.basis(), details))
		}
	}
	for i, c := range s.combiners {
		if described[c.Name] && c.Method != "mean" && len(combined[i].forecasts) > 0 {
			r.Fits = append(r.Fits, c.exhibit(combined[i]))
		}
	}
	return nil
}

// exhibits returns a fit's paths and tables as they are published.
func exhibits(model string, origin series.Date, basis series.Basis, details models.Details) publish.Fit {
	fit := publish.Fit{Model: model, Origin: origin, Basis: basis, Tables: Tables(details)}
	for _, p := range details.Paths {
		if p.Aside {
			continue
		}
		path := publish.Path{Group: p.Group, Chart: p.Chart, Line: p.Line, Values: p.Values.Floats(), Lower: p.Lower.Floats(), Upper: p.Upper.Floats()}
		for _, text := range p.Periods {
			period, _ := series.ParsePeriod(text) // which a period wrote
			path.Periods = append(path.Periods, period)
		}
		fit.Paths = append(fit.Paths, path)
	}
	return fit
}

// Tables returns a fit's tables. The first column, which names the rows, has no heading.
func Tables(details models.Details) (all []publish.NamedTable) {
	for _, t := range details.Tables {
		var rows [][]publish.Cell
		for _, row := range t.Rows {
			rows = append(rows, figureRow(row.Name, row.Values.Floats()))
			for j, text := range row.Texts {
				rows[len(rows)-1][1+j] = publish.Text(text)
			}
		}
		all = append(all, publish.NamedTable{Name: t.Name, Table: publish.Table{Columns: append([]string{""}, t.Columns...), Rows: slices.Values(rows)}})
	}
	return all
}

func figureRow(name string, values []float64) []publish.Cell {
	row := []publish.Cell{publish.Text(name)}
	for _, v := range values {
		row = append(row, publish.Number(v))
	}
	return row
}

// exhibit returns a table of weights for each target, with a row for each member that has any.
func (c *combiner) exhibit(e entry) publish.Fit {
	fit, width := publish.Fit{Model: c.Name, Origin: e.forecasts[0].Origin, Basis: series.RealTime}, len(c.study.Horizons)
	for first := 0; first < len(e.forecasts); first += width {
		columns := []string{e.forecasts[first].Target}
		for _, f := range e.forecasts[first:][:width] {
			columns, fit.Basis = append(columns, f.Period.String()), min(fit.Basis, f.Basis)
		}
		var rows [][]publish.Cell
		for j, member := range c.Members {
			weights := make([]float64, width)
			for h := range weights {
				weights[h] = e.weights[first+h][j]
			}
			if slices.Max(weights) > 0 {
				rows = append(rows, figureRow(c.models[member].Name, weights))
			}
		}
		fit.Tables = append(fit.Tables, publish.NamedTable{Name: "Weights", Table: publish.Table{Columns: columns, Rows: slices.Values(rows)}})
	}
	return fit
}
