package study

import (
	"slices"
	"strings"

	"github.com/vindima/vindima/evaluate"
	"github.com/vindima/vindima/internal/models"
	"github.com/vindima/vindima/internal/tomltree"
)

const maxGrid = 1_000_000

// A gridReader remembers what the points of a study's grids have in common, since they may be a million.
type gridReader struct {
	tables  []*tomltree.Node // those read so far, with what they inherit
	values  map[*tomltree.Node]*gridValue
	choices map[[2]int][]*tomltree.Node // of k components among n
	specs   map[string]models.Spec      // by the values of their options
	sets    map[string]*Set             // by those of variables and panel
}

// A gridValue is one value of a key, however it is written.
type gridValue struct {
	id            uint32
	literal, json string
}

func (g *gridReader) value(n *tomltree.Node) *gridValue {
	if g.values[n] == nil {
		text, _ := n.MarshalJSON() // what cannot be written is refused as an option
		g.values[n] = &gridValue{uint32(len(g.values)), n.Literal(), string(text)}
	}
	return g.values[n]
}

// read returns the points of a table's grid that are not excluded. A model with no grid has one, which is empty.
func (g *gridReader) read(table *tomltree.Node, options []string) ([][]*tomltree.Node, error) {
	if g.values == nil {
		g.values, g.choices, g.specs, g.sets = map[*tomltree.Node]*gridValue{}, map[[2]int][]*tomltree.Node{}, map[string]models.Spec{}, map[string]*Set{}
	}
	points, err := cross(table, options)
	if err == nil {
		points, err = g.expand(table, points)
	}
	if err != nil {
		return nil, err
	}
	return g.exclude(table, points)
}

// cross returns each combination of the grid's values, the last key varying
// fastest.
func cross(table *tomltree.Node, options []string) ([][]*tomltree.Node, error) {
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

// setting returns a key's value at a point of a table's grid, or nil.
func setting(table *tomltree.Node, point []*tomltree.Node, key string) *tomltree.Node {
	for _, n := range point {
		if n.Key == key {
			return n
		}
	}
	return table.Get(key)
}

// place returns the name of the model at a point of a table's grid, and notes where it lies.
func (r *modelReader) place(table string, point []*tomltree.Node) string {
	if len(point) == 0 {
		return table
	}
	texts := make([]string, 2*len(point))
	at := evaluate.GridPoint{Grid: table, Options: texts[:len(point):len(point)], Values: texts[len(point):]}
	parts := append(make([]string, 0, 4*len(point)+2), table)
	for i, value := range point {
		at.Options[i], at.Values[i] = value.Key, r.grids.value(value).literal
		parts = append(parts, ",", value.Key, "=", at.Values[i])
	}
	parts[1] = "["
	name := strings.Join(append(parts, "]"), "")
	r.study.Evaluation.Grid[name] = at
	return name
}
