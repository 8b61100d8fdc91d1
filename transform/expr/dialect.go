package expr

import (
	"github.com/vindima/vindima/transform/seasonal"
)

// A Dialect is the language with a workspace's own words.
type Dialect struct {
	// Seasonal has the settings that sa(x, "NAME") can name.
	Seasonal map[string]Seasonal

	word    string
	meaning *Expr
}

// With returns the dialect in which a word stands for an expression.
func (d Dialect) With(word string, meaning *Expr) Dialect {
	d.word, d.meaning = word, meaning
	return d
}

// Seasonal says how to adjust a series.
type Seasonal struct {
	Options    seasonal.Options
	Regressors []Regressor
	// Always adjusts it even if no seasonality is found.
	Always bool
}

// A Regressor is an expression that is evaluated in the same view as the series that it helps to adjust.
type Regressor struct {
	Expr   *Expr
	Effect seasonal.Effect
}

// A Decision is what sa or stationary made of a series in one view.
type Decision struct {
	Expr      string
	Transform string // "log", "lograte" or "none"; "" if sa left the series alone
	Adjusted  bool
	// Method, ARIMA, Outliers and Calendar are in the words of the settings, if it was Adjusted.
	Method, ARIMA, Outliers, Calendar string
	Differences                       int      // −1 for sa
	Notes                             []string // fallbacks and doubts
}

// Decisions returns those of each sa and stationary within e that can be evaluated, inner ones first.
func (env *Env) Decisions(e *Expr) (all []Decision) {
	for _, arg := range e.args {
		all = append(all, env.Decisions(arg)...)
	}
	if e.op.bind == nil {
		return all
	}
	if _, err := env.Eval(e); isFatal(err) {
		return all
	}
	d := env.known[e.text].op.decision
	d.Expr = e.text
	return append(all, d)
}
