package study

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/internal/models"
	"github.com/vindima/vindima/internal/tomltree"
	"github.com/vindima/vindima/transform/expr"
)

// A Model is one of a study's models, or one point of a grid.
type Model struct {
	Name string
	Spec models.Spec
	Set  *Set // shared by the models with the same variables
}

const maxGrid = 1_000_000

// Model returns the model of that name, or nil.
func (s *Study) Model(name string) *Model {
	if i := slices.IndexFunc(s.Models, func(m *Model) bool { return m.Name == name }); i >= 0 {
		return s.Models[i]
	}
	return nil
}

// ModelNames returns the models' names, in order.
func (s *Study) ModelNames() []string {
	all := make([]string, len(s.Models))
	for i, m := range s.Models {
		all[i] = m.Name
	}
	return all
}

type modelReader struct {
	study *Study
	sets  map[string]*Set
	taken map[string]bool
}

func (s *Study) readModels(table *tomltree.Node) error {
	entries, err := table.Table()
	if err != nil {
		return err
	}
	if len(entries) == 0 {
		return table.Errorf(`[models] is empty; add a table such as [models.rw] with kind = "rw"`)
	}
	r := modelReader{s, map[string]*Set{}, map[string]bool{}}
	for _, entry := range entries {
		if err := r.read(entry); err != nil {
			return err
		}
	}
	return nil
}

// read adds the model of one table, or all those of its grid.
func (r modelReader) read(table *tomltree.Node) error {
	kind, err := readKind(table)
	if err != nil {
		return err
	}
	options := append(models.OptionKeys(kind), "variables")
	entries, err := table.Table(append([]string{"kind", "grid"}, options...)...)
	if err != nil {
		return err
	}
	fixed := slices.DeleteFunc(slices.Clone(entries), func(n *tomltree.Node) bool { return n.Key == "kind" || n.Key == "grid" })
	points, err := readGrid(table, options)
	if err != nil {
		return err
	}
	for _, point := range points {
		m := &Model{Name: gridName(table.Key, point)}
		if r.taken[m.Name] || table.Key == "" {
			return table.Errorf("the model's name %q is empty or taken; rename it, or drop the repeated value from its grid", m.Name)
		}
		r.taken[m.Name] = true
		if err := r.configure(m, kind, slices.Concat(fixed, point), table); err != nil {
			return err
		}
		r.study.Models = append(r.study.Models, m)
	}
	return nil
}

func readKind(table *tomltree.Node) (string, error) {
	n := table.Get("kind")
	if n == nil {
		// A misspelt kind is likelier than a missing one.
		valid := []string{"kind", "grid", "variables"}
		for _, kind := range models.Kinds() {
			valid = append(valid, models.OptionKeys(kind)...)
		}
		slices.Sort(valid)
		if _, err := table.Table(slices.Compact(valid)...); err != nil {
			return "", err
		}
		return "", table.Errorf("the model %s has no kind; add kind = one of %q", table.Key, models.Kinds())
	}
	kind, err := n.Text()
	if err == nil && !slices.Contains(models.Kinds(), kind) {
		return "", n.Unknown("kind", kind, models.Kinds())
	}
	return kind, err
}

// readGrid returns each combination of the grid's values, the last key varying
// fastest. A model with no grid has one, which is empty.
func readGrid(table *tomltree.Node, options []string) ([][]*tomltree.Node, error) {
	points := [][]*tomltree.Node{nil}
	grid := table.Get("grid")
	if grid == nil {
		return points, nil
	}
	axes, err := grid.Table(options...)
	if err != nil {
		return nil, err
	}
	for _, axis := range axes {
		values, err := axis.List()
		if err != nil {
			return nil, err
		}
		if table.Get(axis.Key) != nil {
			return nil, axis.Errorf("%s is both set and in the grid; keep one", axis.Key)
		}
		if len(points)*len(values) > maxGrid {
			return nil, axis.Errorf("the grid has over %d models; make it smaller", maxGrid)
		}
		var wider [][]*tomltree.Node
		for _, point := range points {
			for _, value := range values {
				wider = append(wider, append(slices.Clip(point), value))
			}
		}
		points = wider
	}
	return points, nil
}

func gridName(name string, point []*tomltree.Node) string {
	if len(point) == 0 {
		return name
	}
	parts := make([]string, len(point))
	for i, value := range point {
		parts[i] = value.Key + "=" + value.Literal()
	}
	return name + "[" + strings.Join(parts, ",") + "]"
}

func (r modelReader) configure(m *Model, kind string, settings []*tomltree.Node, table *tomltree.Node) (err error) {
	variables := r.study.Variables
	var options []models.Option
	for _, n := range settings {
		if n.Key != "variables" {
			options = append(options, models.Option{Key: n.Key, Value: n})
		} else if variables, err = r.readVariables(n); err != nil {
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
	key := fmt.Sprintf("%q", names(variables))
	if r.sets[key] == nil {
		r.sets[key] = r.study.newSet(variables)
	}
	if m.Set = r.sets[key]; !slices.ContainsFunc(m.Set.Routes, func(route *expr.Route) bool { return route != nil }) {
		return table.Errorf("the variables of %s reach no target; add a variable to it, or a target to [targets]", m.Name)
	}
	return nil
}

func (r modelReader) readVariables(list *tomltree.Node) ([]Definition, error) {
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
