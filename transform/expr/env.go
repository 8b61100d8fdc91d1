package expr

import (
	"errors"
	"fmt"

	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/transform"
)

// An Env evaluates expressions within one view of the data. It works out each
// distinct sub-expression once. It is not safe for concurrent use.
type Env struct {
	lookup func(name string) (series.Series, error)
	known  map[string]outcome
	whole  *Env // if set, the filters are fitted there
}

type outcome struct {
	series series.Series
	err    error
	op     *operator // that was applied in this view
}

// NewEnv returns the Env whose series come from lookup.
func NewEnv(lookup func(name string) (series.Series, error)) *Env {
	return &Env{lookup: lookup, known: map[string]outcome{}}
}

// Eval returns the value of e. If the error wraps a [transform.UndefinedError],
// that is the latest one, and the series holds every period that is defined.
func (env *Env) Eval(e *Expr) (series.Series, error) {
	o, ok := env.known[e.text]
	if !ok {
		o.op = &e.op
		o.series, o.err = env.compute(e, &o.op)
		env.known[e.text] = o
	}
	return o.series, o.err
}

// compute sets op if that depends on the view.
func (env *Env) compute(e *Expr, op **operator) (series.Series, error) {
	if e.name != "" {
		return env.lookup(e.name)
	}
	var args operands
	var undefined error
	for i, arg := range e.args {
		var err error
		if args[i], err = env.Eval(arg); isFatal(err) {
			return series.Series{}, err
		}
		undefined = later(undefined, err)
	}
	if env.whole != nil && (e.op.bind != nil || e.op.twoSided) {
		return env.borrow(e, args[0], op)
	}
	if e.op.bind != nil {
		bound, err := e.op.bind(env, args[0])
		if err != nil {
			return series.Series{}, fmt.Errorf("%s: %w", e.text, err)
		}
		*op = &bound
	}
	result, err := (*op).apply(args)
	if err != nil {
		err = fmt.Errorf("%s: %w", e.text, err)
	}
	if isFatal(err) {
		return series.Series{}, err
	}
	return result, later(undefined, err)
}

func isFatal(err error) bool {
	_, undefined := errors.AsType[*transform.UndefinedError](err)
	return err != nil && !undefined
}

// later picks the later of two undefined values, either of which may be nil.
func later(a, b error) error {
	first, hasFirst := errors.AsType[*transform.UndefinedError](a)
	second, hasSecond := errors.AsType[*transform.UndefinedError](b)
	if !hasFirst || hasSecond && second.Period.LastDay() > first.Period.LastDay() {
		return b
	}
	return a
}
