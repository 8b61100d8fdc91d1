// Package backtest plans a study's fits, computes and keeps those that are
// missing, and turns them into scored forecasts.
package backtest

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/vindima/vindima/internal/asof"
	"github.com/vindima/vindima/internal/models"
	"github.com/vindima/vindima/internal/study"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/vintages"
)

// A Backtest is one study over one snapshot of the store.
type Backtest struct {
	study     *study.Study
	inputs    []string // the series that its models' variables read
	reads     []string // and those of their panels
	hindsight []string // those that a conditional model reads beyond the origin
	snapshot  *vintages.Snapshot
	lens      Lens
	ledger    ledger
	now       func() time.Time
	today     series.Date

	ahead     Tally               // of BackfillToday
	attempted map[models.Key]bool // so that no failure is retried twice in one run
}

// New fails if a series that the study needs has no release.
func New(ctx context.Context, s *study.Study, store *vintages.Store, snapshot *vintages.Snapshot, now func() time.Time) (*Backtest, error) {
	stored, err := snapshot.Names(ctx)
	if err != nil {
		return nil, err
	}
	if missing := slices.DeleteFunc(s.Series(), func(name string) bool { return slices.Contains(stored, name) }); len(missing) > 0 {
		return nil, fmt.Errorf("the store has no vintage of %s; add it with `vindima fetch` or `vindima import FILE`", strings.Join(missing, ", "))
	}
	return &Backtest{
		study: s, inputs: s.Inputs(), reads: s.Reads(), hindsight: s.Hindsight(), snapshot: snapshot, lens: asof.Read, ledger: ledger{store, s.Name}, now: now, today: series.DateOf(now()), attempted: map[models.Key]bool{},
	}, nil
}

// origins returns the study's origins up to today, in order.
func (b *Backtest) origins(ctx context.Context) ([]series.Date, error) {
	o := &b.study.Origins
	from, to := o.From, min(o.To, b.today)
	days := slices.Clone(o.Dates)
	switch {
	case o.ReleasesOf != "":
		rebuilt, stored, err := b.snapshot.ReleaseDays(ctx, o.ReleasesOf)
		if err != nil {
			return nil, err
		}
		if days = stored; o.HasFrom {
			days = slices.Concat(rebuilt, stored)
		}
	case o.Every != nil:
		if !o.HasFrom {
			var err error
			if from, err = b.firstTrueDay(ctx, b.inputs); err != nil {
				return nil, err
			}
		}
		for day := from; day <= to; day++ {
			if o.Every(day) {
				days = append(days, day)
			}
		}
	}
	if days = slices.DeleteFunc(days, func(day series.Date) bool { return day < from || day > to }); len(days) == 0 {
		return nil, o.Errorf("the study has no origin up to %s; set an earlier from or a later to, or import more vintages", to)
	}
	return days, nil
}

// firstTrueDay returns the first stored vintage on which none of the series needs to be pseudo.
func (b *Backtest) firstTrueDay(ctx context.Context, names []string) (series.Date, error) {
	earliest, day := b.today, series.Date(math.MinInt32)
	for _, name := range names {
		first, _, err := b.snapshot.Earliest(ctx, name)
		if err != nil {
			return 0, err
		}
		earliest = min(earliest, first.Day)
		before, err := b.snapshot.AsOf(ctx, name, first.Day-1)
		if err != nil && !errors.Is(err, vintages.ErrNoVintage) {
			return 0, err
		}
		if before.Basis != series.RealTime {
			day = max(day, first.Day)
		}
	}
	return max(earliest, day), nil
}
