package study

import (
	"errors"
	"fmt"
	"slices"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/evaluate"
	"github.com/vindima/vindima/internal/models"
	"github.com/vindima/vindima/internal/tomltree"
	"github.com/vindima/vindima/transform/expr"
)

// A Model is one of a study's models, or one point of a grid.
type Model struct {
	Name string
	Spec models.Spec
	Set  *Set // shared by the models with the same variables and panel
	// Nests names the smaller model that the study says is a special case of this one, if any.
	Nests string

	table string // the name of its table, which for a grid is not its own
}

// Model returns the model of that name, or nil.
func (s *Study) Model(name string) *Model {
	if i := slices.IndexFunc(s.Models, func(m *Model) bool { return m.Name == name }); i >= 0 {
		return s.Models[i]
	}
	return nil
}

// ModelNames returns the models' names, in order, and then the combinations'.
func (s *Study) ModelNames() []string {
	all := make([]string, len(s.Models))
	for i, m := range s.Models {
		all[i] = m.Name
	}
	for _, c := range s.Combinations {
		all = append(all, c.Name)
	}
	return all
}

type modelReader struct {
	study *Study
	sets  map[string]*Set
	taken map[string]bool
	// later holds what names other models, and so waits until all are read.
	later []func() error
	grids gridReader
}

func (s *Study) readModels(table *tomltree.Node) error {
	if err := s.checkTargets(); err != nil {
		return err
	}
	entries, err := table.Table()
	if err != nil {
		return err
	}
	if len(entries) == 0 {
		return table.Errorf(`[models] is empty; add a table such as [models.rw] with kind = "rw"`)
	}
	r := &modelReader{study: s, sets: map[string]*Set{}, taken: map[string]bool{}}
	s.Evaluation.Grid = map[string]evaluate.GridPoint{}
	for _, entry := range entries {
		if err := r.read(entry); err != nil {
			return err
		}
	}
	if len(s.Models) == 0 {
		return table.Errorf(`there is no model to combine; add a table such as [models.rw] with kind = "rw"`)
	}
	for _, resolve := range r.later {
		if err := resolve(); err != nil {
			return err
		}
	}
	return nil
}

// keysOf returns the keys that may be set or varied in a model of the kind.
func keysOf(kind string) []string {
	if kind == CombineKind {
		return combinationKeys
	}
	if kind == models.ExternalKind {
		return externalKeys
	}
	if kind == models.CommandKind {
		return commandKeys
	}
	if models.TakesPanel(kind) {
		return append(models.OptionKeys(kind), "panel", "variables")
	}
	return append(models.OptionKeys(kind), "variables")
}

func kinds() []string { return slices.Sorted(slices.Values(append(models.Kinds(), CombineKind))) }

// read adds the model of one table, or all those of its grid.
func (r *modelReader) read(table *tomltree.Node) error {
	table, err := r.grids.inherit(table)
	if err != nil {
		return err
	}
	kind, err := readKind(table)
	if err != nil {
		return err
	}
	options, common := withCombinations(keysOf(kind)), []string{"kind", "grid", "exclude", "like", "nests"}
	if kind == CombineKind {
		common = common[:4]
	}
	entries, err := table.Table(slices.Concat(common, options)...)
	if err != nil {
		return err
	}
	fixed := slices.DeleteFunc(slices.Clone(entries), func(n *tomltree.Node) bool { return slices.Contains(common, n.Key) })
	points, err := r.grids.read(table, options)
	if err != nil {
		return err
	}
	for _, point := range points {
		m := &Model{Name: r.place(table.Key, point), table: table.Key}
		if r.taken[m.Name] || table.Key == "" {
			return table.Errorf("the model's name %q is empty or taken; rename it, or drop the repeated value from its grid", m.Name)
		}
		r.taken[m.Name] = true
		switch kind {
		case CombineKind:
			err = r.combine(m.Name, slices.Concat(fixed, point))
		case models.ExternalKind:
			err, r.study.Models = r.external(m, slices.Concat(fixed, point), table), append(r.study.Models, m)
		case models.CommandKind:
			err, r.study.Models = r.command(m, slices.Concat(fixed, point), table), append(r.study.Models, m)
		default:
			err, r.study.Models = r.configureShared(m, kind, slices.Concat(fixed, point), table), append(r.study.Models, m)
		}
		if err != nil {
			return err
		}
	}
	if n := table.Get("nests"); n != nil {
		r.later = append(r.later, func() error { return r.study.readNests(table.Key, n) })
	}
	return nil
}

func readKind(table *tomltree.Node) (string, error) {
	n := table.Get("kind")
	if n == nil {
		// A misspelt kind is likelier than a missing one.
		valid := []string{"kind", "grid", "exclude", "like", "nests"}
		for _, kind := range kinds() {
			valid = append(valid, withCombinations(keysOf(kind))...)
		}
		slices.Sort(valid)
		if _, err := table.Table(slices.Compact(valid)...); err != nil {
			return "", err
		}
		return "", table.Errorf("the model %s has no kind; add kind = one of %q", table.Key, kinds())
	}
	kind, err := n.Text()
	if err == nil && !slices.Contains(kinds(), kind) {
		return "", n.Unknown("kind", kind, kinds())
	}
	return kind, err
}

func (r *modelReader) configure(m *Model, kind string, settings []*tomltree.Node, table *tomltree.Node) (err error) {
	variables := r.study.Variables
	var options []models.Option
	var panel, reference *tomltree.Node
	for _, n := range settings {
		switch n.Key {
		case "panel":
			panel = n
		case "reference":
			reference = n
		case "variables":
			if variables, err = r.readVariables(n); err != nil {
				return err
			}
		default:
			options = append(options, models.Option{Key: n.Key, Value: n})
		}
	}
	var regressors []Regressor
	if kind == "varmax" {
		if options, variables, regressors, err = r.study.varmax(settings, options, variables); err != nil {
			return err
		}
	}
	if reference != nil {
		options = append(options, models.Option{})
		if variables, options[len(options)-1], err = r.readReference(reference, variables); err != nil {
			return err
		}
	}
	key := fmt.Sprintf("%q", names(variables))
	if panel != nil {
		text, _ := panel.MarshalJSON() // readPanel refuses all but text
		key += string(text)
	}
	if regressors != nil {
		key += m.Name
	}
	if r.sets[key] == nil {
		r.sets[key] = r.study.newSet(variables)
		r.sets[key].Regressors = regressors
		if panel != nil {
			if r.sets[key].Panel, err = r.panelOf(panel, r.sets[key]); err != nil {
				return err
			}
		}
	}
	if i := slices.IndexFunc(options, func(o models.Option) bool { return o.Key == "blocks" }); i >= 0 {
		if options[i].Value, err = r.study.context.readBlocks(options[i].Value.(*tomltree.Node), r.sets[key]); err != nil {
			return err
		}
	}
	if m.Spec, err = models.NewSpec(kind, options); err != nil {
		if bad, ok := errors.AsType[*estimate.OptionError](err); ok {
			if i := slices.IndexFunc(settings, func(n *tomltree.Node) bool { return n.Key == bad.Key }); i >= 0 {
				table = settings[i]
			}
		}
		return table.Errorf("%w", err)
	}
	if m.Set = r.sets[key]; !slices.ContainsFunc(m.Set.Routes, func(route *expr.Route) bool { return route != nil }) {
		return table.Errorf("the variables of %s reach no target; add a variable to it, or a target to [targets]", m.Name)
	}
	return nil
}

func (r *modelReader) readVariables(list *tomltree.Node) ([]Definition, error) {
	items, err := list.List()
	if err != nil {
		return nil, err
	}
	all := names(r.study.Variables)
	var chosen []Definition
	for _, item := range items {
		name, err := item.Text()
		if err != nil {
			return nil, err
		}
		i := slices.Index(all, name)
		if i < 0 {
			return nil, item.Unknown("variable", name, all)
		}
		if slices.Contains(names(chosen), name) {
			return nil, item.Errorf("the variable %s is listed twice; remove one", name)
		}
		chosen = append(chosen, r.study.Variables[i])
	}
	return chosen, nil
}
