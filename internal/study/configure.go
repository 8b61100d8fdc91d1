package study

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/internal/models"
	"github.com/vindima/vindima/internal/tomltree"
	"github.com/vindima/vindima/transform/expr"
)

// configure gives a model its spec and its set.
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
	if m.Set, err = r.setOf(m.Name, variables, panel, regressors); err != nil {
		return err
	}
	if i := slices.IndexFunc(options, func(o models.Option) bool { return o.Key == "blocks" }); i >= 0 {
		if options[i].Value, err = r.study.context.readBlocks(options[i].Value.(*tomltree.Node), m.Set); err != nil {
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
	if !slices.ContainsFunc(m.Set.Routes, func(route *expr.Route) bool { return route != nil }) {
		return table.Errorf("the variables of %s reach no target; add a variable to it, or a target to [targets]", m.Name)
	}
	return nil
}

// setOf returns the set that all the models with those variables and that panel share. One with regressors has its own.
func (r *modelReader) setOf(model string, variables []Definition, panel *tomltree.Node, regressors []Regressor) (set *Set, err error) {
	key := fmt.Sprintf("%q", names(variables))
	if panel != nil {
		text, _ := panel.MarshalJSON() // readPanel refuses all but text
		key += string(text)
	}
	if regressors != nil {
		key += model
	}
	if set = r.sets[key]; set == nil {
		set = r.study.newSet(variables)
		if r.sets[key], set.Regressors = set, regressors; panel != nil {
			set.Panel, err = r.panelOf(panel, set)
		}
	}
	return set, err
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

// separable are kinds whose options do not depend on their inputs, nor the other way about, as regressors, blocks or a reference do.
var separable = []string{"ar", "var", "favar"}

// configureShared is configure, unless other points have had the same options and the same inputs.
func (r *modelReader) configureShared(m *Model, kind string, settings []*tomltree.Node, table *tomltree.Node) error {
	settings = slices.DeleteFunc(settings, func(n *tomltree.Node) bool { return n.Key == combinationsKey })
	if !slices.Contains(separable, kind) {
		return r.configure(m, kind, settings, table)
	}
	options, inputs := append(make([]byte, 0, 64), kind...), make([]byte, 0, 8)
	for _, n := range settings {
		if id := r.grids.value(n).id; n.Key == "variables" || n.Key == "panel" {
			inputs = binary.LittleEndian.AppendUint32(inputs, id)
		} else {
			options = binary.LittleEndian.AppendUint32(options, id)
		}
	}
	var known bool
	if m.Spec, known = r.grids.specs[string(options)]; known {
		if m.Set = r.grids.sets[string(inputs)]; m.Set != nil {
			return nil
		}
	}
	err := r.configure(m, kind, settings, table)
	r.grids.specs[string(options)], r.grids.sets[string(inputs)] = m.Spec, m.Set
	return err
}

// readReference turns the name of a variable into its place among a model's, adding it to them if need be.
func (r *modelReader) readReference(n *tomltree.Node, variables []Definition) ([]Definition, models.Option, error) {
	name, err := n.Text()
	if err != nil {
		return nil, models.Option{}, err
	}
	all := names(r.study.Variables)
	if !slices.Contains(all, name) {
		return nil, models.Option{}, n.Unknown("variable", name, all)
	}
	listed := slices.Contains(names(variables), name)
	if !listed {
		variables = append(slices.Clip(variables), r.study.Variables[slices.Index(all, name)])
	}
	place, err := json.Marshal(estimate.Reference{Variable: slices.Index(names(variables), name), Listed: listed})
	return variables, models.Option{Key: n.Key, Value: json.RawMessage(place)}, err
}
