package backtest

import (
	"context"
	"errors"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/internal/models"
	"github.com/vindima/vindima/internal/study"
	"github.com/vindima/vindima/publish"
	"github.com/vindima/vindima/series"
)

// An Inspection is one fit in full.
type Inspection struct {
	Key     models.Key
	Basis   series.Basis
	Details models.Details  // with the variables' names filled in
	Results publish.Results // its forecasts, and any warning
}

// Inspect returns the model's fit as of any day. It computes the fit if that is
// not stored, and stores nothing. A fit that fails is an error.
func (b *Backtest) Inspect(ctx context.Context, m *study.Model, origin series.Date) (Inspection, error) {
	chosen := []*study.Model{m}
	p, err := b.plan(ctx, origin, chosen, withDetails)
	if err != nil {
		return Inspection{}, err
	}
	if p.skipped != "" {
		return Inspection{}, errors.New(p.skipped)
	}
	s := &p.slots[0]
	if s.needsFit(true) {
		outcome, err := s.task().Run(ctx, nil)
		if err != nil {
			return Inspection{}, err
		}
		s.outcome = &outcome
	}
	finders, err := b.finders(ctx, chosen, origin)
	if err != nil {
		return Inspection{}, err
	}
	scored, err := b.score(ctx, p, finders)
	if err != nil {
		return Inspection{}, err
	}
	if reason := scored.failures[0]; reason != "" {
		return Inspection{}, errors.New(reason)
	}
	out := Inspection{Key: s.key, Basis: s.basis(), Results: b.collate([]sheet{scored}, chosen)}
	if out.Details, err = s.outcome.ReadDetails(); err != nil {
		return Inspection{}, err
	}
	for i, parameter := range out.Details.Parameters {
		out.Details.Parameters[i].Name = estimate.Label(parameter.Name, m.Set.Names())
	}
	return out, nil
}
