package backtest

import (
	"context"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/vindima/vindima/internal/models"
	"github.com/vindima/vindima/internal/study"
	"github.com/vindima/vindima/series"
)

// A Use is one model's stored fit at one origin.
type Use struct {
	Model  *study.Model
	Origin series.Date
	Key    models.Key
	Failed bool
	Damage error // why its forecast cannot be read
	Basis  series.Basis
}

// Uses returns the stored fits that the study rests on, by origin, and how many more it needs.
func (b *Backtest) Uses(ctx context.Context, jobs int) (uses []Use, lacking int, err error) {
	origins, err := b.origins(ctx)
	if err != nil {
		return nil, 0, err
	}
	found, missing := make([][]Use, len(origins)), make([]int, len(origins))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(jobs)
	for i, origin := range origins {
		group.Go(func() error {
			p, err := b.plan(ctx, origin, b.study.Models, withForecast)
			for _, s := range p.slots {
				if s.needsFit(false) {
					missing[i]++
				} else if s.outcome != nil {
					found[i] = append(found[i], s.use())
				}
			}
			return err
		})
	}
	err = group.Wait()
	for _, n := range missing {
		lacking += n
	}
	return slices.Concat(found...), lacking, err
}

func (s *slot) use() Use {
	u := Use{Model: s.model, Origin: s.setup.frame.origin, Key: s.key, Failed: s.outcome.Failure != "", Basis: s.basis()}
	if !u.Failed {
		_, u.Damage = s.outcome.ReadForecast()
	}
	return u
}

// A Stored is a fit as the store has it, beside the task that the store's releases give for it.
type Stored struct {
	Use
	Task    models.Task
	Outcome models.Outcome
	// Spec and Program are what the store says of it, unless it failed.
	Spec    models.Spec
	Program string
	// Transient is set for a failure that depends on the machine.
	Transient bool
}

// Stored reads the fits of some models at an origin in full.
func (b *Backtest) Stored(ctx context.Context, origin series.Date, chosen []*study.Model) ([]Stored, error) {
	p, err := b.plan(ctx, origin, chosen, withDetails)
	if err != nil {
		return nil, err
	}
	slots := slices.DeleteFunc(p.slots, func(s slot) bool { return s.outcome == nil })
	keys := make([]models.Key, len(slots))
	for i, s := range slots {
		keys[i] = s.key
	}
	stamps, err := b.ledger.stamps(ctx, keys)
	all := make([]Stored, len(stamps))
	for i, stamp := range stamps {
		s := &slots[i]
		s.attempts = 0
		all[i] = Stored{s.use(), s.task(), *s.outcome, stamp.spec, stamp.program, s.mayPass(0) || strings.HasPrefix(s.outcome.Failure, models.CommandOverran)}
	}
	return all, err
}
