package backtest

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/vindima/vindima/evaluate"
	"github.com/vindima/vindima/publish"
)

// Results scores the stored fits, on that many goroutines. A fit that is not stored counts as a failure.
func (b *Backtest) Results(ctx context.Context, jobs int) (publish.Results, error) {
	var review Review
	err := review.fill(ctx, b, jobs)
	return review.Results, err
}

// scoreAll returns a sheet for each of the study's origins.
func (b *Backtest) scoreAll(ctx context.Context, jobs int) (s scoring, sheets []sheet, err error) {
	origins, err := b.origins(ctx)
	if err != nil {
		return s, nil, err
	}
	s = b.scoring(b.study.Models, b.study.Combinations)
	if s.finders, err = s.findersFrom(ctx, origins[0]); err != nil {
		return s, nil, err
	}
	sheets, err = s.run(ctx, origins, jobs)
	return s, sheets, err
}

func (b *Backtest) results(ctx context.Context, review *Review, jobs int) (r publish.Results, err error) {
	s, sheets, err := b.scoreAll(ctx, jobs)
	if err != nil {
		return r, err
	}
	review.scoring, review.sheets = s, sheets
	r = b.collate(sheets, b.study.ModelNames())
	if err := nothingServed(len(sheets)-len(r.Skipped), r.Skipped); err != nil {
		return r, err
	}
	if len(r.Forecasts) == 0 && slices.ContainsFunc(r.Failures, func(f publish.Failure) bool { return f.Reason == notComputed }) {
		return r, errors.New("its fits are " + notComputed)
	}
	contests, settings := b.study.Contests(), b.study.Evaluation.Settings
	settings.Later = b.study.Evaluation.Later.String()
	r.Accuracy, r.Assessment = evaluate.Assess(contests, r.Forecasts, settings)
	r.Maintenance = b.study.Maintenance.Assess(contests, r.Forecasts)
	if err := b.news(ctx, &r, sheets, jobs, review.afresh); err != nil {
		return r, err
	}
	if err := s.describe(ctx, &r, sheets); err != nil {
		return r, err
	}
	return r, s.indices(ctx, &r, sheets)
}

// collate orders the sheets' rows by model, target, origin and horizon. It takes the names of their entries.
func (b *Backtest) collate(sheets []sheet, names []string) publish.Results {
	r := publish.Results{
		Study: b.study.Name, Title: b.study.Title, Benchmark: b.study.Benchmark, Simulated: b.study.Simulated, Language: b.study.Language,
		DensityBenchmark: cmp.Or(b.study.Evaluation.DensityBenchmark, b.study.Benchmark), Outturn: b.study.Outturn.String(),
		Conditional: b.study.Conditional(),
	}
	total, width := 0, len(b.study.Horizons)
	var served []sheet
	for _, s := range sheets {
		if s.note(&r); s.skipped == "" {
			served = append(served, s)
		}
		r.LeftOut = append(r.LeftOut, s.leftOut...)
		for _, d := range s.decisions {
			r.Decisions = append(r.Decisions, publish.Decision{
				Origin: s.origin, Expression: d.Expr, Transform: d.Transform, Adjusted: d.Adjusted, Differences: d.Differences,
				Method: d.Method, ARIMA: d.ARIMA, Outliers: d.Outliers, Calendar: d.Calendar, Notes: d.Notes,
			})
		}
		for _, e := range s.entries {
			total += len(e.forecasts)
		}
	}
	r.Forecasts = make([]evaluate.Forecast, 0, total)
	for i, name := range names {
		for _, target := range b.study.Targets {
			for _, s := range served {
				for rows := range slices.Chunk(s.entries[i].forecasts, width) {
					if rows[0].Target == target.Name {
						r.Forecasts = append(r.Forecasts, rows...)
					}
				}
			}
		}
		for _, s := range served {
			if reason := s.entries[i].failure; reason != "" {
				r.Failures = append(r.Failures, publish.Failure{Model: name, Origin: s.origin, Reason: reason})
			}
			for _, reason := range s.entries[i].doubts {
				r.Doubts = append(r.Doubts, publish.Failure{Model: name, Origin: s.origin, Reason: reason})
			}
		}
	}
	// Those are horizons that an external model lacks.
	r.Forecasts = slices.DeleteFunc(r.Forecasts, func(f evaluate.Forecast) bool { return math.IsNaN(f.Point) })
	return r
}
