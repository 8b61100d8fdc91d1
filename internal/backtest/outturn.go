package backtest

import (
	"context"
	"errors"
	"fmt"
	"math"
	"sort"
	"sync"

	"github.com/vindima/vindima/evaluate"
	"github.com/vindima/vindima/internal/asof"
	"github.com/vindima/vindima/internal/study"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/transform"
	"github.com/vindima/vindima/transform/expr"
	"github.com/vindima/vindima/vintages"
)

// outturns finds one target's values in the views that follow an origin. It is safe for concurrent use.
type outturns struct {
	snapshot *vintages.Snapshot
	target   study.Definition
	rule     study.Outturn
	timeline []milestone // each day on which the target may have changed

	mu     sync.Mutex
	recent map[series.Date]edition
}

type milestone struct {
	day  series.Date
	last series.Period
}

// An edition is the target as of one day, and the series that it came from.
type edition struct {
	values  series.Series
	sources map[string]vintages.View
}

const mostEditions = 512

// outturnsOf prepares to score forecasts from origins no earlier than first.
func (b *Backtest) outturnsOf(ctx context.Context, target study.Definition, first series.Date) (*outturns, error) {
	o := &outturns{snapshot: b.snapshot, target: target, rule: b.study.Outturn}
	days, err := asof.ChangeDays(ctx, b.snapshot, target.Expr, b.today)
	if err != nil {
		return nil, err
	}
	for i, day := range days {
		if day <= first || o.rule.Latest && i < len(days)-1 {
			continue
		}
		e, err := o.edition(ctx, day)
		if err != nil {
			return nil, err
		}
		if e.values.Len() > 0 {
			o.timeline = append(o.timeline, milestone{day, e.values.Last()})
		}
	}
	return o, nil
}

// edition holds the periods at which the target is defined. It is empty before all its series begin.
func (o *outturns) edition(ctx context.Context, day series.Date) (edition, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if e, ok := o.recent[day]; ok {
		return e, nil
	}
	view, err := asof.Read(ctx, o.snapshot, o.target.Expr.Names(), day)
	if err != nil || len(view.Missing) > 0 {
		return edition{}, err
	}
	values, err := view.Eval(o.target.Expr)
	if _, undefined := errors.AsType[*transform.UndefinedError](err); err != nil && !undefined {
		return edition{}, fmt.Errorf("the target %s as of %s: %w", o.target.Name, day, err)
	}
	if o.recent == nil || len(o.recent) >= mostEditions {
		o.recent = map[series.Date]edition{}
	}
	o.recent[day] = edition{values, view.Series}
	return o.recent[day], nil
}

// find returns the outturn for a period forecast from the frame, or nil if its view does not exist yet.
func (o *outturns) find(ctx context.Context, f *frame, period series.Period) (*evaluate.Outturn, error) {
	after := sort.Search(len(o.timeline), func(i int) bool { return o.timeline[i].day > f.origin })
	for _, m := range o.timeline[after:] {
		if m.last.Compare(period.Add(o.rule.Past)) < 0 {
			continue
		}
		e, err := o.edition(ctx, m.day)
		if err != nil {
			return nil, err
		}
		wanted := e.values.Shift(period, o.rule.Past) // further than Add if it skips weekends
		if value, ok := e.values.At(period); ok && m.last.Compare(wanted) >= 0 {
			return &evaluate.Outturn{
				Value: value, Vintage: m.day, Late: !o.rule.Latest && m.last != wanted, Rebased: o.rebased(f.view, e),
			}, nil
		}
	}
	return nil, nil
}

// rebased reports whether a series changed base between the origin and the edition
// in a way that matters: restating the origin's view on the new base moves a level,
// and leaves a growth rate alone.
func (o *outturns) rebased(origin *asof.View, e edition) bool {
	factors, restated := map[string]float64{}, false
	for name, later := range e.sources {
		factors[name] = evaluate.Rebasing(origin.Series[name].Series, later.Series)
		restated = restated || factors[name] != 1
	}
	if !restated {
		return false
	}
	// Periods at which either is undefined are left out of the comparison.
	before, _ := origin.Eval(o.target.Expr)
	after, _ := expr.NewEnv(func(name string) (series.Series, error) {
		return transform.Map(origin.Series[name].Series, func(v float64) float64 { return v * factors[name] })
	}).Eval(o.target.Expr)
	size, moved := 0.0, 0.0
	for i := range before.Len() {
		if v, ok := after.At(before.Period(i)); ok {
			size, moved = max(size, math.Abs(v)), max(moved, math.Abs(v-before.Value(i)))
		}
	}
	return moved > 1e-6*size
}
