package backtest

import (
	"context"
	"slices"

	"github.com/vindima/vindima/estimate/coincident"
	"github.com/vindima/vindima/internal/study"
	"github.com/vindima/vindima/publish"
	"github.com/vindima/vindima/series"
)

// mostIndices is how many of a study's coincident indices are followed from origin to origin.
const mostIndices = 24

// indices reads each coincident index as it stood at every origin. Of too many, it takes the best at forecasting first.
func (s scoring) indices(ctx context.Context, r *publish.Results, sheets []sheet) error {
	models := slices.DeleteFunc(slices.Clone(s.models), func(m *study.Model) bool { return m.Spec.Kind != "coincident" })
	if len(models) > mostIndices {
		drawn := func(m *study.Model) bool {
			return slices.ContainsFunc(r.Fits, func(f publish.Fit) bool { return f.Model == m.Name })
		}
		featured := slices.DeleteFunc(slices.Clone(models), func(m *study.Model) bool { return !drawn(m) })
		models = append(featured, slices.DeleteFunc(models, drawn)...)[:mostIndices]
	}
	for _, m := range models {
		r.Indices = append(r.Indices, publish.CoincidentIndex{Model: m.Name})
	}
	for _, sheet := range sheets {
		if len(models) == 0 || !sheet.hasForecasts() {
			continue
		}
		p, err := s.plan(ctx, sheet.origin, models, withDetails)
		if err != nil {
			return err
		}
		for i, slot := range p.slots {
			if slot.failure() != "" {
				continue
			}
			details, err := slot.outcome.ReadDetails() // unlabelled, so that no variable's name passes for the index's
			if err != nil {
				return err
			}
			paths := exhibits(slot.model.Name, p.origin, slot.basis(), details).Paths
			line := func(chart string) series.Series {
				for _, path := range paths {
					if path.Chart == chart && path.Line == coincident.Line {
						return series.New(path.Periods, path.Values)
					}
				}
				return series.Series{}
			}
			r.Indices[i].Editions = append(r.Indices[i].Editions, publish.IndexEdition{
				Origin: p.origin, Basis: slot.basis(), Level: line(coincident.LevelChart), Growth: line(coincident.GrowthChart), Cycle: line(coincident.CycleChart),
			})
		}
	}
	return nil
}
