// Package expr is the expression language of studies, the catalogue and the
// command line. An [Expr] is evaluated in an [Env], which is one as-of view, and
// a [Route] carries forecasts of some expressions over to another.
package expr

import (
	"slices"
	"strings"
)

// An Expr is a parsed expression. It is safe for concurrent use.
type Expr struct {
	text     string // canonical: equal for expressions that differ only in spelling
	name     string // of the series, for a leaf
	constant bool   // a number, which only the parser sees
	value    float64
	op       operator
	args     []*Expr // the arguments that are series
	beside   []*Expr // what else it reads: the regressors of sa
}

// String returns the canonical text, which parses to the same expression.
func (e *Expr) String() string { return e.text }

// Names returns the series that e reads, in order of appearance, each once.
func (e *Expr) Names() []string {
	if e.name != "" {
		return []string{e.name}
	}
	var names []string
	for _, arg := range slices.Concat(e.args, e.beside) {
		for _, name := range arg.Names() {
			if !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
	}
	return names
}

// Scored returns what a forecast of e is scored on. That is e, unless it holds a stationary, whose
// meaning changes from view to view; then it is the argument of the first.
func (e *Expr) Scored() *Expr {
	if e.op.unsteady {
		return e.args[0].Scored()
	}
	for _, arg := range e.args {
		if scored := arg.Scored(); scored != arg {
			return scored
		}
	}
	return e
}

// Unspread returns x if e is business_daily(x), and e if not. sum says that it was business_daily(x, "sum").
func (e *Expr) Unspread() (x *Expr, sum bool) {
	if e.name != "" || !strings.HasPrefix(e.text, "business_daily(") {
		return e, false
	}
	return e.args[0], e.text != "business_daily("+e.args[0].text+")"
}
