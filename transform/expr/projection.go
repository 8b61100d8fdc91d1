package expr

import (
	"fmt"
	"slices"

	"github.com/vindima/vindima/series"
)

// A Projection is a [Route] within one view, aimed at given periods of the target.
type Projection struct {
	end     *leg
	periods []series.Period
	history map[*leg]series.Series
	steps   []int
}

// Project aims the route at increasing periods that follow the target's last in
// env. variables is the number of variables that the route was made from.
func (r *Route) Project(env *Env, variables int, periods []series.Period) (*Projection, error) {
	p := &Projection{r.end, periods, map[*leg]series.Series{}, make([]int, variables)}
	return p, p.require(env, r.end, periods[len(periods)-1].LastDay())
}

// Steps returns how many periods past its last each variable must be forecast.
func (p *Projection) Steps() []int { return p.steps }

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
	}
	for _, arg := range l.args {
		if arg != nil {
			if err := p.require(env, arg, day); err != nil {
				return err
			}
		}
	}
	return nil
}

// Target returns the target's value at each period, given a path of finite
// values for each variable, at least [Projection.Steps] long.
func (p *Projection) Target(paths [][]float64) ([]float64, error) {
	var undefined error
	extended := p.extend(p.end, paths, &undefined)
	values := make([]float64, len(p.periods))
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
		result, err = l.outer.expr.op.invert(l.arg, args, p.extend(l.outer, paths, undefined))
	} else {
		result, err = l.expr.op.apply(args)
	}
	*undefined = later(*undefined, err)
	return result
}

// Trimmed returns a projection that keeps only as much history as the target
// needs on the given paths. It is faster, which counts over thousands of draws.
func (p *Projection) Trimmed(paths [][]float64) *Projection {
	want, err := p.Target(paths)
	for keep, cut := 4, err == nil; cut; keep *= 2 {
		short := &Projection{p.end, p.periods, make(map[*leg]series.Series, len(p.history)), p.steps}
		cut = false
		for l, s := range p.history {
			short.history[l] = s.Slice(max(0, s.Len()-keep), s.Len())
			cut = cut || s.Len() > keep
		}
		if got, err := short.Target(paths); err == nil && slices.Equal(got, want) {
			return short
		}
	}
	return p
}
