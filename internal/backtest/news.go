package backtest

import (
	"context"
	"crypto/sha256"
	"fmt"
	"math"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/evaluate"
	"github.com/vindima/vindima/internal/models"
	"github.com/vindima/vindima/internal/study"
	"github.com/vindima/vindima/publish"
	"github.com/vindima/vindima/series"
)

// mostExplained is how many models get news. Those of a larger grid are the ones featured first.
const mostExplained = 12

// A turn is a model's forecasts at one origin, beside those of the same periods at the last origin that it served.
type turn struct {
	model         *study.Model
	before, after []evaluate.Forecast
	key           models.Key // of its story
	story         models.Story
}

// explained returns the places, among the study's models, of those that get news.
func (b *Backtest) explained(standings []evaluate.Standing) (places []int) {
	for rank, more := 0, true; more; rank++ {
		more = false
		for _, standing := range standings {
			if rank >= len(standing.Featured) {
				continue
			}
			i := slices.IndexFunc(b.study.Models, func(m *study.Model) bool { return m.Name == standing.Featured[rank] })
			if more = true; i >= 0 && len(places) < mostExplained && !slices.Contains(places, i) && b.study.Models[i].Spec.Explains() {
				places = append(places, i)
			}
		}
	}
	slices.Sort(places)
	return places
}

// turns returns those of the i-th model at which anything changed.
func (b *Backtest) turns(sheets []sheet, i int) (all []*turn) {
	var last entry
	for _, s := range sheets {
		if s.skipped != "" || len(s.entries[i].forecasts) == 0 {
			continue
		}
		now := s.entries[i]
		t, moved := &turn{model: b.study.Models[i]}, now.key != last.key
		// The forecasts stand for all that the targets depend on besides the fits, such as seasonal settings.
		identity := fmt.Appendf(nil, "%v\n%x\n%x\n", models.NewsSpec, last.key, now.key)
		for _, f := range now.forecasts {
			if j := slices.IndexFunc(last.forecasts, func(e evaluate.Forecast) bool { return e.Target == f.Target && e.Period == f.Period }); j >= 0 {
				e, target := last.forecasts[j], b.study.Targets[slices.IndexFunc(b.study.Targets, func(d study.Definition) bool { return d.Name == f.Target })]
				t.before, t.after, moved = append(t.before, e), append(t.after, f), moved || e.Point != f.Point
				identity = fmt.Appendf(identity, "%q %s %x %x\n", target.Expr, f.Period, math.Float64bits(e.Point), math.Float64bits(f.Point))
			}
		}
		if t.key, last = sha256.Sum256(identity), now; moved && len(t.after) > 0 {
			all = append(all, t)
		}
	}
	return all
}

// news says why the forecasts changed from origin to origin. It works out and stores the stories that are not stored yet
// or, afresh, works them all out and stores none.
func (b *Backtest) news(ctx context.Context, r *publish.Results, sheets []sheet, jobs int, afresh bool) (err error) {
	var turns []*turn
	for _, i := range b.explained(r.Assessment.Standings) {
		turns = append(turns, b.turns(sheets, i)...)
	}
	stored, missing := make([]slot, len(turns)), map[[2]series.Date][]*turn{}
	for i, t := range turns {
		stored[i] = slot{key: t.key, setup: &setup{}}
	}
	if !afresh {
		err = b.ledger.load(ctx, stored, withDetails)
	}
	for i := 0; i < len(turns) && err == nil; i++ {
		if t := turns[i]; stored[i].outcome != nil {
			t.story, err = stored[i].outcome.ReadStory()
		} else {
			origins := [2]series.Date{t.before[0].Origin, t.after[0].Origin}
			missing[origins] = append(missing[origins], t)
		}
	}
	if err != nil {
		return err
	}
	group, inner := errgroup.WithContext(ctx)
	group.SetLimit(jobs)
	for origins, some := range missing {
		group.Go(func() error { return b.tell(inner, origins, some) })
	}
	if err := group.Wait(); err != nil {
		return err
	}
	var fits []fit
	for i, t := range turns {
		if r.News = append(r.News, t.published()...); stored[i].outcome == nil && t.story.Unexplained == "" {
			outcome, err := t.story.Outcome()
			if err != nil {
				return err
			}
			fits = append(fits, fit{key: t.key, spec: models.NewsSpec, outcome: outcome})
		}
	}
	if len(fits) == 0 || afresh {
		return nil
	}
	return b.ledger.save(ctx, b.now(), fits, nil)
}

// tell works out the stories of turns between the same two origins.
func (b *Backtest) tell(ctx context.Context, origins [2]series.Date, turns []*turn) error {
	chosen := make([]*study.Model, len(turns))
	for i, t := range turns {
		chosen[i] = t.model
	}
	before, err := b.plan(ctx, origins[0], chosen, withDetails)
	if err != nil {
		return err
	}
	after, err := b.plan(ctx, origins[1], chosen, failureOnly)
	if err != nil {
		return err
	}
	for i, t := range turns {
		if len(before.slots) == 0 || len(after.slots) == 0 {
			t.story.Unexplained = before.skipped + after.skipped
		} else if t.story, err = t.explain(&before.slots[i], &after.slots[i]); err != nil {
			t.story = models.Story{Unexplained: estimate.Label(err.Error(), t.model.Set.Names())}
		}
	}
	return nil
}

func (t *turn) published() (all []publish.News) {
	names := t.model.Set.Names()
	for i, f := range t.after {
		n := publish.News{
			Model: f.Model, Target: f.Target, Origin: f.Origin, Since: t.before[i].Origin, Period: f.Period, Horizon: f.Horizon,
			Basis: min(f.Basis, t.before[i].Basis), Before: t.before[i].Point, After: f.Point, Unexplained: t.story.Unexplained,
		}
		if n.Unexplained == "" {
			n.Revisions = t.story.Moves[i].Revisions
			n.Reestimation = n.After - n.Before - n.Revisions
			for j, r := range t.story.Releases {
				period, _ := series.ParsePeriod(r.Period) // which a period wrote
				n.Releases = append(n.Releases, publish.Impact{Series: names[r.Variable], Period: period, Actual: r.Actual, Expected: r.Expected, Impact: t.story.Moves[i].Impacts[j]})
				n.Reestimation -= t.story.Moves[i].Impacts[j]
			}
		}
		all = append(all, n)
	}
	return all
}
