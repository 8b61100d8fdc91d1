package study

import (
	"fmt"
	"slices"

	"github.com/vindima/vindima/evaluate"
	"github.com/vindima/vindima/internal/models"
	"github.com/vindima/vindima/internal/tomltree"
)

// CombineKind is the kind that is made of other models' forecasts.
const CombineKind = "combine"

// A Combination is a model of that kind.
type Combination struct {
	Name    string
	Members []int // increasing indices of the study's models
	evaluate.Weighting
}

// Spec returns its kind and options as a fitted model has them. It has no version, since it is never stored.
func (c *Combination) Spec() models.Spec {
	return models.Spec{Kind: CombineKind, Options: fmt.Sprintf(`{"method":%q,"window":%d,"min_errors":%d}`, c.Method, c.Window, c.MinErrors)}
}

var combinationKeys = []string{"method", "min_errors", "models", "window"}

// Combination returns the combination of that name, or nil.
func (s *Study) Combination(name string) *Combination {
	if i := slices.IndexFunc(s.Combinations, func(c *Combination) bool { return c.Name == name }); i >= 0 {
		return s.Combinations[i]
	}
	return nil
}

func (r *modelReader) combine(name string, settings []*tomltree.Node) error {
	c := &Combination{Name: name, Weighting: evaluate.Weighting{Method: evaluate.Methods()[0], MinErrors: 1}}
	var members, window *tomltree.Node
	readers := tomltree.Readers{
		"method": func(n *tomltree.Node) (err error) {
			if c.Method, err = n.Text(); err == nil && !slices.Contains(evaluate.Methods(), c.Method) {
				return n.Unknown("method", c.Method, evaluate.Methods())
			}
			return err
		},
		"min_errors": tomltree.Whole(&c.MinErrors, 1, 100_000),
		"window":     func(n *tomltree.Node) error { window = n; return tomltree.Whole(&c.Window, 0, 100_000)(n) },
		"models":     func(n *tomltree.Node) error { members = n; return nil },
	}
	for _, n := range settings {
		if err := readers[n.Key](n); err != nil {
			return err
		}
	}
	if c.Window > 0 && c.Window < c.MinErrors {
		return window.Errorf("a window of %d never holds min_errors = %d; lengthen it", c.Window, c.MinErrors)
	}
	r.study.Combinations = append(r.study.Combinations, c)
	r.later = append(r.later, func() (err error) { c.Members, err = r.study.readMembers(members); return err })
	return nil
}

// readMembers takes a list of models and of grids, or nil for all the models that are fitted.
func (s *Study) readMembers(list *tomltree.Node) (members []int, err error) {
	if list == nil {
		for i := range s.Models {
			members = append(members, i)
		}
		return members, nil
	}
	items, err := list.List()
	if err != nil {
		return nil, err
	}
	for _, item := range items {
		name, err := item.Text()
		if err != nil {
			return nil, err
		}
		before := len(members)
		for i, m := range s.Models {
			if m.Name == name || m.table == name {
				members = append(members, i)
			}
		}
		if len(members) == before && s.Combination(name) != nil {
			return nil, item.Errorf("%s is itself a combination; list its models instead", name)
		} else if len(members) == before {
			return nil, item.Unknown("model", name, s.ModelNames()[:len(s.Models)])
		}
	}
	slices.Sort(members)
	return slices.Compact(members), nil
}
