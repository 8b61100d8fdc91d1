package schedules

import (
	"context"
	"errors"
	"log/slog"
	"runtime"
	"slices"
	"time"

	"github.com/vindima/vindima/internal/backtest"
	"github.com/vindima/vindima/internal/backups"
	"github.com/vindima/vindima/internal/fetch"
	"github.com/vindima/vindima/internal/journal"
	"github.com/vindima/vindima/internal/workspace"
	"github.com/vindima/vindima/vintages"
)

// A pass is a run under way. It is opened, does its stages, and is ended whatever became of them.
type pass struct {
	Run
	settings workspace.Settings
	w        *workspace.Workspace // nil if it could not be opened
	report   journal.Report
	queue    backtest.Queue // nil to compute here
	release  []func() error
}

func (r Run) newPass(report journal.Report) *pass {
	if r.Jobs <= 0 {
		r.Jobs = runtime.GOMAXPROCS(0)
	}
	if r.Now == nil {
		r.Now = time.Now
	}
	if r.Log == nil {
		r.Log = slog.New(slog.DiscardHandler)
	}
	report.Started, report.Result = r.Now(), journal.Running
	return &pass{Run: r, report: report}
}

// open reads the settings by themselves first, so that a store which cannot be opened is still notified.
func (p *pass) open(ctx context.Context) error {
	if settings, err := workspace.LoadSettings(p.Dir); err == nil {
		p.settings, p.report.Started = settings, p.report.Started.In(settings.Zone)
	}
	w, err := workspace.Open(ctx, p.Dir)
	if err == nil {
		p.w, p.release = w, append(p.release, w.Close)
	}
	return err
}

// hold keeps a lock until the pass ends.
func (p *pass) hold(unlock func() error, err error) error {
	if err == nil {
		p.release = append(p.release, unlock)
	}
	return err
}

// begin records that the run is under way, so that one which is killed leaves a trace.
func (p *pass) begin(ctx context.Context) error {
	first := p.report.ID == 0
	err := journal.Save(ctx, p.w.Store, &p.report, p.Now())
	if first && err == nil {
		p.Log = p.Log.With("run", p.report.ID)
		p.Log.Info("run began", "cause", p.report.Cause)
	}
	return err
}

// timed does a stage, and records how long it took.
func (p *pass) timed(name, study string, stage func() error) error {
	start := p.Now()
	err := stage()
	seconds := p.Now().Sub(start).Round(time.Millisecond).Seconds()
	p.report.Stages = append(p.report.Stages, journal.Stage{Name: name, Study: study, Seconds: seconds})
	p.Log.Info("stage ended", "stage", name, "study", study, "seconds", seconds)
	return err
}

func (p *pass) fetch(ctx context.Context, lock func(context.Context, string) (func() error, error)) error {
	if _, err := p.w.Sourced(p.Series); err != nil {
		return err
	}
	unlock, err := lock(ctx, p.Dir)
	if err != nil {
		return err
	}
	var outcomes []Fetched
	if err = p.begin(ctx); err == nil {
		err = p.timed("fetch", "", func() (err error) {
			outcomes, err = fetch.Stage{Workspace: p.w, Now: p.Now, Progress: p.FetchProgress}.Fetch(ctx, p.Series)
			return err
		})
	}
	for _, o := range outcomes {
		news := journal.Series{Name: o.Series, Status: string(o.Status)}
		if o.Err != nil {
			news.Error = o.Err.Error()
		} else {
			news.Compare(o.Before, o.Newest.Series)
		}
		if p.report.Series = append(p.report.Series, news); err == nil && vintages.IsDamaged(o.Err) {
			err = o.Err
		}
	}
	if p.Fetched != nil {
		p.Fetched(outcomes)
	}
	return errors.Join(err, unlock())
}

// errOvertaken ends a backfill that a newer run takes over.
var errOvertaken = errors.New("a newer run took over")

// end records the result, backs up, notifies and lets go. It returns err, or what else has gone wrong.
func (p *pass) end(ctx context.Context, err error) error {
	if refused := p.report.ID == 0 && (!p.report.Whole || errors.Is(err, workspace.ErrBusy) || ctx.Err() != nil); !refused {
		p.conclude(ctx, err)
		if unsaved := p.save(ctx); unsaved != nil && err == nil {
			err = unsaved
			p.conclude(ctx, err)
		}
		if p.report.Whole && ctx.Err() == nil {
			p.backUpAndNotify(ctx, err)
		}
		if p.Reported != nil {
			p.Reported(&p.report)
		}
	}
	for _, release := range slices.Backward(p.release) {
		err = errors.Join(err, release())
	}
	return err
}

func (p *pass) conclude(ctx context.Context, err error) {
	r := &p.report
	r.Ended, r.Result = p.Now().In(r.Started.Location()), journal.Done
	switch {
	case errors.Is(err, errOvertaken):
		r.Result = journal.Overtaken
	case err != nil && ctx.Err() != nil:
		r.Result = journal.Interrupted
	case err != nil:
		r.Result, r.Error = journal.Failed, workspace.Explain(p.Dir, err).Error()
	case len(r.Studies) > 0 && !slices.ContainsFunc(r.Studies, func(s journal.Study) bool { return s.Error == "" }):
		r.Result = journal.Failed
	case len(r.Troubles()) > 0 || slices.ContainsFunc(r.Studies, func(s journal.Study) bool { return s.Failures > 0 }):
		r.Result = journal.Partial
	}
}

// save outlasts an interrupt, which is to be recorded too.
func (p *pass) save(ctx context.Context) error {
	if p.w == nil {
		return nil
	}
	return journal.Save(context.WithoutCancel(ctx), p.w.Store, &p.report, p.Now())
}

func (p *pass) backUpAndNotify(ctx context.Context, failure error) {
	r := &p.report
	// A retry that brought nothing has nothing to add to the run before it.
	fruitless := r.Cause == journal.Retry && !r.HasNews()
	mishap := func(what string, err error) {
		if err != nil && ctx.Err() == nil {
			r.Mishaps = append(r.Mishaps, what+": "+workspace.Explain(p.Dir, err).Error())
		}
	}
	if p.w != nil && p.settings.Keep > 0 && !fruitless && !vintages.IsDamaged(failure) {
		mishap("backing up", p.timed("backup", "", func() error {
			unlock, err := workspace.BackingUp.Wait(ctx, p.Dir)
			if err != nil {
				return err
			}
			r.Backup, err = backups.Rotate(ctx, p.w.Store, p.settings.Backups, p.settings.Keep, p.Now())
			return errors.Join(err, unlock())
		}))
		if len(r.Mishaps) > 0 && r.Result == journal.Done {
			r.Result = journal.Partial
		}
	}
	if !fruitless || len(r.Troubles()) == 0 {
		mishap("notifying", p.settings.Notify.Send(ctx, r))
	}
	if r.Backup != "" || len(r.Mishaps) > 0 {
		mishap("recording the run", p.save(ctx))
	}
}
