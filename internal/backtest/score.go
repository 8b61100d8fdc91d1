package backtest

import (
	"context"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/evaluate"
	"github.com/vindima/vindima/internal/models"
	"github.com/vindima/vindima/internal/study"
	"github.com/vindima/vindima/publish"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/transform/expr"
)

// A scoring takes some models from their fits to scored forecasts.
type scoring struct {
	*Backtest
	models    []*study.Model
	combiners []*combiner // whose members index the models
	finders   []*outturns // by target
	depth     depth
	unjudged  int  // how many of the last origins have no say in a choice with hindsight
	compute   bool // the fits that are not stored; they are failures otherwise
}

func (b *Backtest) scoring(models []*study.Model, combinations []*study.Combination) scoring {
	s := scoring{Backtest: b, models: models, depth: withForecast}
	for _, c := range combinations {
		s.combiners = append(s.combiners, newCombiner(c, b.study, models))
	}
	return s
}

// findersFrom returns the outturns of each target that one of the models reaches.
func (s scoring) findersFrom(ctx context.Context, first series.Date) ([]*outturns, error) {
	finders := make([]*outturns, len(s.study.Targets))
	for t, target := range s.study.Targets {
		if slices.ContainsFunc(s.models, func(m *study.Model) bool { return m.Set.Routes[t] != nil }) {
			var err error
			if finders[t], err = s.outturnsOf(ctx, target, first); err != nil {
				return nil, err
			}
		}
	}
	return finders, nil
}

// A sheet is one origin's entry for each model, and then for each combination.
type sheet struct {
	plan      // which keeps its slots only if the fits were read in full
	entries   []entry
	histories map[string]series.Series // the targets as they were known
	decisions []expr.Decision
	leftOut   []publish.Omission
}

// An entry is one model's forecasts at one origin, or why it has none.
type entry struct {
	forecasts []evaluate.Forecast // by target, then horizon
	densities []series.Density    // of each, while they are needed; one may be nil
	weights   [][]float64         // of each, if it is a combination
	leaders   []int               // the model with the most weight in each, if it is a combination
	failure   string
	doubts    []string
	key       models.Key // of its fit
	received  *received
}

func (s sheet) hasForecasts() bool {
	return slices.ContainsFunc(s.entries, func(e entry) bool { return len(e.forecasts) > 0 })
}

// record notes what sa and stationary decided in the definitions, once for each expression.
func (s *sheet) record(f *frame, definitions ...study.Definition) {
	for _, definition := range definitions {
		for _, d := range f.view.Decisions(definition.Expr) {
			if !slices.ContainsFunc(s.decisions, func(held expr.Decision) bool { return held.Expr == d.Expr }) {
				s.decisions = append(s.decisions, d)
			}
		}
	}
}

// run scores origins side by side, but for the step that weighs the combinations, which takes them in order.
// Of the densities, only those at the last origin that has forecasts are kept.
func (s scoring) run(ctx context.Context, origins []series.Date, jobs int) ([]sheet, error) {
	sheets := make([]sheet, len(origins))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(jobs)
	turn, newest := make(chan struct{}), -1
	close(turn)
	for i, origin := range origins {
		mine, next := turn, make(chan struct{})
		turn = next
		group.Go(func() error {
			sheet, err := s.score(ctx, origin)
			if err != nil {
				return err
			}
			select {
			case <-mine:
			case <-ctx.Done():
				return ctx.Err()
			}
			var unscored []func()
			for _, c := range s.combiners {
				if sheet.skipped == "" && c.Hindsight() {
					sheet.entries = append(sheet.entries, entry{})
				} else if sheet.skipped == "" {
					e, score := c.combine(sheet)
					sheet.entries, unscored = append(sheet.entries, e), append(unscored, score)
				}
			}
			sheet.histories = nil
			if sheets[i] = sheet; sheet.hasForecasts() {
				if newest >= 0 {
					sheets[newest].forget()
				}
				newest = i
			}
			close(next)
			for _, score := range unscored {
				score()
			}
			return nil
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	for i, c := range s.combiners {
		if c.Hindsight() {
			c.lookBack(sheets, len(sheets)-s.unjudged, len(s.models)+i, newest)
		}
	}
	return sheets, nil
}

// forget lets go of the densities and weights.
func (s sheet) forget() {
	for i := range s.entries {
		s.entries[i].densities, s.entries[i].weights = nil, nil
	}
}

func (s scoring) score(ctx context.Context, origin series.Date) (sheet, error) {
	p, err := s.plan(ctx, origin, s.models, s.depth)
	if err != nil {
		return sheet{}, err
	}
	out := sheet{plan: p, entries: make([]entry, len(p.slots), len(p.slots)+len(s.combiners)), histories: map[string]series.Series{}}
	found := map[*setup][]*evaluate.Outturn{}
	for i := range p.slots {
		slot, e := &p.slots[i], &out.entries[i]
		if err := ctx.Err(); err != nil {
			return out, err
		}
		if s.compute && slot.needsFit(true) {
			outcome, err := slot.task().Run(ctx, nil)
			if err != nil {
				return out, err
			}
			slot.outcome = &outcome
		}
		if e.failure = slot.failure(); e.failure != "" {
			continue
		}
		if found[slot.setup] == nil {
			if found[slot.setup], err = slot.setup.outturns(ctx, s.finders); err != nil {
				return out, err
			}
			out.record(slot.setup.frame, slices.Concat(slot.model.Set.Variables, slot.setup.panel.used)...)
			out.omit(slot.setup.panel.leftOut)
			for _, a := range slot.setup.aims {
				out.histories[s.study.Targets[a.target].Name] = a.history
				out.record(slot.setup.frame, s.study.Targets[a.target])
			}
		}
		out.omit(slot.leftOut())
		if *e, err = s.entry(slot, found[slot.setup]); err != nil {
			*e = entry{failure: err.Error()}
		} else {
			e.received = slot.received()
		}
		if s.depth != withDetails {
			*slot.outcome = models.Outcome{}
		}
	}
	if s.depth != withDetails {
		out.slots = nil
	}
	return out, nil
}

// outturns returns those of the setup's aims, by aim and then horizon.
func (s *setup) outturns(ctx context.Context, finders []*outturns) ([]*evaluate.Outturn, error) {
	var all []*evaluate.Outturn
	for _, a := range s.aims {
		for _, period := range a.periods {
			outturn, err := finders[a.target].find(ctx, s.frame, a.history.Last(), period)
			if err != nil {
				return nil, err
			}
			all = append(all, outturn)
		}
	}
	return all, nil
}

// mostSampled is the number of models above which densities known by draws are not held for the combinations: they would fill the memory.
const mostSampled = 1000

func isClosed(d series.Density) bool {
	switch d.(type) {
	case series.Normal, series.LogNormal:
		return true
	}
	return false
}

func (s scoring) entry(slot *slot, outturns []*evaluate.Outturn) (entry, error) {
	joint, err := slot.outcome.ReadForecast()
	if err != nil {
		return entry{}, err
	}
	e := entry{key: slot.key, forecasts: make([]evaluate.Forecast, 0, len(outturns))}
	for _, doubt := range slot.outcome.Doubts() {
		e.doubts = append(e.doubts, estimate.Label(doubt, slot.model.Set.Names()))
	}
	for _, a := range slot.setup.aims {
		points, densities, err := a.carry(joint, s.study.Horizons, slot.key)
		if err != nil {
			return entry{}, err
		}
		slot.dropUnknown(a, joint, densities)
		for i, horizon := range s.study.Horizons {
			f := evaluate.Forecast{
				Model: slot.model.Name, Target: s.study.Targets[a.target].Name, Origin: slot.setup.frame.origin, Known: a.history.Last(),
				Last: a.history.Value(a.history.Len() - 1), Period: a.periods[i], Horizon: horizon, Basis: slot.basis(), Point: points[i],
			}
			f.Score(densities[i], outturns[len(e.forecasts)])
			e.forecasts = append(e.forecasts, f)
			if !isClosed(densities[i]) && len(s.models) > mostSampled {
				densities[i] = nil
			}
		}
		if len(s.combiners) > 0 || s.depth == withDetails {
			e.densities = append(e.densities, densities...)
		}
	}
	return e, nil
}
