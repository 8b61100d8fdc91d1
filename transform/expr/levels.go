package expr

import (
	"fmt"
	"go/token"
	"strconv"

	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/transform"
)

func indexCall(c call, x *Expr) (*Expr, error) {
	op := extensibleOperator(transform.Index{})
	op.pin = func(_, result series.Series) operator { return extensibleOperator(transform.Index{Known: result}) }
	return c.node(op, x, "")
}

// period returns the second argument, which has that role.
func (c call) period(role string) (series.Period, error) {
	text, ok := c.text(1)
	if !ok {
		return series.Period{}, fmt.Errorf(`the %s of %s is a period in double quotes, as in %[2]s(x, "2007")`, role, c.name)
	}
	p, err := series.ParsePeriod(text)
	if err != nil {
		return p, fmt.Errorf("the %s of %s: %w", role, c.name, err)
	}
	return p, nil
}

func sinceCall(c call, x *Expr) (*Expr, error) {
	start, err := c.period("start")
	if err != nil {
		return nil, err
	}
	op := identity()
	op.apply = func(args operands) (series.Series, error) { return args[0].Since(start.FirstDay()), nil }
	return c.node(op, x, ", "+strconv.Quote(start.String()))
}

func rebaseCall(c call, x *Expr) (*Expr, error) {
	base, err := c.period("base")
	if err != nil {
		return nil, err
	}
	rebasing := transform.Rebasing{Base: base}
	op := extensibleOperator(rebasing)
	op.pin = func(arg, _ series.Series) operator { return extensibleOperator(rebasing.Pinned(arg)) }
	return c.node(op, x, ", "+strconv.Quote(base.String()))
}

// deflateCall builds 100(x/prices) on the node x/prices, so that a route leads from either to the other.
func deflateCall(c call, x *Expr) (*Expr, error) {
	prices, err := c.dialect.build(c.args[1])
	if err != nil {
		return nil, err
	}
	if x.constant || prices.constant {
		return nil, fmt.Errorf("%s needs two series, not a number; %s", c.name, nameHint)
	}
	ratio, err := binary(token.QUO, x, prices)
	if err != nil {
		return nil, err
	}
	return &Expr{text: c.name + "(" + x.text + ", " + prices.text + ")", op: constantOperator(multiply, divide, 100, true), args: []*Expr{ratio}}, nil
}

// filterCall builds a function with no inverse: a forecast of its result continues
// today's past, and one more value of the argument would redraw that past.
func filterCall(part func(transform.HP, series.Series) (series.Series, error)) func(call, *Expr) (*Expr, error) {
	return func(c call, x *Expr) (*Expr, error) {
		var filter transform.HP
		rest := ""
		if len(c.args) > 1 {
			lambda, err := c.dialect.build(c.args[1])
			if err != nil || !lambda.constant || lambda.value < transform.LeastLambda || lambda.value > transform.MostLambda {
				return nil, fmt.Errorf("λ in %s(x, λ) is a number from %g to %g", c.name, transform.LeastLambda, transform.MostLambda)
			}
			filter.Lambda, rest = lambda.value, ", "+lambda.text
		}
		return c.node(operator{apply: func(args operands) (series.Series, error) { return part(filter, args[0]) }, twoSided: true}, x, rest)
	}
}
