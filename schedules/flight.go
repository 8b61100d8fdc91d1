package schedules

import (
	"context"
	"slices"

	"github.com/vindima/vindima/internal/journal"
	"github.com/vindima/vindima/internal/workspace"
	"github.com/vindima/vindima/series"
)

// A flight is the backfill and publishing of one pass.
type flight struct {
	day     series.Date
	studies []string
	cancel  context.CancelCauseFunc
	done    chan struct{}
}

// land waits for the flight, if there is one.
func (d *daemon) land() {
	if d.flight != nil {
		<-d.flight.done
	}
}

func (d *daemon) flying() bool {
	if d.flight == nil {
		return false
	}
	select {
	case <-d.flight.done:
		return false
	default:
		return true
	}
}

// needsFlight reports whether a pass has anything to compute that is not being computed.
func (d *daemon) needsFlight(p *pass) bool {
	switch {
	case len(p.Studies) == 0:
		return false
	case p.report.HasNews():
		return true
	case p.report.Cause == journal.Retry && len(p.Series) > 0:
		return false
	}
	return !d.flying() || d.flight.day != series.DateOf(d.Now()) ||
		slices.ContainsFunc(p.Studies, func(name string) bool { return !slices.Contains(d.flight.studies, name) })
}

// takeOff stops a flight that is still under way and takes over its studies. The
// fits that it finished are kept, and the new one begins again with the newest origin.
func (d *daemon) takeOff(ctx context.Context, p *pass) {
	if d.flying() {
		d.flight.cancel(errOvertaken)
		p.Studies = slices.Compact(slices.Sorted(slices.Values(slices.Concat(p.Studies, d.flight.studies))))
	}
	earlier := d.flight
	computing, cancel := context.WithCancelCause(ctx)
	f := &flight{series.DateOf(d.Now()), p.Studies, cancel, make(chan struct{})}
	d.flight = f
	go func() {
		defer close(f.done)
		defer cancel(nil)
		if earlier != nil {
			<-earlier.done
		}
		err := p.hold(workspace.Computing.Wait(computing, d.Dir))
		if err == nil {
			_, err = p.compute(computing)
		}
		if err != nil && computing.Err() != nil {
			err = context.Cause(computing)
		}
		_ = p.end(ctx, err) // which has logged it
	}()
}
