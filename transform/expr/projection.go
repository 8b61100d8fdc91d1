package expr

import (
	"fmt"
	"maps"
	"slices"

	"github.com/vindima/vindima/series"
)

// A Projection is a [Route] within one view, aimed at given periods of the target.
type Projection struct {
	end     *leg
	periods []series.Period
	history map[*leg]series.Series
	steps   []int
	ops     map[*leg]operator // what each leg applies or undoes

	// A route that applies a two-sided operator has a single projection for each period, whose
	// series end at that period. So a forecast is of the first value that the period
	// will have, and does not depend on which later periods are asked for.
	twoSided bool
	single   []*Projection
	tight    bool // this is one of those

	redraws  bool // a seasonal adjustment is done again on the extended series
	settling bool // each of those is then replaced in ops by its factors
}

// Project aims the route at increasing periods that follow the target's last in
// env. variables is the number of variables that the route was made from.
func (r *Route) Project(env *Env, variables int, periods []series.Period) (*Projection, error) {
	p, err := r.project(env, variables, periods, false)
	for i := 0; i < len(periods) && err == nil && p.twoSided; i++ {
		var single *Projection
		single, err = r.project(env, variables, periods[i:i+1], true)
		p.single = append(p.single, single)
	}
	return p, err
}

func (r *Route) project(env *Env, variables int, periods []series.Period, tight bool) (*Projection, error) {
	p := &Projection{end: r.end, periods: periods, history: map[*leg]series.Series{}, steps: make([]int, variables), ops: map[*leg]operator{}, tight: tight}
	return p, p.require(env, r.end, periods[len(periods)-1].LastDay())
}

// Steps returns how many periods past its last each variable must be forecast.
func (p *Projection) Steps() []int { return p.steps }

// Readjusts reports whether a seasonal adjustment is done again on each path, so that no one formula serves them all.
func (p *Projection) Readjusts() bool { return p.redraws }

// require notes what it takes to continue l through the day.
func (p *Projection) require(env *Env, l *leg, day series.Date) error {
	history, err := env.Eval(l.expr)
	if isFatal(err) {
		return err
	}
	if history.Len() == 0 {
		return fmt.Errorf("%s has no values", l.expr)
	}
	p.history[l] = history
	day = history.Frequency().PeriodOf(day).LastDay()
	if l.variable >= 0 {
		p.steps[l.variable] = max(p.steps[l.variable], history.StepsThrough(day))
	}
	if l.outer != nil {
		needed := history.Shift(history.Last(), history.StepsThrough(day)+l.outer.expr.op.lag)
		if err := p.require(env, l.outer, needed.LastDay()); err != nil {
			return err
		}
	} else if p.tight && l.variable < 0 {
		day = history.Shift(history.Frequency().PeriodOf(day), -l.expr.op.lag).LastDay()
	}
	for _, arg := range l.args {
		if arg != nil {
			if err := p.require(env, arg, day); err != nil {
				return err
			}
		}
	}
	switch {
	case l.outer != nil:
		p.ops[l] = p.pin(*env.known[l.outer.expr.text].op, history, p.history[l.outer])
	case l.variable < 0:
		op := *env.known[l.expr.text].op
		if p.ops[l] = op; !p.redraws {
			p.ops[l] = p.pin(op, p.history[l.args[0]], history)
		}
		p.twoSided, p.redraws = p.twoSided || op.twoSided, p.redraws || op.redo != nil
	}
	return nil
}

// pin frees op from the distant past, unless a two-sided operator may redraw that.
func (p *Projection) pin(op operator, arg, result series.Series) operator {
	if op.pin == nil || p.tight {
		return op
	}
	return op.pin(arg, result)
}

// Target returns the target's value at each period, given a path of finite
// values for each variable, at least [Projection.Steps] long.
func (p *Projection) Target(paths [][]float64) ([]float64, error) {
	values := make([]float64, len(p.periods))
	if p.single != nil {
		for i, single := range p.single {
			value, err := single.Target(paths)
			if err != nil {
				return nil, err
			}
			values[i] = value[0]
		}
		return values, nil
	}
	var undefined error
	extended := p.extend(p.end, paths, &undefined)
	for i, period := range p.periods {
		var ok bool
		if values[i], ok = extended.At(period); ok {
			continue
		}
		if undefined != nil {
			return nil, fmt.Errorf("the forecast does not carry over to %s: %w", p.end.expr, undefined)
		}
		return nil, fmt.Errorf("%s at %s needs a past value that is missing; import the missing periods", p.end.expr, period)
	}
	return values, nil
}

// extend returns l's series with its future. A value that is undefined matters
// only if the target comes to lack a period, so the cause is just noted.
func (p *Projection) extend(l *leg, paths [][]float64, undefined *error) series.Series {
	history := p.history[l]
	if l.variable >= 0 {
		n := p.steps[l.variable]
		return history.Fill(series.New(history.Next(n), slices.Clone(paths[l.variable][:n])))
	}
	var args operands
	for i, arg := range l.args {
		if arg != nil {
			args[i] = p.extend(arg, paths, undefined)
		}
	}
	var result series.Series
	var err error
	if l.outer != nil {
		args[l.arg] = history
		result, err = p.ops[l].invert(l.arg, args, p.extend(l.outer, paths, undefined))
	} else {
		result, err = p.apply(l, args)
	}
	if isFatal(err) && !isFatal(*undefined) {
		*undefined = err
	} else if !isFatal(*undefined) {
		*undefined = later(*undefined, err)
	}
	return result
}

func (p *Projection) apply(l *leg, args operands) (result series.Series, err error) {
	op := p.ops[l]
	if op.redo != nil {
		if op, err = op.redo(args[0]); err != nil {
			return result, err
		}
		if p.settling {
			p.ops[l] = op
		}
	}
	return op.apply(args)
}

// settled returns a projection that gives every path the seasonal factors of these.
func (p *Projection) settled(paths [][]float64) *Projection {
	if !p.redraws {
		return p
	}
	q := *p
	q.ops, q.single, q.settling = maps.Clone(p.ops), nil, true
	for _, single := range p.single {
		q.single = append(q.single, single.settled(paths))
	}
	_, _ = q.Target(paths) // whose error the caller has had from p
	q.settling = false
	return &q
}

// Trimmed returns a projection that keeps only as much history as the target
// needs on the given paths. It is faster, which counts over thousands of draws.
// It also keeps the seasonal factors of these paths, so that no draw is adjusted afresh.
func (p *Projection) Trimmed(paths [][]float64) *Projection {
	if p = p.settled(paths); p.twoSided {
		return p // on a flat path a cut could agree, and yet be wrong for any other
	}
	want, err := p.Target(paths)
	for keep, cut := 4, err == nil; cut; keep *= 2 {
		short := &Projection{end: p.end, periods: p.periods, history: make(map[*leg]series.Series, len(p.history)), steps: p.steps, ops: p.ops}
		cut = false
		for l, s := range p.history {
			kept := keep
			if s.Frequency() == series.Daily {
				kept = max(keep, 7) // the last seven values say whether it rests at weekends
			}
			short.history[l] = s.Slice(max(0, s.Len()-kept), s.Len())
			cut = cut || s.Len() > kept
		}
		if got, err := short.Target(paths); err == nil && slices.Equal(got, want) {
			return short
		}
	}
	return p
}
