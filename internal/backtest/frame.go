package backtest

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"

	"github.com/vindima/vindima/internal/asof"
	"github.com/vindima/vindima/internal/models"
	"github.com/vindima/vindima/internal/study"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/transform"
	"github.com/vindima/vindima/transform/expr"
	"github.com/vindima/vindima/vintages"
)

// A frame is what was known at one origin, according to one snapshot. Nothing that
// reaches a model or a forecast comes from anywhere else. It serves one goroutine.
type frame struct {
	study  *study.Study
	origin series.Date
	view   *asof.View
	setups map[*study.Set]*setup
	// hindsight is today's view of the regressors whose actual values a model asks for, if any does.
	hindsight *asof.View
}

// A setup is one set of variables in a frame, ready for all the models that use it.
type setup struct {
	frame   *frame
	panel   panel
	basis   series.Basis
	failure error // why no model can be fitted; the fields below are then unset
	inputs  *models.Inputs
	aims    []aim
	traced  *received
}

// An aim is one target that a setup reaches.
type aim struct {
	target     int
	history    series.Series
	periods    []series.Period // one for each horizon
	route      *expr.Route
	projection *expr.Projection
	form       func() *form // may be nil, and so may its result
	places     []int        // in a model of the kind external, of each horizon in its forecast
}

// An emptyError reports an expression that has no values at an origin.
type emptyError struct {
	definition study.Definition
	origin     series.Date
}

func (e *emptyError) Error() string {
	return fmt.Sprintf("%s = %s has no values in the sample as of %s; import more history, or use an earlier start or later origins",
		e.definition.Name, e.definition.Expr, e.origin)
}

func (b *Backtest) frame(ctx context.Context, snapshot *vintages.Snapshot, origin series.Date) (*frame, error) {
	view, err := b.lens(ctx, snapshot, b.reads, origin)
	f := &frame{study: b.study, origin: origin, view: view, setups: map[*study.Set]*setup{}}
	if err == nil && len(b.hindsight) > 0 {
		f.hindsight, err = asof.Read(ctx, snapshot, b.hindsight, max(origin, b.today))
	}
	return f, err
}

// eval returns a variable or target from the study's start on. What is undefined before then does not matter.
func (f *frame) eval(d study.Definition) (series.Series, error) {
	values, err := f.view.Eval(d.Expr)
	undefined, isUndefined := errors.AsType[*transform.UndefinedError](err)
	if start := f.study.Start; !start.IsZero() {
		if values = values.Since(start.FirstDay()); isUndefined && undefined.Period.FirstDay() < start.FirstDay() {
			err = nil
		}
	}
	switch {
	case errors.Is(err, vintages.ErrNoVintage):
		return values, err
	case err != nil && isUndefined:
		return values, fmt.Errorf("%s: %w; change the expression, or leave that period out with start", d.Name, err)
	case err != nil:
		return values, fmt.Errorf("%s: %w", d.Name, err)
	case values.Len() == 0:
		return values, &emptyError{d, f.origin}
	}
	return values, nil
}

func (f *frame) setup(set *study.Set) *setup {
	s := f.setups[set]
	if s == nil {
		s = &setup{frame: f, panel: f.panel(set.Panel)}
		s.basis = f.view.Basis(append(set.Series(), s.panel.series()...))
		s.inputs, s.aims, s.failure = f.prepare(set, s.panel.values)
		f.setups[set] = s
	}
	return s
}

func (f *frame) prepare(set *study.Set, panel []series.Series) (inputs *models.Inputs, aims []aim, err error) {
	if set.Given != nil {
		return f.prepareGiven(set)
	}
	variables, steps := make([]series.Series, len(set.Variables)), make([]int, len(set.Variables))
	for i, v := range set.Variables {
		if variables[i], err = f.eval(v); err != nil {
			return nil, nil, err
		}
	}
	for i, route := range set.Routes {
		if route == nil {
			continue
		}
		a, err := f.aim(i, route)
		if err != nil {
			return nil, nil, err
		}
		if a.projection, err = route.Project(f.view.Env, len(variables), a.periods); err != nil {
			return nil, nil, err
		}
		for v, needed := range a.projection.Steps() {
			steps[v] = max(steps[v], needed)
		}
		aims = append(aims, a)
	}
	for i, a := range aims {
		aims[i].form = sync.OnceValue(func() *form { return findForm(a.projection, variables, steps) })
	}
	if set.Regressors != nil {
		if panel, err = f.exogenous(set.Regressors, variables, steps); err != nil {
			return nil, nil, err
		}
	}
	return models.NewInputs(variables, steps, panel...), aims, nil
}

// aim finds a target's history, and from that the periods to forecast.
func (f *frame) aim(target int, route *expr.Route) (aim, error) {
	history, err := f.eval(f.study.Targets[target])
	if err != nil {
		return aim{}, err
	}
	horizons := f.study.Horizons
	a, ahead := aim{target: target, history: history, route: route}, history.Next(horizons[len(horizons)-1])
	for _, h := range horizons {
		a.periods = append(a.periods, ahead[h-1])
	}
	return a, nil
}

// unserved reports whether the setup failed for want of data at the origin.
func (s *setup) unserved() bool {
	_, empty := errors.AsType[*emptyError](s.failure)
	return empty || errors.Is(s.failure, vintages.ErrNoVintage)
}

// overdue says which of the named series end before they should have at the origin, if any.
func (f *frame) overdue(names []string) string {
	var stale []string
	for _, name := range names {
		if v := f.view.Series[name]; !v.Overdue.IsZero() {
			stale = append(stale, fmt.Sprintf("%s ends at %s, though by its delay %s was out", name, v.Series.Last(), v.Overdue))
		}
	}
	if len(stale) == 0 {
		return ""
	}
	return strings.Join(stale, "; ") + "; import a longer copy"
}
