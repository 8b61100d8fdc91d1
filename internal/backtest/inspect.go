package backtest

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"runtime"
	"slices"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/internal/models"
	"github.com/vindima/vindima/internal/study"
	"github.com/vindima/vindima/publish"
	"github.com/vindima/vindima/series"
)

// An Inspection is one fit in full.
type Inspection struct {
	Spec    models.Spec
	Key     string // in hexadecimal; a combination has none
	Basis   series.Basis
	Details models.Details  // with the variables' names filled in
	Results publish.Results // its forecasts, and any warning
}

// Inspect returns the model's fit as of any day. It computes the fit if that is
// not stored, and stores nothing. A fit that fails is an error.
func (b *Backtest) Inspect(ctx context.Context, m *study.Model, origin series.Date) (Inspection, error) {
	chosen := []*study.Model{m}
	sheets, _, err := b.scoring(chosen, nil).inspect(ctx, []series.Date{origin})
	if err != nil {
		return Inspection{}, err
	}
	s := sheets[0].slots[0]
	out := Inspection{Spec: m.Spec, Key: hex.EncodeToString(s.key[:]), Basis: s.basis(), Results: b.collate(sheets, []string{m.Name})}
	out.Details, err = s.details(ctx, nil, estimate.InFull)
	return out, err
}

// InspectCombination is [Backtest.Inspect] for a combination, whose parameters are its weights.
func (b *Backtest) InspectCombination(ctx context.Context, c *study.Combination, origin series.Date) (Inspection, error) {
	var origins []series.Date
	if c.Learns() {
		all, err := b.origins(ctx)
		if err != nil {
			return Inspection{}, err
		}
		origins = slices.DeleteFunc(all, func(day series.Date) bool { return day >= origin && !c.Hindsight() })
	}
	alone, members := b.alone(c)
	s := b.scoring(members, []*study.Combination{alone})
	s.unjudged = 1
	_, last, err := s.inspect(ctx, append(origins, origin))
	if err != nil {
		return Inspection{}, err
	}
	last.entries = last.entries[len(members):]
	out := Inspection{Basis: series.Live, Results: b.collate([]sheet{last}, []string{c.Name}), Details: models.Details{Converged: true, Stop: estimate.ClosedForm}}
	out.Spec = c.Spec()
	for i, f := range last.entries[0].forecasts {
		out.Basis = min(out.Basis, f.Basis)
		for j, weight := range last.entries[0].weights[i] {
			name := fmt.Sprintf("%s, h=%d: weight of %s", f.Target, f.Horizon, members[j].Name)
			out.Details.Parameters = append(out.Details.Parameters, models.Parameter{Name: name, Value: &weight})
		}
	}
	return out, nil
}

// alone returns a combination's models, and the combination as it is in a study that has only those.
func (b *Backtest) alone(c *study.Combination) (*study.Combination, []*study.Model) {
	alone, members := &study.Combination{Name: c.Name, Weighting: c.Weighting}, make([]*study.Model, len(c.Members))
	for i, member := range c.Members {
		alone.Members, members[i] = append(alone.Members, i), b.study.Models[member]
	}
	return alone, members
}

// inspect computes the fits that are not stored. It fails if the last model has no forecast at the last origin.
func (s scoring) inspect(ctx context.Context, origins []series.Date) (all []sheet, last sheet, err error) {
	s.depth, s.compute = withDetails, true
	if s.finders, err = s.findersFrom(ctx, slices.Min(origins)); err != nil {
		return nil, last, err
	}
	if all, err = s.run(ctx, origins, runtime.GOMAXPROCS(0)); err != nil {
		return nil, last, err
	}
	if last = all[len(all)-1]; last.skipped != "" {
		return nil, last, errors.New(last.skipped)
	}
	if reason := last.entries[len(last.entries)-1].failure; reason != "" {
		return nil, last, errors.New(reason)
	}
	return all, last, nil
}

// details returns those of a fit that was read in full, with its analysis and the variables' names filled in.
// Those that were not stored are computed again, which gives the same fit.
func (s *slot) details(ctx context.Context, shared *estimate.Shared, detail estimate.Detail) (models.Details, error) {
	details, err := s.outcome.ReadDetails()
	if err == nil && details.Brief {
		var full models.Outcome
		if full, err = s.task().RunFor(ctx, shared, detail); err == nil && full.Failure != "" {
			err = errors.New(estimate.Label(full.Failure, s.model.Set.Names()))
		} else if err == nil {
			details, err = full.ReadDetails()
		}
	}
	if err == nil {
		err = s.task().Analyse(ctx, &details)
	}
	details.Label(s.model.Set.Names())
	return details, err
}
