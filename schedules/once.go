// Package schedules runs the stages of the pipeline in order.
package schedules

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"time"

	"github.com/vindima/vindima/internal/backtest"
	"github.com/vindima/vindima/internal/fetch"
	"github.com/vindima/vindima/internal/study"
	"github.com/vindima/vindima/internal/workspace"
	"github.com/vindima/vindima/publish"
	"github.com/vindima/vindima/vintages"
)

// A Run is one pass over the studies of a workspace.
type Run struct {
	Dir               string
	Studies           []string // none for all
	Backfill, Publish bool     // the stages

	Jobs        int  // goroutines that compute; 0 for one per core
	RetryFailed bool // compute the stored failures again
	// Now is the clock; nil for the real one.
	Now func() time.Time
	// Progress is told how far each study's backfill has come. It may be nil.
	Progress func(study string, done, total int)

	// Fetch puts a stage before the others, which fetches every series that has a source.
	Fetch bool
	// FetchProgress is told how many series are done, and Fetched what became of them. Either may be nil.
	FetchProgress func(done, total int)
	Fetched       func([]Fetched)
}

// A Fetched is what a run did for one series. Its Err is why the series failed or was kept aside.
type Fetched = fetch.Outcome

// An Outcome is what a run did for one study.
type Outcome struct {
	Study string
	// Err is why the study was given up. The others go on.
	Err error

	Origins, Models, Computed, Reused int
	// Results holds what was published in Folder or, with no publishing, only the failures and remarks.
	Results publish.Results
	Folder  string
}

// Once does the run. All its studies see the store as the fetch left it. It fails before
// any fit if one of them is misconfigured, and before doing anything if another run is under way.
// The fetch comes first even so, since a night's vintage cannot be had later.
func (r Run) Once(ctx context.Context) (outcomes []Outcome, err error) {
	if r.Jobs <= 0 {
		r.Jobs = runtime.GOMAXPROCS(0)
	}
	if r.Now == nil {
		r.Now = time.Now
	}
	w, err := workspace.Open(ctx, r.Dir)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, w.Close()) }()
	unlock, err := w.Lock(ctx)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, unlock()) }()
	if r.Fetch {
		fetched, err := fetch.Stage{Workspace: w, Now: r.Now, Progress: r.FetchProgress}.Fetch(ctx, nil)
		if err != nil {
			return nil, err
		}
		if r.Fetched != nil {
			r.Fetched(fetched)
		}
	}
	snapshot, err := w.Snapshot(ctx)
	if err != nil {
		return nil, err
	}
	studies, err := w.Studies(ctx, snapshot, r.Studies)
	if err != nil {
		return nil, err
	}
	for _, s := range studies {
		outcome := Outcome{Study: s.Name, Models: len(s.Models)}
		if err := r.stages(ctx, w, snapshot, s, &outcome); err != nil {
			if ctx.Err() != nil {
				return outcomes, ctx.Err()
			}
			outcome.Err = fmt.Errorf("study %s: %w", s.Name, err)
		}
		outcomes = append(outcomes, outcome)
	}
	return outcomes, nil
}

func (r Run) stages(ctx context.Context, w *workspace.Workspace, snapshot *vintages.Snapshot, s *study.Study, outcome *Outcome) error {
	b, err := backtest.New(ctx, s, w.Store, snapshot, r.Now)
	if err != nil {
		return err
	}
	if r.Backfill {
		options := backtest.Options{Jobs: r.Jobs, RetryFailed: r.RetryFailed}
		if r.Progress != nil {
			options.Progress = func(done, total int) { r.Progress(s.Name, done, total) }
		}
		tally, err := b.Backfill(ctx, options)
		if err != nil {
			return err
		}
		outcome.Origins, outcome.Computed, outcome.Reused, outcome.Results = tally.Origins, tally.Computed, tally.Reused, tally.Remarks
	}
	if !r.Publish {
		return nil
	}
	if outcome.Results, err = b.Results(ctx, r.Jobs); err != nil {
		return err
	}
	outcome.Folder = w.Out(s.Name)
	return outcome.Results.WriteFolder(outcome.Folder)
}
