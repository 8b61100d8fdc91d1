package schedules

import (
	"context"
	"time"

	"github.com/vindima/vindima/internal/fetch"
	"github.com/vindima/vindima/internal/journal"
	"github.com/vindima/vindima/internal/workspace"
)

// A retry is what is left to do about series that failed.
type retry struct {
	at              time.Time // zero for nothing
	left            int
	series, studies []string
}

// planRetry arranges to try again for the series that failed or, if the whole fetch did, for the same ones.
func (d *daemon) planRetry(p *pass, err error) {
	d.retry.at, d.retry.series = time.Time{}, p.Series
	if err == nil {
		d.retry.series = failedSeries(&p.report)
	}
	if d.retry.left > 0 && (err != nil || len(d.retry.series) > 0) {
		d.retry.at = d.Now().Add(d.settings.RetryEvery)
	}
}

// resumeRetry keeps a restart from forgetting the series that failed earlier the same night.
func (d *daemon) resumeRetry(ctx context.Context, w *workspace.Workspace) error {
	var tried *Report // the last
	for r, err := range journal.Reports(ctx, w.Store) {
		if err != nil || d.Now().Sub(r.Started) > time.Duration(d.settings.Retries)*d.settings.RetryEvery {
			return err
		}
		if tried == nil && r.Whole {
			tried = r
		}
		if len(r.Schedules) > 0 {
			if failed := failedSeries(tried); len(failed) > 0 {
				used := int(tried.Started.Sub(r.Started) / d.settings.RetryEvery)
				d.retry = retry{tried.Started.Add(d.settings.RetryEvery), d.settings.Retries - used, failed, d.agenda.Studies(r.Schedules)}
			}
			return nil
		}
	}
	return nil
}

func failedSeries(r *Report) (names []string) {
	for _, s := range r.Series {
		if s.Status == string(fetch.Failed) {
			names = append(names, s.Name)
		}
	}
	return names
}
