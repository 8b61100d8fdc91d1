package backtest

import (
	"bytes"
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/vindima/vindima/internal/models"
	"github.com/vindima/vindima/publish"
	"github.com/vindima/vindima/series"
)

// An event is an origin that has been planned, or a fit that has been computed.
type event struct {
	plan *plan
	fit  *fit
}

// Results are saved in batches, since each transaction waits for the disk.
const (
	batchSize     = 40_000
	batchInterval = time.Second
	// batchGap leaves the store free for longer than SQLite sleeps between its tries, so that a fetch or an import gets its turn.
	batchGap = 120 * time.Millisecond
)

// A keeper is a backfill's one writer. It never saves a record before its fit.
type keeper struct {
	*Backtest
	computed map[models.Key]string  // the failure of each, or ""
	waiting  map[models.Key][]*slot // for a fit that is being computed
	fits     []fit
	records  []record

	tally       Tally
	done, total int
	progress    func(done, total int)
}

func newKeeper(b *Backtest, origins int, progress func(done, total int)) *keeper {
	return &keeper{
		Backtest: b, computed: map[models.Key]string{}, waiting: map[models.Key][]*slot{},
		total: origins * len(b.study.Models), progress: progress,
	}
}

// keep takes events until the channel is closed.
func (k *keeper) keep(ctx context.Context, news <-chan event) error {
	tick := time.NewTicker(batchInterval)
	defer tick.Stop()
	var saved time.Time
	for open := true; open; {
		var e event
		select {
		case e, open = <-news:
		case <-tick.C:
		}
		if e.plan != nil {
			k.planned(e.plan)
		} else if e.fit != nil {
			k.fitted(*e.fit)
		}
		if pending := len(k.fits) + len(k.records); pending >= batchSize || pending > 0 && e == (event{}) {
			if pending >= batchSize {
				time.Sleep(batchGap - time.Since(saved))
			}
			// In the order of the index, each statement touches a few of its pages and not one for each row.
			slices.SortFunc(k.fits, func(a, b fit) int { return bytes.Compare(a.key[:], b.key[:]) })
			if err := k.ledger.save(ctx, k.now(), k.fits, k.records); err != nil {
				return err
			}
			clear(k.fits)
			k.fits, k.records, saved = k.fits[:0], k.records[:0], time.Now()
		}
		if k.progress != nil {
			k.progress(k.done, k.total)
		}
	}
	return nil
}

func (k *keeper) planned(p *plan) {
	if p.note(&k.tally.Remarks); p.skipped != "" {
		k.done += len(k.study.Models)
		return
	}
	k.tally.Origins++
	for i := range p.slots {
		s := &p.slots[i]
		if s.setup.failure == nil {
			k.tally.Reused++ // finish takes off those that were computed
		}
		if failure, done := k.computed[s.key]; done {
			s.outcome = summary(failure)
		}
		if s.setup.failure != nil || s.outcome != nil {
			k.settle(s)
		} else {
			k.waiting[s.key] = append(k.waiting[s.key], s)
		}
	}
}

var succeeded = &models.Outcome{}

// summary returns as much of an outcome as a record needs.
func summary(failure string) *models.Outcome {
	if failure == "" {
		return succeeded
	}
	return &models.Outcome{Failure: failure}
}

func (k *keeper) fitted(f fit) {
	k.fits, k.computed[f.key] = append(k.fits, f), f.outcome.Failure
	for _, s := range k.waiting[f.key] {
		s.outcome = summary(f.outcome.Failure)
		k.settle(s)
	}
	delete(k.waiting, f.key)
}

// settle counts a slot whose outcome is known, and records it unless its last record says the same.
func (k *keeper) settle(s *slot) {
	k.done++
	r := record{model: s.model.Name, origin: s.setup.frame.origin, basis: s.setup.basis, head: k.snapshot.Head(), key: s.key}
	if r.failure = s.failure(); r.failure != "" {
		k.tally.Remarks.Failures = append(k.tally.Remarks.Failures, publish.Failure{Model: r.model, Origin: r.origin, Reason: r.failure})
		if r.failure != s.last.failure {
			k.tally.NewFailures++
		}
	}
	switch {
	case r.origin == k.today && r.basis == series.RealTime:
		r.basis = series.Live
	case s.live:
		return
	default:
		s.last.head = r.head // only a live record is ever replayed
	}
	if r != s.last {
		k.records = append(k.records, r)
	}
}

func (k *keeper) finish() Tally {
	k.tally.Computed = len(k.computed)
	k.tally.Reused -= k.tally.Computed
	remarks := &k.tally.Remarks
	slices.Reverse(remarks.Skipped)
	slices.Reverse(remarks.Warnings)
	slices.SortFunc(remarks.Failures, func(a, b publish.Failure) int {
		return cmp.Or(cmp.Compare(a.Origin, b.Origin), cmp.Compare(a.Model, b.Model))
	})
	return k.tally
}
