package schedules

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/vindima/vindima/internal/backtest"
	"github.com/vindima/vindima/internal/journal"
	"github.com/vindima/vindima/internal/queue"
	"github.com/vindima/vindima/internal/study"
	"github.com/vindima/vindima/internal/workspace"
	"github.com/vindima/vindima/publish"
	"github.com/vindima/vindima/vintages"
)

// A task is one study in a pass.
type task struct {
	Outcome
	study    *study.Study
	backtest *backtest.Backtest
	news     journal.Study
}

// compute backfills and publishes. The caller holds the lock.
func (p *pass) compute(ctx context.Context) (outcomes []Outcome, err error) {
	snapshot, err := p.w.Snapshot(ctx)
	if err != nil {
		return nil, err
	}
	tasks, err := p.tasks(ctx, snapshot)
	if err == nil {
		err = p.begin(ctx)
	}
	if err == nil && p.Backfill && p.Queue != "" {
		err = p.connect(ctx)
	}
	if err != nil {
		return nil, err
	}
	// Tonight's forecasts of every study come before the history of any.
	for _, t := range tasks {
		if t.Err == nil {
			t.backtest, t.Err = backtest.New(ctx, t.study, p.w.Store, snapshot, p.Now)
		}
		if t.Err == nil && p.Backfill && len(tasks) > 1 {
			t.Err = p.timed("today", t.Study, func() error { return t.backtest.BackfillToday(ctx, p.options(t)) })
		}
	}
	for _, t := range tasks {
		if t.Err == nil {
			t.Err = p.stages(ctx, t)
		}
		if t.Err != nil && ctx.Err() != nil {
			return outcomes, context.Cause(ctx)
		}
		if t.Err != nil {
			t.Err = fmt.Errorf("study %s: %w", t.Study, t.Err)
		}
		outcomes, p.report.Studies = append(outcomes, t.Outcome), append(p.report.Studies, t.record(p.Dir))
	}
	if p.Publish {
		err = p.writeIndex(ctx, snapshot)
	}
	return outcomes, err
}

// queuePatience is how long a scheduled run waits to reach its queue. Someone who is there to see it is told at once.
const queuePatience = 10 * time.Minute

// connect opens the queue until the pass ends.
func (p *pass) connect(ctx context.Context) error {
	address, err := queue.ParseAddress(p.Queue)
	if err != nil {
		return err
	}
	patience := queuePatience
	if p.report.Cause == journal.Manual {
		patience = 0
	}
	coordinator, err := queue.Connect(ctx, address, patience, cmp.Or(p.QueueLog, p.Log))
	if err == nil {
		p.queue, p.release = coordinator, append(p.release, coordinator.Close)
	}
	return err
}

// tasks reads the studies. A mistake in one stops a run by hand, where someone is there to mend it, and only that study otherwise.
func (p *pass) tasks(ctx context.Context, snapshot *vintages.Snapshot) (tasks []*task, err error) {
	if p.report.Cause == journal.Manual {
		studies, err := p.w.Studies(ctx, snapshot, p.Studies)
		for _, s := range studies {
			tasks = append(tasks, &task{Outcome: Outcome{Study: s.Name, Models: len(s.Models)}, study: s})
		}
		return tasks, err
	}
	for _, name := range p.Studies {
		t := &task{Outcome: Outcome{Study: name}}
		var one []*study.Study
		if one, t.Err = p.w.Studies(ctx, snapshot, []string{name}); t.Err == nil {
			t.study = one[0]
		}
		tasks = append(tasks, t)
	}
	return tasks, nil
}

func (p *pass) options(t *task) backtest.Options {
	options := backtest.Options{Jobs: p.Jobs, RetryFailed: p.RetryFailed, Limit: cmp.Or(t.study.FitLimit, p.w.FitLimit), Queue: p.queue}
	if p.Progress != nil {
		options.Progress = func(done, total int) { p.Progress(t.Study, done, total) }
	}
	return options
}

func (p *pass) stages(ctx context.Context, t *task) error {
	if p.Backfill {
		err := p.timed("backfill", t.Study, func() error {
			tally, err := t.backtest.Backfill(ctx, p.options(t))
			t.Origins, t.Computed, t.Reused, t.Results, t.news.NewFailures = tally.Origins, tally.Computed, tally.Reused, tally.Remarks, tally.NewFailures
			return err
		})
		if err != nil {
			return err
		}
	}
	if !p.Publish {
		return nil
	}
	return p.timed("publish", t.Study, func() (err error) {
		published := make(chan journal.Published, 1)
		go func() { published <- journal.ReadPublished(p.w.Out(t.Study)) }()
		if t.Results, err = t.backtest.Results(ctx, p.Jobs); err != nil {
			return err
		}
		t.Folder = p.w.Out(t.Study)
		before := <-published
		if err = t.Results.WriteFolderVia(p.w.Staging(), t.Folder); err == nil {
			t.news.Compare(before, t.Results)
		}
		return err
	})
}

func (t *task) record(dir string) journal.Study {
	news := t.news
	news.Name, news.Simulated, news.Computed, news.Reused, news.Failures = t.Study, t.Results.Simulated, t.Computed, t.Reused, len(t.Results.Failures)
	if t.Err != nil {
		news.Error = workspace.Explain(dir, t.Err).Error()
	}
	if news.Failures > 0 {
		newest := slices.MaxFunc(t.Results.Failures, func(a, b publish.Failure) int { return cmp.Compare(a.Origin, b.Origin) })
		news.Failure = fmt.Sprintf("%s at %s: %s", newest.Model, newest.Origin, newest.Reason)
	}
	return news
}
