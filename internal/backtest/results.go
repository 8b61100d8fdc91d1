package backtest

import (
	"context"
	"errors"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/vindima/vindima/evaluate"
	"github.com/vindima/vindima/internal/study"
	"github.com/vindima/vindima/publish"
	"github.com/vindima/vindima/series"
)

// Results scores the stored fits, on that many goroutines. A fit that is not stored counts as a failure.
func (b *Backtest) Results(ctx context.Context, jobs int) (publish.Results, error) {
	origins, err := b.origins(ctx)
	if err != nil {
		return publish.Results{}, err
	}
	contests := b.contests()
	finders, err := b.finders(ctx, b.study.Models, origins[0])
	if err != nil {
		return publish.Results{}, err
	}
	sheets := make([]sheet, len(origins))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(jobs)
	for i, origin := range origins {
		group.Go(func() error {
			p, err := b.plan(ctx, origin, b.study.Models, withForecast)
			if err == nil {
				sheets[i], err = b.score(ctx, p, finders)
			}
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return publish.Results{}, err
	}
	r := b.collate(sheets, b.study.Models)
	if err := nothingServed(len(origins)-len(r.Skipped), r.Skipped); err != nil {
		return r, err
	}
	if len(r.Forecasts) == 0 && slices.ContainsFunc(r.Failures, func(f publish.Failure) bool { return f.Reason == notComputed }) {
		return r, errors.New("its fits are " + notComputed)
	}
	r.Accuracy = evaluate.Judge(contests, r.Forecasts)
	return r, nil
}

// contests lists, for each target, the models that reach it.
func (b *Backtest) contests() []evaluate.Contest {
	var all []evaluate.Contest
	for t, target := range b.study.Targets {
		c := evaluate.Contest{Target: target.Name, Horizons: b.study.Horizons, Benchmark: b.study.Benchmark}
		for _, m := range b.study.Models {
			if m.Set.Routes[t] != nil {
				c.Models = append(c.Models, m.Name)
			}
		}
		all = append(all, c)
	}
	return all
}

// finders returns the outturns of each target that one of the models reaches.
func (b *Backtest) finders(ctx context.Context, chosen []*study.Model, first series.Date) ([]*outturns, error) {
	finders := make([]*outturns, len(b.study.Targets))
	for t, target := range b.study.Targets {
		if slices.ContainsFunc(chosen, func(m *study.Model) bool { return m.Set.Routes[t] != nil }) {
			var err error
			if finders[t], err = b.outturnsOf(ctx, target, first); err != nil {
				return nil, err
			}
		}
	}
	return finders, nil
}

// A sheet is one origin's forecasts or failure, for each model.
type sheet struct {
	plan      plan                  // without its slots
	forecasts [][]evaluate.Forecast // each by target, then horizon
	failures  []string
}

func (b *Backtest) score(ctx context.Context, p plan, finders []*outturns) (sheet, error) {
	out := sheet{p, make([][]evaluate.Forecast, len(p.slots)), make([]string, len(p.slots))}
	out.plan.slots = nil
	found := map[*setup][]*evaluate.Outturn{}
	for i, s := range p.slots {
		if err := ctx.Err(); err != nil {
			return out, err
		}
		if out.failures[i] = s.failure(); out.failures[i] != "" {
			continue
		}
		var err error
		if found[s.setup] == nil {
			if found[s.setup], err = s.setup.outturns(ctx, finders); err != nil {
				return out, err
			}
		}
		if out.forecasts[i], err = b.forecasts(s, found[s.setup]); err != nil {
			out.failures[i] = err.Error()
		}
	}
	return out, nil
}

// outturns returns those of the setup's aims, by aim and then horizon.
func (s *setup) outturns(ctx context.Context, finders []*outturns) ([]*evaluate.Outturn, error) {
	var all []*evaluate.Outturn
	for _, a := range s.aims {
		for _, period := range a.periods {
			outturn, err := finders[a.target].find(ctx, s.frame, period)
			if err != nil {
				return nil, err
			}
			all = append(all, outturn)
		}
	}
	return all, nil
}

func (b *Backtest) forecasts(s slot, outturns []*evaluate.Outturn) ([]evaluate.Forecast, error) {
	joint, err := s.outcome.ReadForecast()
	if err != nil {
		return nil, err
	}
	all := make([]evaluate.Forecast, 0, len(outturns))
	for _, a := range s.setup.aims {
		points, densities, err := a.carry(joint, b.study.Horizons, s.key)
		if err != nil {
			return nil, err
		}
		for i, horizon := range b.study.Horizons {
			f := evaluate.Forecast{
				Model: s.model.Name, Target: b.study.Targets[a.target].Name, Origin: s.setup.frame.origin,
				Known: a.known, Period: a.periods[i], Horizon: horizon, Basis: s.basis(), Point: points[i],
			}
			f.Score(densities[i], outturns[len(all)])
			all = append(all, f)
		}
	}
	return all, nil
}

// collate orders the sheets' rows by model, target, origin and horizon.
func (b *Backtest) collate(sheets []sheet, chosen []*study.Model) publish.Results {
	r := publish.Results{Study: b.study.Name, Title: b.study.Title, Benchmark: b.study.Benchmark, Simulated: b.study.Simulated}
	total, width := 0, len(b.study.Horizons)
	for _, s := range sheets {
		s.plan.note(&r)
		for _, rows := range s.forecasts {
			total += len(rows)
		}
	}
	r.Forecasts = make([]evaluate.Forecast, 0, total)
	sheets = slices.DeleteFunc(sheets, func(s sheet) bool { return s.plan.skipped != "" })
	for i, m := range chosen {
		for t := range b.study.Targets {
			for _, s := range sheets {
				if rows := s.forecasts[i]; len(rows) > t*width {
					r.Forecasts = append(r.Forecasts, rows[t*width:][:width]...)
				}
			}
		}
		for _, s := range sheets {
			if s.failures[i] != "" {
				r.Failures = append(r.Failures, publish.Failure{Model: m.Name, Origin: s.plan.origin, Reason: s.failures[i]})
			}
		}
	}
	return r
}
