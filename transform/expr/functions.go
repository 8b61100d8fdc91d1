package expr

import (
	"fmt"
	"go/ast"
	"go/token"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/transform"
)

// A call is a function's name and arguments as they were written.
type call struct {
	dialect Dialect
	name    string
	args    []ast.Expr
}

type function struct {
	usage       string // what follows the name
	least, most int    // arguments
	build       func(c call, x *Expr) (*Expr, error)
}

// functions lists every function but series, whose argument is no series.
func functions() map[string]function {
	const methods = `(x, "mean" | "sum" | "last" | "compound")`
	return map[string]function{
		"log":            {"(x)", 1, 1, pointwiseCall(math.Log, math.Exp)},
		"exp":            {"(x)", 1, 1, pointwiseCall(math.Exp, math.Log)},
		"lograte":        {"(x)", 1, 1, pointwiseCall(logRate, rateOfLog)},
		"lag":            {"(x) or (x, k)", 1, 2, countedCall(lagOperator)},
		"diff":           {"(x) or (x, k)", 1, 2, changeCall(transform.Diff)},
		"pct":            {"(x) or (x, k)", 1, 2, changeCall(transform.Percent)},
		"dlog":           {"(x) or (x, k)", 1, 2, changeCall(transform.LogDiff)},
		"yoy":            {"(x)", 1, 1, yearOnYearCall},
		"monthly":        {methods, 2, 2, aggregationCall(series.Monthly)},
		"quarterly":      {methods, 2, 2, aggregationCall(series.Quarterly)},
		"annual":         {methods, 2, 2, aggregationCall(series.Annual)},
		"business_daily": {`(x) or (x, "sum")`, 1, 2, businessDailyCall},
		"index":          {"(x)", 1, 1, indexCall},
		"rebase":         {`(x, "2007")`, 2, 2, rebaseCall},
		"deflate":        {"(x, prices)", 2, 2, deflateCall},
		"hp_trend":       {"(x) or (x, λ)", 1, 2, filterCall(transform.HP.Trend)},
		"hp_cycle":       {"(x) or (x, λ)", 1, 2, filterCall(transform.HP.Cycle)},
		"since":          {`(x, "1996")`, 2, 2, sinceCall},
		"sa":             {`(x) or (x, "settings")`, 1, 2, adjustCall},
		"stationary":     {`(x) or (x, "log" | "lograte" | "none")`, 1, 2, stationaryCall},
	}
}

func logRate(x float64) float64   { return math.Log1p(x / 100) }
func rateOfLog(y float64) float64 { return 100 * math.Expm1(y) }

func buildCall(c call) (*Expr, error) {
	if c.name == "series" {
		if name, ok := c.text(0); ok && name != "" && len(c.args) == 1 {
			return leaf(name), nil
		}
		return nil, fmt.Errorf("%s takes one name in double quotes, as in series(\"S&P 500\")", c.name)
	}
	all := functions()
	f, ok := all[c.name]
	if !ok {
		return nil, &UnknownWordError{"function", c.name, append(slices.Sorted(maps.Keys(all)), "series")}
	}
	if len(c.args) < f.least || len(c.args) > f.most {
		return nil, fmt.Errorf("wrong number of arguments to %s; write %[1]s%s", c.name, f.usage)
	}
	x, err := c.dialect.build(c.args[0])
	if err != nil {
		return nil, err
	}
	return f.build(c, x)
}

// text returns the i-th argument if it is a string.
func (c call) text(i int) (string, bool) {
	if i < len(c.args) {
		if lit, ok := c.args[i].(*ast.BasicLit); ok && lit.Kind == token.STRING {
			text, err := strconv.Unquote(lit.Value)
			return text, err == nil
		}
	}
	return "", false
}

// word returns the second argument, which must be one of the valid strings.
func (c call) word(valid ...string) (string, error) {
	word, ok := c.text(1)
	if !ok {
		return "", fmt.Errorf("the second argument of %s goes in double quotes, as in %[1]s(x, %q)", c.name, valid[0])
	}
	if !slices.Contains(valid, word) {
		return "", &UnknownWordError{"method", word, valid}
	}
	return word, nil
}

// node applies op to x; rest is the canonical text of the other arguments.
func (c call) node(op operator, x *Expr, rest string) (*Expr, error) {
	if x.constant {
		return nil, fmt.Errorf("%s needs a series, not the number %s; %s", c.name, x.text, nameHint)
	}
	return &Expr{text: c.name + "(" + x.text + rest + ")", op: op, args: []*Expr{x}}, nil
}

func pointwiseCall(f, inverse func(float64) float64) func(call, *Expr) (*Expr, error) {
	return func(c call, x *Expr) (*Expr, error) {
		if x.constant {
			return number(f(x.value))
		}
		return c.node(pointwiseOperator(f, inverse), x, "")
	}
}

const maxPeriodsBack = 100_000

// countedCall builds a function whose optional second argument counts periods.
func countedCall(op func(k int) operator) func(call, *Expr) (*Expr, error) {
	return func(c call, x *Expr) (*Expr, error) {
		k := 1
		if len(c.args) > 1 {
			n, err := c.dialect.build(c.args[1])
			if err != nil || !n.constant || n.value != math.Trunc(n.value) || n.value < 0 || n.value > maxPeriodsBack {
				return nil, fmt.Errorf("k in %s(x, k) is a whole number from 0 to %d; a negative one would look ahead", c.name, maxPeriodsBack)
			}
			k = int(n.value)
		}
		if k == 1 {
			return c.node(op(k), x, "")
		}
		return c.node(op(k), x, ", "+strconv.Itoa(k))
	}
}

func changeCall(change func(k int) transform.Change) func(call, *Expr) (*Expr, error) {
	return countedCall(func(k int) operator {
		op := extensibleOperator(change(k))
		if k == 0 {
			op.invert = nil
		}
		return op
	})
}

func yearOnYearCall(c call, x *Expr) (*Expr, error) {
	return c.node(extensibleOperator(transform.YearOnYear()), x, "")
}

func aggregationCall(to series.Frequency) func(call, *Expr) (*Expr, error) {
	return func(c call, x *Expr) (*Expr, error) {
		method, err := c.word(string(transform.Mean), string(transform.Sum), string(transform.Last), string(transform.Compound))
		if err != nil {
			return nil, err
		}
		aggregation := transform.Aggregation{To: to, Method: transform.Method(method)}
		op := extensibleOperator(aggregation)
		op.aggregation = &aggregation
		return c.node(op, x, ", "+strconv.Quote(method))
	}
}

func businessDailyCall(c call, x *Expr) (*Expr, error) {
	if len(c.args) == 1 {
		return c.node(businessDailyOperator(transform.Last), x, "")
	}
	method, err := c.word(string(transform.Sum))
	if err != nil {
		return nil, err
	}
	return c.node(businessDailyOperator(transform.Sum), x, ", "+strconv.Quote(method))
}
