package study

import (
	"slices"
	"strings"

	"github.com/vindima/vindima/evaluate"
	"github.com/vindima/vindima/internal/tomltree"
)

const maxGrid = 1_000_000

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

// place returns the name of the model at a point of a table's grid, and notes where it lies.
func (r *modelReader) place(table string, point []*tomltree.Node) string {
	if len(point) == 0 {
		return table
	}
	at, parts := evaluate.GridPoint{Grid: table}, make([]string, len(point))
	for i, value := range point {
		at.Options, at.Values = append(at.Options, value.Key), append(at.Values, value.Literal())
		parts[i] = value.Key + "=" + at.Values[i]
	}
	name := table + "[" + strings.Join(parts, ",") + "]"
	r.study.Evaluation.Grid[name] = at
	return name
}
