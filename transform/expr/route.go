package expr

import (
	"slices"

	"github.com/vindima/vindima/transform"
)

// A Route leads from forecasts of some expressions, the variables, to a forecast
// of another, the target. It undoes the variables' outer functions until it has
// what the target is built from, then applies the target's functions.
type Route struct{ end *leg }

// A leg continues one sub-expression into the future, in one of three ways: it is
// a variable; it is argument arg of outer, undone; or it is applied to its args.
type leg struct {
	expr     *Expr
	variable int // or −1
	outer    *leg
	arg      int
	args     [2]*leg // when undoing, only the other argument
}

// NewRoute returns the route to the target, or nil if the variables do not
// determine it. Where two variables would serve, the earlier one is used.
func NewRoute(variables []*Expr, target *Expr) *Route {
	known := legs{exact: map[string]*leg{}, totals: map[string][]*leg{}}
	roots := make([]*leg, len(variables))
	for i, v := range variables {
		roots[i] = &leg{expr: v, variable: i}
		if known.exact[v.text] == nil {
			known.exact[v.text] = roots[i]
		}
	}
	// Undoing a/b needs b, which a later variable may give: repeat until nothing is new.
	undone := map[undoing]*leg{}
	for before := -1; before < len(undone); {
		before = len(undone)
		for _, root := range roots {
			known.undo(root, undone)
		}
	}
	if end := known.reach(target); end != nil {
		return &Route{end}
	}
	return nil
}

// Variable returns the index of the variable that is the target itself, if any.
func (r *Route) Variable() (int, bool) { return r.end.variable, r.end.variable >= 0 }

// legs holds, by canonical text, the sub-expressions whose future is known.
type legs struct {
	exact  map[string]*leg
	totals map[string][]*leg // known only in the aggregate
}

type undoing struct {
	outer *leg
	arg   int
}

// undo adds the arguments of l that its future determines, and theirs in turn.
func (known legs) undo(l *leg, undone map[undoing]*leg) {
	if l.expr.op.invert == nil && !l.expr.op.reversible {
		return
	}
	for i, arg := range l.expr.args {
		inner := undone[undoing{l, i}]
		if inner == nil {
			inner = &leg{expr: arg, variable: -1, outer: l, arg: i}
			if len(l.expr.args) == 2 {
				if inner.args[1-i] = known.reach(l.expr.args[1-i]); inner.args[1-i] == nil {
					continue
				}
			}
			undone[undoing{l, i}] = inner
			if l.expr.op.aggregation != nil {
				known.totals[arg.text] = append(known.totals[arg.text], inner)
			} else if known.reach(arg) == nil {
				known.exact[arg.text] = inner
			}
		}
		if l.expr.op.aggregation == nil {
			known.undo(inner, undone)
		}
	}
}

// reach returns the leg that continues e, or nil.
func (known legs) reach(e *Expr) *leg {
	if l := known.exact[e.text]; l != nil || len(e.args) == 0 || e.op.unsteady {
		return l
	}
	l := &leg{expr: e, variable: -1}
	for i, arg := range e.args {
		if l.args[i] = known.reach(arg); l.args[i] == nil {
			l.args[i] = known.total(arg, e.op.aggregation)
		}
		if l.args[i] == nil {
			return nil
		}
	}
	return l
}

// total returns a leg for e that is good enough to be aggregated as wanted: the
// quarters' sums give the year's sum, but neither its months nor its last value.
func (known legs) total(e *Expr, wanted *transform.Aggregation) *leg {
	for _, l := range known.totals[e.text] {
		if held := l.outer.expr.op.aggregation; wanted != nil && wanted.Method == held.Method && wanted.To <= held.To {
			return l
		}
	}
	return nil
}

// Variables returns the indices of the variables that the route starts from, sorted.
func (r *Route) Variables() (all []int) {
	var visit func(*leg)
	visit = func(l *leg) {
		switch {
		case l == nil:
		case l.variable >= 0:
			all = append(all, l.variable)
		default:
			visit(l.outer)
			visit(l.args[0])
			visit(l.args[1])
		}
	}
	visit(r.end)
	slices.Sort(all)
	return slices.Compact(all)
}
