package study

import (
	"errors"
	"slices"

	"github.com/vindima/vindima/internal/tomltree"
	"github.com/vindima/vindima/internal/usage"
	"github.com/vindima/vindima/transform/expr"
)

// A Definition is a variable or a target.
type Definition struct {
	Name string
	Expr *expr.Expr
	at   *tomltree.Node
}

// ParseExpr reads an expression, and suggests the nearest word for an unknown one.
func ParseExpr(dialect expr.Dialect, text string) (*expr.Expr, error) {
	e, err := dialect.Parse(text)
	if unknown, ok := errors.AsType[*expr.UnknownWordError](err); ok {
		return nil, usage.Unknown(unknown.What, unknown.Word, unknown.Valid)
	}
	return e, usage.Mark(err)
}

func (s *Study) readDefinitions(table *tomltree.Node) ([]Definition, error) {
	entries, err := table.Table()
	if err != nil {
		return nil, err
	}
	if len(entries) == 0 {
		return nil, table.Errorf(`[%s] is empty; add a line such as gdp = "pct(gdp_sa)"`, table.Key)
	}
	definitions := make([]Definition, len(entries))
	for i, n := range entries {
		text, err := n.Text()
		if err != nil {
			return nil, err
		}
		e, err := ParseExpr(s.context.Dialect, text)
		if err != nil {
			return nil, n.Errorf("%s: %w", n.Key, err)
		}
		if n.Key == "" {
			return nil, n.Errorf("the name is empty; give it one")
		}
		definitions[i] = Definition{n.Key, e, n}
	}
	return definitions, nil
}

func (s *Study) readVariables(table *tomltree.Node) (err error) {
	s.Variables, err = s.readDefinitions(table)
	for _, v := range s.Variables {
		s.Targets = append(s.Targets, Definition{v.Name, v.Expr.Scored(), v.at})
	}
	return err
}

func (s *Study) readTargets(table *tomltree.Node) (err error) {
	s.Targets, err = s.readDefinitions(table)
	for _, t := range s.Targets {
		if scored := t.Expr.Scored(); scored != t.Expr {
			return t.at.Errorf("stationary changes from view to view, so it cannot be in the target %s; score %s, or a transform that is written out", t.Name, scored)
		}
	}
	return err
}

func (s *Study) checkTargets() error {
	for i, route := range s.newSet(s.Variables).Routes {
		if target := s.Targets[i]; route == nil {
			return target.at.Errorf("no variable reaches the target %s = %s; add a variable from which it can be worked out, or remove it",
				target.Name, target.Expr)
		}
	}
	return nil
}

// A Set is the variables of one or more models.
type Set struct {
	Variables  []Definition
	Panel      []Member
	Regressors []Regressor   // of a model of the kind varmax
	Given      []Given       // for each variable, in a model of the kind external
	Routes     []*expr.Route // to each of the study's targets; nil for those out of reach
}

func (s *Study) newSet(variables []Definition) *Set {
	exprs := make([]*expr.Expr, len(variables))
	for i, v := range variables {
		exprs[i] = v.Expr
	}
	set := &Set{Variables: variables}
	for _, target := range s.Targets {
		set.Routes = append(set.Routes, expr.NewRoute(exprs, target.Expr))
	}
	return set
}

// Names returns the names of the variables, and then of the panel's members or the regressors.
func (s *Set) Names() []string {
	all := names(s.Variables)
	for _, m := range s.Panel {
		all = append(all, m.Name)
	}
	for _, r := range s.Regressors {
		all = append(all, r.Name)
	}
	return all
}

// Series returns the series that the variables and any regressors read, sorted.
func (s *Set) Series() []string {
	var all []string
	for _, v := range s.required() {
		all = append(all, v.Expr.Names()...)
	}
	slices.Sort(all)
	return slices.Compact(all)
}

func names(definitions []Definition) []string {
	all := make([]string, len(definitions))
	for i, d := range definitions {
		all[i] = d.Name
	}
	return all
}
