package expr

import (
	"go/token"

	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/transform"
)

// operands holds an operator's one or two series.
type operands [2]series.Series

// An operator is what a node of the tree does to its arguments.
type operator struct {
	apply func(args operands) (series.Series, error)
	// invert continues the i-th argument, given the result and any other
	// argument as far ahead. It is nil if the result does not determine them.
	invert func(i int, args operands, result series.Series) (series.Series, error)

	lag         int                    // how many periods the result runs ahead of the argument
	aggregation *transform.Aggregation // if set, invert recovers totals only
	twoSided    bool                   // the result's past changes as the argument grows

	// pin is set if a value rests on the distant past. It takes what it needs of the argument
	// and the result in one view, and returns an operator for their ends and continuations.
	pin func(arg, result series.Series) operator

	// bind is set, instead of apply and invert, if what the operator does is decided by its argument in
	// each view. It returns the operator for that view, which can be inverted if this one is reversible.
	bind       func(env *Env, arg series.Series) (operator, error)
	reversible bool
	unsteady   bool     // its result means something else in each view
	decision   Decision // of one that bind returned
	// redo decides again on an argument that forecasts have extended.
	redo func(longer series.Series) (operator, error)
	// cut returns an operator that keeps this one's estimates, for the beginning of its argument.
	cut func(shorter series.Series) operator
}

func pointwiseOperator(f, inverse func(float64) float64) operator {
	op := operator{apply: func(args operands) (series.Series, error) { return transform.Map(args[0], f) }}
	if inverse != nil {
		op.invert = func(_ int, args operands, result series.Series) (series.Series, error) {
			future, err := transform.Map(after(args[0], result), inverse)
			return args[0].Fill(future), err
		}
	}
	return op
}

// after returns the part of y that follows the end of x, which is not empty.
func after(x, y series.Series) series.Series {
	i := y.Len()
	for i > 0 && y.Period(i-1).Compare(x.Last()) > 0 {
		i--
	}
	return y.Slice(i, y.Len())
}

type extensible interface {
	Apply(x series.Series) (series.Series, error)
	Extend(x, result series.Series) (series.Series, error)
}

func extensibleOperator(t extensible) operator {
	return operator{
		apply: func(args operands) (series.Series, error) { return t.Apply(args[0]) },
		invert: func(_ int, args operands, result series.Series) (series.Series, error) {
			return t.Extend(args[0], result)
		},
	}
}

func lagOperator(k int) operator {
	return operator{
		apply: func(args operands) (series.Series, error) { return transform.Lag(args[0], k), nil },
		invert: func(_ int, args operands, result series.Series) (series.Series, error) {
			return args[0].Fill(after(args[0], transform.Lag(result, -k))), nil
		},
		lag: k,
	}
}

func businessDailyOperator(m transform.Method) operator {
	return operator{
		apply: func(args operands) (series.Series, error) { return transform.BusinessDaily(args[0], m) },
		invert: func(_ int, args operands, result series.Series) (series.Series, error) {
			totals, err := transform.Aggregation{To: args[0].Frequency(), Method: m}.Apply(result)
			return args[0].Fill(after(args[0], totals)), err
		},
	}
}

// An arithmetic is z = x ∘ y, and that equation solved for each operand.
type arithmetic struct {
	apply func(x, y float64) float64
	solve [2]func(z, other float64) float64
}

func add(x, y float64) float64      { return x + y }
func subtract(x, y float64) float64 { return x - y }
func multiply(x, y float64) float64 { return x * y }
func divide(x, y float64) float64   { return x / y }

func swapped(f func(x, y float64) float64) func(x, y float64) float64 {
	return func(x, y float64) float64 { return f(y, x) }
}

var arithmetics = map[token.Token]arithmetic{
	token.ADD: {add, [...]func(z, other float64) float64{subtract, subtract}},
	token.SUB: {subtract, [...]func(z, other float64) float64{add, swapped(subtract)}},
	token.MUL: {multiply, [...]func(z, other float64) float64{divide, divide}},
	token.QUO: {divide, [...]func(z, other float64) float64{multiply, swapped(divide)}},
}

func binary(symbol token.Token, x, y *Expr) (*Expr, error) {
	a, ok := arithmetics[symbol]
	if !ok {
		return nil, unknownOperator(symbol)
	}
	e := &Expr{text: "(" + x.text + " " + symbol.String() + " " + y.text + ")"}
	losesAll := symbol == token.MUL || symbol == token.QUO
	switch {
	case x.constant && y.constant:
		return number(a.apply(x.value, y.value))
	case y.constant:
		e.op, e.args = constantOperator(a.apply, a.solve[0], y.value, losesAll), []*Expr{x}
	case x.constant:
		e.op, e.args = constantOperator(swapped(a.apply), a.solve[1], x.value, losesAll), []*Expr{y}
	default:
		e.args = []*Expr{x, y}
		e.op.apply = func(args operands) (series.Series, error) { return transform.Zip(args[0], args[1], a.apply) }
		e.op.invert = func(i int, args operands, result series.Series) (series.Series, error) {
			future, err := transform.Zip(after(args[i], result), args[1-i], a.solve[i])
			return args[i].Fill(future), err
		}
	}
	return e, nil
}

// constantOperator fixes one operand at c. zeroLosesAll says that c = 0 leaves nothing to invert.
func constantOperator(apply, solve func(x, c float64) float64, c float64, zeroLosesAll bool) operator {
	f := func(x float64) float64 { return apply(x, c) }
	if c == 0 && zeroLosesAll {
		return pointwiseOperator(f, nil)
	}
	return pointwiseOperator(f, func(z float64) float64 { return solve(z, c) })
}

func identity() operator {
	same := func(v float64) float64 { return v }
	return pointwiseOperator(same, same)
}
