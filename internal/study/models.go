package study

import (
	"slices"

	"github.com/vindima/vindima/evaluate"
	"github.com/vindima/vindima/internal/models"
	"github.com/vindima/vindima/internal/tomltree"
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
	switch {
	case kind == CombineKind:
		return combinationKeys
	case kind == models.ExternalKind:
		return externalKeys
	case kind == models.CommandKind:
		return commandKeys
	case models.TakesPanel(kind):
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
