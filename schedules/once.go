// Package schedules runs the stages of the pipeline in order: once, or on a schedule.
package schedules

import (
	"context"
	"errors"
	"log/slog"
	"time"

	"github.com/vindima/vindima/internal/fetch"
	"github.com/vindima/vindima/internal/journal"
	"github.com/vindima/vindima/internal/workspace"
	"github.com/vindima/vindima/publish"
)

// A Run is one pass over the studies of a workspace.
type Run struct {
	Dir               string
	Studies           []string // none for all
	Backfill, Publish bool     // the stages

	Jobs        int  // goroutines that compute; 0 for one per core
	RetryFailed bool // compute the stored failures again
	// Queue is the URL of a PostgreSQL database whose workers compute the fits, or "" to compute them here.
	// QueueLog is told when they are held up, as for want of a worker. If it is nil, Log is.
	Queue    string
	QueueLog *slog.Logger
	// Now is the clock; nil for the real one.
	Now func() time.Time
	// Progress is told how far each study's backfill has come. It may be nil.
	Progress func(study string, done, total int)

	// Fetch puts a stage before the others, which fetches Series or, with none, all that have a source.
	Fetch  bool
	Series []string
	// FetchProgress is told how many series are done, and Fetched what became of them. Either may be nil.
	FetchProgress func(done, total int)
	Fetched       func([]Fetched)

	// Log is told of each stage, and Reported of the whole run once it is recorded. Either may be nil.
	Log      *slog.Logger
	Reported func(*Report)
}

// A Fetched is what a run did for one series. Its Err is why the series failed or was kept aside.
type Fetched = fetch.Outcome

// A Report is the record of a run.
type Report = journal.Report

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

// Once does the run, and records it. All its studies see the store as the fetch left it. It fails
// before any fit if one of them is misconfigured or another run is under way. The fetch
// is done even so, since a night's vintage cannot be had later.
//
// A run that backfills and publishes then backs up and notifies, as vindima.toml says.
func (r Run) Once(ctx context.Context) (outcomes []Outcome, err error) {
	p := r.newPass(journal.Report{Cause: journal.Manual, Whole: r.Backfill && r.Publish})
	if err = p.open(ctx); err == nil {
		outcomes, err = p.byHand(ctx)
	}
	return outcomes, p.end(ctx, err)
}

func (p *pass) byHand(ctx context.Context) ([]Outcome, error) {
	computes := p.Backfill || p.Publish || !p.Fetch
	var busy error
	if computes {
		if busy = p.hold(workspace.Computing.Take(ctx, p.Dir)); busy != nil && (!p.Fetch || !errors.Is(busy, workspace.ErrBusy)) {
			return nil, busy
		}
	}
	if p.report.Whole && p.Fetch && len(p.Series) == 0 {
		// Such a run does what a slot would, so `serve` need not catch up after it.
		if p.report.Schedules = p.Studies; len(p.Studies) == 0 {
			agenda, _ := workspace.ReadAgenda(p.Dir, p.settings) // the studies are read again below
			p.report.Schedules = agenda.Names()
		}
	}
	if p.Fetch {
		lock := workspace.Fetching.Take
		if computes && busy == nil {
			lock = workspace.Fetching.Wait // behind a `fetch`, which will not be long
		}
		if err := p.fetch(ctx, lock); err != nil {
			return nil, err
		}
	}
	if !computes || busy != nil {
		return nil, busy
	}
	return p.compute(ctx)
}
