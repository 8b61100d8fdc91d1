package study

import (
	"encoding/json"
	"slices"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/internal/models"
	"github.com/vindima/vindima/internal/tomltree"
)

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
