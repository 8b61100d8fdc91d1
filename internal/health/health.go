// Package health says how a workspace stands, and whether a person should look.
package health

import (
	"context"
	"os"
	"time"

	"github.com/vindima/vindima/internal/backups"
	"github.com/vindima/vindima/internal/journal"
	"github.com/vindima/vindima/internal/workspace"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/vintages"
)

// A Status is how a workspace stands.
type Status struct {
	// Last is the last run that has ended, and Current the one under way. Either may be nil.
	Last, Current *journal.Report
	Served        bool // `serve` is running
	Next          time.Time
	// Overdue is the slot since which nothing has run, if that is too long ago.
	Overdue time.Time
	// Gaps are the recent days that had a slot and no fetch.
	Gaps []series.Date

	Late    []Late
	Failed  []journal.Series // in their last fetch
	Aside   []vintages.Pending
	Studies []journal.Study // each as its last run left it

	StoreBytes int64
	Backups    []string
}

// A Late is a series whose next period should be out, by its delay.
type Late struct {
	Name    string
	Awaited series.Period
	Due     series.Date
}

// killed is the result of a run that is recorded as running and is not.
const killed = "killed"

const (
	// lateAfter allows for the calendar: a delay is one number, and days of release vary.
	lateAfter = 7
	// recentDays is how far back gaps are looked for.
	recentDays = 30
)

// Read returns the status of a workspace. It takes no lock, and so works during a run.
func Read(ctx context.Context, w *workspace.Workspace, now time.Time) (s Status, err error) {
	agenda, err := workspace.ReadAgenda(w.Dir(), w.Settings)
	if err != nil {
		return s, err
	}
	s = Status{Served: workspace.Serving.Held(w.Dir()), Next: agenda.Next(now), Backups: backups.List(w.Backups)}
	for _, suffix := range []string{"", "-wal"} {
		if info, err := os.Stat(workspace.StorePath(w.Dir()) + suffix); err == nil {
			s.StoreBytes += info.Size()
		}
	}
	if s.Aside, err = w.Store.Pending(ctx); err != nil {
		return s, err
	}
	if s.Late, err = late(ctx, w, series.DateOf(now)); err != nil {
		return s, err
	}
	return s, s.readRuns(ctx, w, agenda, now)
}

func late(ctx context.Context, w *workspace.Workspace, today series.Date) (all []Late, err error) {
	snapshot, err := w.Snapshot(ctx)
	if err != nil {
		return nil, err
	}
	for _, entry := range w.Catalogue {
		if !entry.Rule.HasDelay {
			continue
		}
		v, held, err := snapshot.Latest(ctx, entry.Name, today)
		var values series.Series
		if held {
			values, err = snapshot.Read(ctx, v)
		}
		if err != nil {
			return nil, err
		}
		if !held {
			continue
		}
		if awaited := values.Next(1)[0]; today > entry.Rule.Due(awaited)+lateAfter {
			all = append(all, Late{entry.Name, awaited, entry.Rule.Due(awaited)})
		}
	}
	return all, nil
}
