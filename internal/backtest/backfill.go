package backtest

import (
	"context"
	"fmt"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/internal/models"
	"github.com/vindima/vindima/publish"
	"github.com/vindima/vindima/series"
)

// Options say how to backfill.
type Options struct {
	Jobs        int           // fits at a time, at least 1
	RetryFailed bool          // compute all the stored failures again, and not only those that may pass
	Limit       time.Duration // on each fit; 0 for none
	Queue       Queue         // computes the fits in place of this machine, unless it is nil
	// Progress is told how many of the models at all the origins are settled. It may be nil.
	Progress func(done, total int)
}

// A Tally says what a backfill did.
type Tally struct {
	Origins     int // those not skipped
	Computed    int // fits
	Reused      int // times that a model needed a fit that was there already
	NewFailures int // those of Remarks that no earlier backfill recorded
	// Remarks holds the failures, the skipped origins and the warnings.
	Remarks publish.Results
}

// A Job is a fit to compute.
type Job struct {
	Task   models.Task
	Key    models.Key
	Origin series.Date      // the newest that needs it
	Shared *estimate.Shared // with the other jobs of that origin
}

// Compute makes a failure of a fit that runs past the limit, unless that is 0.
func Compute(ctx context.Context, j Job, limit time.Duration) (models.Outcome, error) {
	return within(ctx, limit, func(ctx context.Context) (models.Outcome, error) { return j.Task.Run(ctx, j.Shared) })
}

// Backfill computes the fits that are not stored, newest origin first. If it is
// interrupted, those that finished are kept.
func (b *Backtest) Backfill(ctx context.Context, options Options) (Tally, error) {
	origins, err := b.origins(ctx)
	if err != nil {
		return Tally{}, err
	}
	tally, err := b.backfill(ctx, origins, options)
	if err != nil {
		return tally, err
	}
	tally.Computed, tally.Reused, tally.NewFailures = tally.Computed+b.ahead.Computed, tally.Reused-b.ahead.Computed, tally.NewFailures+b.ahead.NewFailures
	return tally, nothingServed(tally.Origins, tally.Remarks.Skipped)
}

// BackfillToday computes the fits of today's origin, if today is one, so that they are live
// however long other studies take. [Backtest.Backfill] counts them as its own.
func (b *Backtest) BackfillToday(ctx context.Context, options Options) error {
	origins, err := b.origins(ctx)
	if err == nil && origins[len(origins)-1] == b.today {
		options.Progress = nil
		b.ahead, err = b.backfill(ctx, origins[len(origins)-1:], options)
	}
	return err
}

// backfill counts the fits that it computed even if it fails.
func (b *Backtest) backfill(ctx context.Context, origins []series.Date, options Options) (Tally, error) {
	jobs, news := make(chan Job, 4*options.Jobs), make(chan event, 256)
	if options.Queue != nil {
		jobs = make(chan Job, handOutAhead)
		defer options.Queue.Tidy(ctx, b.ledger.has)
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error {
		defer close(jobs)
		return b.dispatch(ctx, origins, options, jobs, news)
	})
	if options.Queue != nil {
		group.Go(func() error { return b.handOut(ctx, options, jobs, news) })
	} else {
		for range options.Jobs {
			group.Go(func() error { return work(ctx, options.Limit, jobs, news) })
		}
	}
	go func() {
		_ = group.Wait() // its error is taken below
		close(news)
	}()

	k := newKeeper(b, len(origins), options.Progress)
	if err := k.keep(context.WithoutCancel(ctx), news); err != nil {
		stop()
		for range news { // draining lets the others end
			continue
		}
		return Tally{}, err
	}
	err := group.Wait()
	for key := range k.computed {
		b.attempted[key] = true
	}
	return k.finish(), err
}

func nothingServed(served int, skipped []publish.Remark) error {
	if served > 0 {
		return nil
	}
	last := skipped[len(skipped)-1]
	return fmt.Errorf("the data can serve none of the %d origins; at %s: %s", len(skipped), last.Origin, last.Reason)
}

// dispatch plans one origin after another, and hands out each missing key once.
func (b *Backtest) dispatch(ctx context.Context, origins []series.Date, options Options, jobs chan<- Job, news chan<- event) error {
	handedOut := map[models.Key]bool{}
	for _, origin := range slices.Backward(origins) {
		p, err := b.plan(ctx, origin, b.study.Models, failureOnly)
		if err != nil {
			return err
		}
		var missing []Job
		shared := &estimate.Shared{}
		for i := range p.slots {
			s := &p.slots[i]
			if !s.needsFit(!b.attempted[s.key] && (options.RetryFailed || s.mayPass(options.Limit))) {
				continue
			}
			if s.model.Spec.Kind == models.CommandKind && !models.CommandsAllowed(ctx) { // wherever it would be run
				return fmt.Errorf("%s: %w", s.model.Name, models.ErrCommandRefused)
			}
			if s.outcome = nil; !handedOut[s.key] {
				handedOut[s.key], missing = true, append(missing, Job{s.task(), s.key, origin, shared})
			}
		}
		news <- event{plan: &p}
		for _, j := range missing {
			select {
			case jobs <- j:
			case <-ctx.Done():
				return ctx.Err()
			}
		}
	}
	return nil
}

// work computes fits. It needs nothing but the jobs.
func work(ctx context.Context, limit time.Duration, jobs <-chan Job, news chan<- event) error {
	for j := range jobs {
		if err := ctx.Err(); err != nil {
			return err
		}
		outcome, err := Compute(ctx, j, limit)
		if err != nil {
			return err
		}
		news <- event{fit: &fit{key: j.Key, spec: j.Task.Spec, outcome: outcome}}
	}
	return nil
}
