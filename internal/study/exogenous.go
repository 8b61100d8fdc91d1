package study

import (
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/vindima/vindima/estimate/autoreg"
	"github.com/vindima/vindima/estimate/varmax"
	"github.com/vindima/vindima/internal/tomltree"
	"github.com/vindima/vindima/series"
)

// A Regressor is one of a model's exogenous series, and what is known of it beyond the origin.
type Regressor struct {
	Definition
	varmax.Regressor
	// Path is its expected values, in each view. Its Expr is nil if there are none, or if they are Written in the study.
	Path    Definition
	Written series.Series
}

// conditional reports whether a model of the set is given actual values from beyond the origin.
func (s *Set) conditional() bool {
	return slices.ContainsFunc(s.Regressors, func(r Regressor) bool { return r.Future == varmax.Actual })
}

// Conditional returns the models that are given actual values from beyond the origin, and the combinations of any.
func (s *Study) Conditional() map[string]bool {
	all := map[string]bool{}
	for _, m := range s.Models {
		if m.Set.conditional() {
			all[m.Name] = true
		}
	}
	for _, c := range s.Combinations {
		if len(all) > 0 && slices.ContainsFunc(c.Members, func(i int) bool { return all[s.Models[i].Name] }) {
			all[c.Name] = true
		}
	}
	return all
}

// Hindsight returns the series whose actual values from beyond the origin some model is given.
func (s *Study) Hindsight() []string {
	var actual Set
	for _, m := range s.Models {
		for _, r := range m.Set.Regressors {
			if r.Future == varmax.Actual {
				actual.Variables = append(actual.Variables, r.Definition)
			}
		}
	}
	return actual.Series()
}

// readRegressors takes a list of variables, expressions, or tables that have one as their series.
func (s *Study) readRegressors(list *tomltree.Node) (all []Regressor, err error) {
	if isEmptyList(list) {
		return nil, nil
	}
	items, err := list.List()
	for _, item := range items {
		r, err := s.readRegressor(item)
		if err != nil {
			return nil, err
		}
		if slices.ContainsFunc(all, func(other Regressor) bool { return other.Name == r.Name }) {
			return nil, item.Errorf("the regressor %s is listed twice; remove one, or give each its own name", r.Name)
		}
		all = append(all, r)
	}
	return all, err
}

func (s *Study) readRegressor(item *tomltree.Node) (r Regressor, err error) {
	r.Future = varmax.ARIMA
	if _, notText := item.Text(); notText == nil {
		err = s.readSeries(&r.Definition)(item)
	} else if _, notTable := item.Table(); notTable != nil {
		err = item.Errorf(`a regressor is a variable or an expression in quotes, or a table such as { series = "selic", delay = 20 }`)
	} else {
		err = s.readRegressorTable(&r, item)
	}
	if err == nil {
		r.Expr, r.Flow = r.Expr.Unspread() // so that it is forecast at its own frequency
	}
	return r, err
}

func (s *Study) readRegressorTable(r *Regressor, table *tomltree.Node) error {
	name, futures := "", 0
	err := tomltree.Readers{
		"series": s.readSeries(&r.Definition),
		"name":   func(n *tomltree.Node) (err error) { name, err = n.Text(); return },
		"delay": func(n *tomltree.Node) (err error) {
			if n.Literal() == string(autoreg.BIC) {
				r.Delay.By = autoreg.BIC
			} else if r.Delay.Order, err = n.Int(); err != nil {
				return n.Errorf(`delay must be a whole number of periods, or "bic"`)
			}
			return nil
		},
		"shock": func(n *tomltree.Node) (err error) { r.Shock, err = readNumber(n); return },
		"future": func(n *tomltree.Node) error {
			r.Future, futures = varmax.Future(n.Literal()), futures+1
			if r.Future == varmax.Focus || r.Future == varmax.Scenario {
				return n.Errorf(`that future needs its path; write %s = "SERIES" in place of future`, r.Future)
			} else if valid := []string{string(varmax.ARIMA), string(varmax.Last), string(varmax.Actual)}; !slices.Contains(valid, n.Literal()) {
				return n.Unknown("future", n.Literal(), valid)
			}
			return nil
		},
		"focus": func(n *tomltree.Node) error {
			r.Future, futures = varmax.Focus, futures+1
			return s.readSeries(&r.Path)(n)
		},
		"scenario": func(n *tomltree.Node) (err error) {
			r.Future, futures = varmax.Scenario, futures+1
			if _, notText := n.Text(); notText == nil {
				return s.readSeries(&r.Path)(n)
			}
			r.Written, err = readScenario(n)
			return err
		},
	}.Read(table)
	switch {
	case err != nil:
		return err
	case r.Expr == nil:
		return table.Errorf(`the regressor has no series; add series = "NAME"`)
	case futures > 1:
		return table.Errorf("%s has more than one of future, focus and scenario; keep one", r.Name)
	case name != "":
		r.Name = name
	}
	return nil
}

// readSeries returns a reader of a variable's name or, failing that, an expression.
func (s *Study) readSeries(into *Definition) func(*tomltree.Node) error {
	return func(n *tomltree.Node) error {
		text, err := n.Text()
		if i := slices.Index(names(s.Variables), text); err != nil || i >= 0 {
			*into = s.Variables[max(i, 0)]
			return err
		}
		*into = Definition{Name: text, at: n}
		if into.Expr, err = ParseExpr(s.context.Dialect, text); err != nil {
			return n.Errorf("%s: %w", n.Key, err)
		}
		return nil
	}
}

func readNumber(n *tomltree.Node) (float64, error) {
	v, err := strconv.ParseFloat(strings.ReplaceAll(n.Literal(), "_", ""), 64)
	if _, notText := n.Text(); notText == nil || err != nil || math.IsNaN(v) || math.IsInf(v, 0) {
		return 0, n.Errorf("%s must be a number, without quotes", n.Key)
	}
	return v, nil
}

// readScenario takes values by period, each of which stands on its period's last day.
func readScenario(table *tomltree.Node) (series.Series, error) {
	entries, err := table.Table()
	if err != nil || len(entries) == 0 {
		return series.Series{}, table.Errorf(`scenario must be a series in quotes, or values by period such as { 2026-03 = 14.5, 2026-12 = 12 }`)
	}
	byDay := map[series.Period]float64{}
	for _, n := range entries {
		period, err := series.ParsePeriod(n.Key)
		if err != nil {
			return series.Series{}, n.Errorf("scenario: %w", err)
		}
		day := series.Daily.PeriodOf(period.LastDay())
		if _, taken := byDay[day]; taken {
			return series.Series{}, n.Errorf("the scenario has two values for %s; remove one", day)
		}
		if byDay[day], err = readNumber(n); err != nil {
			return series.Series{}, err
		}
	}
	days, values := slices.SortedFunc(maps.Keys(byDay), series.Period.Compare), []float64(nil)
	for _, day := range days {
		values = append(values, byDay[day])
	}
	return series.New(days, values), nil
}
