package schedules

import (
	"context"
	"errors"
	"log/slog"
	"slices"
	"time"

	"github.com/vindima/vindima/internal/journal"
	"github.com/vindima/vindima/internal/workspace"
)

// A Service runs a workspace on its schedules.
type Service struct {
	Dir  string
	Jobs int // goroutines that compute; 0 for one per core
	// Queue is as in a [Run].
	Queue string
	// Log and Now may be nil, for silence and for the real clock.
	Log *slog.Logger
	Now func() time.Time
}

const (
	// longestNap bounds how late the service notices a changed file, a clock that was set, or a machine that slept.
	longestNap = time.Minute
	// punctual is how long after its slot a run may begin without being a catch-up.
	punctual = 5 * time.Minute
)

// Serve runs until ctx is done. It fails only at the start: if the workspace cannot be opened, or is served already.
// ready is called once neither is so, and may be nil.
func (s Service) Serve(ctx context.Context, ready func() error) (err error) {
	d, err := s.start(ctx)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, d.stop()) }()
	if ready != nil {
		if err := ready(); err != nil {
			return err
		}
	}
	for announced := (time.Time{}); ctx.Err() == nil; {
		d.tick(ctx)
		next := d.next()
		if !next.Equal(announced) && ctx.Err() == nil {
			announced = next
			d.Log.Info("waiting", "next_run", next.In(d.settings.Zone).Format(time.RFC3339))
		}
		select {
		case <-ctx.Done():
		case <-time.After(min(next.Sub(d.Now()), longestNap)):
		}
	}
	return nil
}

// A daemon fetches on the caller's goroutine and computes on another, so that no backfill can hold up a fetch.
type daemon struct {
	Service
	run      Run // what every pass starts from
	unlock   func() error
	settings workspace.Settings // the last that could be read
	agenda   workspace.Agenda
	mistake  string // in the settings, as last logged

	served map[string]time.Time // when the last run of each schedule began
	retry  retry
	flight *flight
}

func (s Service) start(ctx context.Context) (d *daemon, err error) {
	if s.Now == nil {
		s.Now = time.Now
	}
	if s.Log == nil {
		s.Log = slog.New(slog.DiscardHandler)
	}
	w, err := workspace.Open(ctx, s.Dir)
	if err != nil {
		return nil, err
	}
	defer w.Close()
	if _, err := w.Sourced(nil); err != nil {
		return nil, err
	}
	d = &daemon{Service: s, settings: w.Settings}
	d.run = Run{
		Dir: s.Dir, Fetch: true, Backfill: true, Publish: true, Jobs: s.Jobs, Queue: s.Queue,
		Now: s.Now, Log: s.Log, Fetched: d.logFetched, Reported: d.logReport,
	}
	if d.agenda, err = workspace.ReadAgenda(s.Dir, d.settings); err != nil {
		return nil, err
	}
	if d.served, err = journal.LastServed(ctx, w.Store, d.agenda.Names()); err != nil {
		return nil, err
	}
	if err := d.resumeRetry(ctx, w); err != nil {
		return nil, err
	}
	d.unlock, err = workspace.Serving.Take(ctx, s.Dir)
	return d, err
}

func (d *daemon) stop() error {
	d.land()
	return d.unlock()
}

// reread takes up changed schedules. With a mistake in the settings the old ones stand, and each run fails and says why.
func (d *daemon) reread() {
	settings, err := workspace.LoadSettings(d.Dir)
	agenda := d.agenda
	if err == nil {
		agenda, err = workspace.ReadAgenda(d.Dir, settings)
	}
	if err == nil {
		d.settings, d.agenda, d.mistake = settings, agenda, ""
	} else if err.Error() != d.mistake {
		d.mistake = err.Error()
		d.Log.Error("the settings cannot be read", "error", d.mistake)
	}
}

func (d *daemon) next() time.Time {
	var moments []time.Time
	for name, schedule := range d.agenda.Schedules {
		moments = append(moments, schedule.Next(d.served[name]))
	}
	if !d.retry.at.IsZero() {
		moments = append(moments, d.retry.at)
	}
	return slices.MinFunc(moments, time.Time.Compare)
}

// due returns the run that the schedules call for, with no Schedules if none does. However many slots have passed, it is one run.
func (d *daemon) due(now time.Time) journal.Report {
	report := journal.Report{Cause: journal.OnSlot, Whole: true}
	for _, name := range d.agenda.Names() {
		last, ever := d.served[name]
		if ever && last.After(now.Add(24*time.Hour)) { // the clock was wrong then, and waiting for it could take years
			ever = false
		}
		slots, newest := 0, time.Time{}
		if ever {
			if slots, newest = d.agenda.Schedules[name].Between(last, now); slots == 0 {
				continue
			}
		}
		if ever && now.Sub(newest) <= punctual {
			slots--
		}
		if slots > 0 || !ever {
			report.Cause = journal.CatchUp
		}
		if report.Schedules, report.Missed = append(report.Schedules, name), max(report.Missed, slots); newest.After(report.Slot) {
			report.Slot = newest
		}
	}
	return report
}

// tick does the fetch that is due, if any, and sets off its backfill.
func (d *daemon) tick(ctx context.Context) {
	d.reread()
	now := d.Now()
	run, report := d.run, d.due(now)
	switch {
	case len(report.Schedules) > 0:
		run.Studies = d.agenda.Studies(report.Schedules)
		d.retry = retry{left: d.settings.Retries, studies: run.Studies}
		for _, name := range report.Schedules {
			d.served[name] = now
		}
	case !d.retry.at.IsZero() && !now.Before(d.retry.at):
		report.Cause, run.Series, run.Studies = journal.Retry, d.retry.series, d.retry.studies
		d.retry.left--
	default:
		return
	}
	p := run.newPass(report)
	p.settings = d.settings
	err := p.open(ctx)
	if err == nil {
		err = p.fetch(ctx, workspace.Fetching.Wait)
	}
	d.planRetry(p, err)
	if err != nil || !d.needsFlight(p) {
		_ = p.end(ctx, err) // which has logged it
		return
	}
	d.takeOff(ctx, p)
}

func (d *daemon) logFetched(outcomes []Fetched) {
	for _, o := range outcomes {
		for _, warning := range o.Warnings {
			d.Log.Warn(warning, "series", o.Series)
		}
		if o.Stale {
			d.Log.Warn("the series is stale", "series", o.Series, "last_period", o.Newest.Series.Last().String())
		}
	}
}

func (d *daemon) logReport(r *Report) {
	for _, trouble := range r.Troubles() {
		d.Log.Error(trouble, "run", r.ID)
	}
	d.Log.Info("run ended", "run", r.ID, "result", r.Result, "digest", r.Digest())
}
