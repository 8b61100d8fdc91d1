package backtest

import (
	"context"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/internal/models"
	"github.com/vindima/vindima/internal/study"
	"github.com/vindima/vindima/publish"
	"github.com/vindima/vindima/series"
)

// A plan is the fit that each model uses at one origin.
type plan struct {
	origin  series.Date
	slots   []slot // none if the origin is skipped
	skipped string
	warning string
}

// A slot is one model at one origin.
type slot struct {
	model    *study.Model
	setup    *setup
	key      models.Key      // unless the setup failed
	outcome  *models.Outcome // nil if the fit is not stored
	attempts int             // that this build of the program has made with that failure
	live     bool            // a live record vouches for this fit
	last     record          // the newest record, if any
}

func newSlot(m *study.Model, f *frame, last record) slot {
	s := slot{model: m, setup: f.setup(m.Set), last: last}
	if s.setup.failure == nil {
		s.key = s.task().Key()
	}
	return s
}

func (s *slot) task() models.Task { return models.Task{Spec: s.model.Spec, Inputs: s.setup.inputs} }

// needsFit reports whether there is a fit to compute: one that is not stored or, on a retry, that failed.
func (s *slot) needsFit(retry bool) bool {
	return s.setup.failure == nil && (s.outcome == nil || retry && s.outcome.Failure != "")
}

func (s *slot) basis() series.Basis {
	if s.live {
		return series.Live
	}
	return s.setup.basis
}

// failure returns why the slot has no forecast, or "".
func (s *slot) failure() string {
	switch {
	case s.setup.failure != nil:
		return s.setup.failure.Error()
	case s.outcome == nil:
		return notComputed
	case s.outcome.Failure != "":
		return estimate.Label(s.outcome.Failure, s.model.Set.Names())
	}
	return ""
}

const notComputed = "not computed yet; run `vindima backfill`"

// plan works out the slots of the given models, and reads that much of their stored fits.
func (b *Backtest) plan(ctx context.Context, origin series.Date, chosen []*study.Model, depth depth) (plan, error) {
	current, err := b.frame(ctx, b.snapshot, origin)
	if err != nil {
		return plan{}, err
	}
	last, live, err := b.ledger.records(ctx, origin)
	if err != nil {
		return plan{}, err
	}
	p := plan{origin: origin, slots: make([]slot, len(chosen)), warning: current.overdue(b.inputs)}
	for i, m := range chosen {
		p.slots[i] = newSlot(m, current, last[m.Name])
	}
	if err := b.ledger.load(ctx, p.slots, depth); err != nil {
		return plan{}, err
	}
	restored, err := b.restoreLive(ctx, p.slots, current, live, depth)
	if err != nil {
		return plan{}, err
	}
	if restored == len(p.slots) { // no forecast rests on the current view
		p.warning = ""
	}
	if restored == 0 && b.study.Origins.SkipUnserved {
		p.skipped = p.warning
		for _, s := range p.slots {
			if p.skipped == "" && s.setup.unserved() {
				p.skipped = s.setup.failure.Error()
			}
		}
		if p.skipped != "" {
			p.slots, p.warning = nil, ""
		}
	}
	return p, nil
}

// restoreLive puts back the forecasts that were made on the origin day. Each is
// planned again on the store as it then stood, so later imports cannot touch it.
// It stands if that gives the recorded key, which shows that the study still asks
// for the same fit. While the day lasts, a newer view replaces it.
func (b *Backtest) restoreLive(ctx context.Context, slots []slot, current *frame, live map[string]record, depth depth) (restored int, err error) {
	frames := map[int64]*frame{b.snapshot.Head(): current}
	var candidates []slot
	var at []int
	for i, s := range slots {
		r, recorded := live[s.model.Name]
		if !recorded || r.failure != "" {
			continue
		}
		if current.origin != b.today {
			if frames[r.head] == nil {
				if frames[r.head], err = b.frame(ctx, b.snapshot.Rewind(r.head), current.origin); err != nil {
					return 0, err
				}
			}
			s = newSlot(s.model, frames[r.head], s.last)
		}
		if s.key != r.key {
			continue
		}
		if s.key == slots[i].key { // as it usually is, so the fit has been read
			s.outcome = slots[i].outcome
		}
		candidates, at = append(candidates, s), append(at, i)
	}
	if err := b.ledger.load(ctx, candidates, depth); err != nil {
		return 0, err
	}
	for j, s := range candidates {
		if s.failure() == "" {
			s.live = true
			slots[at[j]] = s
			restored++
		}
	}
	return restored, nil
}

// note adds the plan's remarks, if any, to the results.
func (p plan) note(r *publish.Results) {
	if p.skipped != "" {
		r.Skipped = append(r.Skipped, publish.Remark{Origin: p.origin, Reason: p.skipped})
	}
	if p.warning != "" {
		r.Warnings = append(r.Warnings, publish.Remark{Origin: p.origin, Reason: p.warning})
	}
}
