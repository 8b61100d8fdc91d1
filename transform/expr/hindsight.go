package expr

import (
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/transform"
)

// NewHindsightEnv returns an Env that looks ahead on purpose, as a study does that adjusts and filters its whole sample
// once and cuts it afterwards. Its sa, stationary and hp filters are fitted in whole, which it shares and so must not be used
// at the same time. Each series of lookup must be the beginning of that in whole.
func NewHindsightEnv(lookup func(name string) (series.Series, error), whole *Env) *Env {
	env := NewEnv(lookup)
	env.whole = whole
	return env
}

// borrow returns e as it is in the whole sample, as far as its argument runs in this one.
func (env *Env) borrow(e *Expr, arg series.Series, op **operator) (series.Series, error) {
	result, err := env.whole.Eval(e)
	if isFatal(err) || arg.Len() == 0 {
		return series.Series{}, err
	}
	kept := env.whole.known[e.text].op.on(arg)
	*op = &kept
	return result.Through(arg.Last().LastDay()), nil
}

// on returns the operator for the beginning of its argument, with nothing left to decide.
func (op operator) on(shorter series.Series) operator {
	decision := op.decision
	if op.cut != nil {
		op = op.cut(shorter)
	}
	op.decision, op.redo = decision, nil
	return op
}

func withFactors(factors series.Series, remove, restore func(x, factor float64) float64) operator {
	return operator{
		apply: func(args operands) (series.Series, error) { return transform.Zip(args[0], factors, remove) },
		invert: func(_ int, args operands, result series.Series) (series.Series, error) {
			future, err := transform.Zip(after(args[0], result), factors, restore)
			return args[0].Fill(future), err
		},
	}
}

func (c *chain) cut(shorter series.Series) operator {
	short := &chain{result: shorter}
	for _, op := range c.ops {
		_ = short.then(op.on(short.result)) // which has succeeded on these values and more
	}
	return operator{apply: func(operands) (series.Series, error) { return short.result, nil }, invert: short.invert}
}
