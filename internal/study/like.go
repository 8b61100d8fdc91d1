package study

import (
	"slices"

	"github.com/vindima/vindima/internal/tomltree"
)

// inherit returns a model's table with the keys of the earlier one that it is like, but for those that
// it sets or varies itself. The keys of their grids are merged in the same way, and their rules add up.
func (g *gridReader) inherit(table *tomltree.Node) (_ *tomltree.Node, err error) {
	if like := table.Get("like"); like != nil {
		if table, err = g.merge(table, like); err != nil {
			return nil, err
		}
	}
	g.tables = append(g.tables, table)
	return table, nil
}

func (g *gridReader) merge(table, like *tomltree.Node) (*tomltree.Node, error) {
	name, err := like.Text()
	if err != nil {
		return nil, err
	}
	var names []string
	for _, earlier := range g.tables {
		names = append(names, earlier.Key)
	}
	at := slices.Index(names, name)
	if len(names) == 0 {
		return nil, like.Errorf("like names an earlier table, and %s is the first; move it below %s", table.Key, name)
	} else if at < 0 {
		return nil, like.Unknown("earlier model", name, names)
	}
	entries, _ := table.Table() // as it has an entry
	base, _ := g.tables[at].Table()
	grid := table.Get("grid")
	var axes []*tomltree.Node
	if grid != nil {
		if axes, err = grid.Table(); err != nil {
			return nil, err
		}
	}
	own := func(n *tomltree.Node) bool { return table.Get(n.Key) != nil || grid != nil && grid.Get(n.Key) != nil }
	entries = slices.Clone(entries)
	for _, n := range base {
		i := slices.IndexFunc(entries, func(entry *tomltree.Node) bool { return entry.Key == n.Key })
		switch {
		case n.Key == "grid":
			theirs, _ := n.Table()
			if n = n.With(append(slices.DeleteFunc(slices.Clone(theirs), own), axes...)); i >= 0 {
				entries[i] = n
			} else {
				entries = append(entries, n)
			}
		case n.Key == "exclude" && i >= 0:
			theirs, _ := n.List()
			if rules, err := entries[i].List(); err == nil { // exclude reports it otherwise
				entries[i] = entries[i].With(slices.Concat(theirs, rules))
			}
		case !own(n):
			entries = append(entries, n)
		}
	}
	return table.With(entries), nil
}
