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
	later    study.Outturn // the rule that is set beside the first and the latest
	timeline []milestone   // each day on which the target may have changed
	triangle evaluate.Triangle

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
	basis   series.Basis
	failure error // why the target cannot be worked out in this view
}

const mostEditions = 512

// outturnsOf prepares to score forecasts from origins no earlier than first. A past view in which the
// target cannot be worked out, such as one too short to adjust, gives no outturn.
func (b *Backtest) outturnsOf(ctx context.Context, target study.Definition, first series.Date) (*outturns, error) {
	o := &outturns{snapshot: b.snapshot, target: target, rule: b.study.Outturn, later: b.study.Evaluation.Later}
	days, err := asof.ChangeDays(ctx, b.snapshot, target.Expr, b.today)
	if err != nil {
		return nil, err
	}
	firstTrue, err := b.firstTrueDay(ctx, target.Expr.Names())
	if err != nil {
		return nil, err
	}
	for i, day := range days {
		if day <= first && day < firstTrue {
			continue
		}
		e, err := o.edition(ctx, day)
		if err != nil {
			return nil, err
		}
		if e.failure != nil && day > first && i == len(days)-1 {
			return nil, fmt.Errorf("the target %s as of %s: %w", target.Name, day, e.failure)
		}
		if e.values.Len() == 0 {
			continue
		}
		if o.timeline = append(o.timeline, milestone{day, e.values.Last()}); e.basis != series.Pseudo {
			o.triangle.Add(day, e.values)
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
	e := edition{sources: view.Series, basis: view.Basis(o.target.Expr.Names())}
	e.values, err = view.Eval(o.target.Expr)
	if _, undefined := errors.AsType[*transform.UndefinedError](err); !undefined {
		e.failure = err
	}
	if o.recent == nil || len(o.recent) >= mostEditions {
		o.recent = map[series.Date]edition{}
	}
	o.recent[day] = e
	return e, nil
}

// A sighting is a period's value in the view that a rule picks.
type sighting struct {
	edition
	value       float64 // NaN if that view does not exist yet
	day         series.Date
	found, late bool
}

func (o *outturns) sight(ctx context.Context, origin series.Date, period series.Period, rule study.Outturn) (sighting, error) {
	after := sort.Search(len(o.timeline), func(i int) bool { return o.timeline[i].day > origin })
	if rule.Latest {
		after = max(after, len(o.timeline)-1)
	}
	for _, m := range o.timeline[after:] {
		if m.last.Compare(period.Add(rule.Past)) < 0 {
			continue
		}
		e, err := o.edition(ctx, m.day)
		if err != nil {
			return sighting{}, err
		}
		wanted := e.values.Shift(period, rule.Past) // further than Add if it skips weekends
		if value, ok := e.values.At(period); ok && m.last.Compare(wanted) >= 0 {
			return sighting{e, value, m.day, true, !rule.Latest && m.last != wanted}, nil
		}
	}
	return sighting{value: math.NaN()}, nil
}

// find returns the outturn for a period forecast from the frame, in which the target ends at known, or nil if its view does not exist yet.
func (o *outturns) find(ctx context.Context, f *frame, known, period series.Period) (*evaluate.Outturn, error) {
	var seen [4]sighting
	for i, rule := range [...]study.Outturn{o.rule, {}, o.later, {Latest: true}} {
		var err error
		if seen[i], err = o.sight(ctx, f.origin, period, rule); err != nil || !seen[0].found {
			return nil, err
		}
	}
	own, first := seen[0], seen[1]
	out := &evaluate.Outturn{
		Value: own.value, Vintage: own.day, Late: own.late, Rebased: o.rebased(f.view, own.edition),
		First: first.value, Later: seen[2].value, Latest: seen[3].value, Released: first.day, Dated: first.found && !first.late, Last: math.NaN(),
	}
	if last, ok := own.values.At(known); ok {
		out.Last = last
	}
	// Across a change of base the three would differ by their units.
	if o.rebased(f.view, seen[3].edition) {
		out.Latest = math.NaN()
	}
	return out, nil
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
