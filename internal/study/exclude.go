package study

import (
	"slices"

	"github.com/vindima/vindima/internal/tomltree"
)

// A condition holds at the points of a grid where a key has one of some values.
type condition struct {
	key    string
	values []string // as JSON
}

// exclude drops each point that meets every condition of one of the table's rules.
func (g *gridReader) exclude(table *tomltree.Node, points [][]*tomltree.Node) ([][]*tomltree.Node, error) {
	list := table.Get("exclude")
	if list == nil {
		return points, nil
	}
	items, err := list.List()
	if err != nil {
		return nil, list.Errorf("exclude must be a list of rules, as in exclude = [{ lags = 1, window = [40, 60] }]")
	}
	rules := make([][]condition, len(items))
	for i, item := range items {
		entries, err := item.Table()
		if err != nil || len(entries) == 0 {
			return nil, item.Errorf("a rule of exclude gives values of the grid's keys, as in { lags = 1, window = [40, 60] }")
		}
		for _, entry := range entries {
			c, err := g.condition(table, points, entry)
			if err != nil && !g.inherited(table, item) {
				return nil, err
			}
			rules[i] = append(rules[i], c)
		}
	}
	points = slices.DeleteFunc(points, func(point []*tomltree.Node) bool {
		fails := func(c condition) bool {
			n := setting(table, point, c.key)
			return n == nil || !slices.Contains(c.values, g.value(n).json)
		}
		return slices.ContainsFunc(rules, func(rule []condition) bool { return !slices.ContainsFunc(rule, fails) })
	})
	if len(points) == 0 {
		return nil, list.Errorf("exclude leaves no model of %s; remove a rule", table.Key)
	}
	return points, nil
}

// condition takes one of a key's values or, failing that, a list of them. It is an error if no point has one.
func (g *gridReader) condition(table *tomltree.Node, points [][]*tomltree.Node, entry *tomltree.Node) (c condition, err error) {
	c.key = entry.Key
	var literals []string
	held := map[string]bool{}
	for _, point := range points {
		if n := setting(table, point, c.key); n != nil && !held[g.value(n).json] {
			held[g.value(n).json], literals = true, append(literals, g.value(n).literal)
		}
	}
	if len(held) == 0 {
		var keys []string
		for _, n := range points[0] {
			keys = append(keys, n.Key)
		}
		if len(keys) == 0 {
			return c, entry.Errorf("%s has no grid to exclude from; add one, or remove exclude", table.Key)
		}
		return c, entry.Unknown("key of the grid", c.key, keys)
	}
	items, notList := entry.List()
	if notList != nil || held[g.value(entry).json] {
		items = []*tomltree.Node{entry}
	}
	for _, item := range items {
		if c.values = append(c.values, g.value(item).json); !held[g.value(item).json] {
			err = item.Errorf("the grid has no %s = %s to exclude; write one of %q as the grid does", c.key, g.value(item).json, literals[:min(len(literals), 12)])
		}
	}
	return c, err
}

// inherited reports whether a rule came from another table, and so may name what this one lacks.
func (g *gridReader) inherited(table, rule *tomltree.Node) bool {
	return slices.ContainsFunc(g.tables, func(other *tomltree.Node) bool {
		list := other.Get("exclude")
		if other == table || list == nil {
			return false
		}
		rules, _ := list.List() // which was read with that table
		return slices.Contains(rules, rule)
	})
}
