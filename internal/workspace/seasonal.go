package workspace

import (
	"slices"
	"strings"

	"github.com/vindima/vindima/internal/study"
	"github.com/vindima/vindima/internal/tomltree"
	"github.com/vindima/vindima/transform/expr"
	"github.com/vindima/vindima/transform/seasonal"
)

// RegressorKeys are the keys of [seasonal.NAME] that list regressors, by their [seasonal.Effect].
var RegressorKeys = [...]string{seasonal.IrregularEffect: "regressors", seasonal.TrendEffect: "trend_regressors", seasonal.CalendarEffect: "calendar_regressors"}

func (s *Settings) readSeasonal(table *tomltree.Node) error {
	entries, err := table.Table()
	s.Dialect.Seasonal = map[string]expr.Seasonal{}
	for i := 0; i < len(entries) && err == nil; i++ {
		s.Dialect.Seasonal[entries[i].Key], err = readAdjustment(entries[i])
	}
	return err
}

// readAdjustment takes the keys as the flags of adjust spell them, with hyphens, too.
func readAdjustment(table *tomltree.Node) (s expr.Seasonal, err error) {
	entries, err := table.Table()
	if err != nil {
		return s, err
	}
	valid, seen := slices.Concat(seasonal.Keys(), RegressorKeys[:], []string{"always"}), map[string]bool{}
	for _, n := range entries {
		key := strings.ReplaceAll(n.Key, "-", "_")
		switch effect := slices.Index(RegressorKeys[:], key); {
		case !slices.Contains(valid, key):
			err = n.Unknown("key", n.Key, valid)
		case seen[key]:
			err = n.Errorf("%s is set twice; keep one", key)
		case key == "always":
			s.Always, err = n.Bool()
		case effect >= 0:
			err = readRegressors(n, seasonal.Effect(effect), &s)
		default:
			if err = s.Options.Set(key, strings.Join(literals(n), ",")); err != nil {
				err = n.Errorf("%w", err)
			}
		}
		if seen[key] = true; err != nil {
			return s, err
		}
	}
	if err := s.Options.Validate(); err != nil {
		return s, table.Errorf("%w", err)
	}
	return s, nil
}

// literals returns the items of a list, or else the one value.
func literals(n *tomltree.Node) (all []string) {
	items, err := n.List()
	if err != nil {
		return []string{n.Literal()}
	}
	for _, item := range items {
		all = append(all, item.Literal())
	}
	return all
}

func readRegressors(n *tomltree.Node, effect seasonal.Effect, into *expr.Seasonal) error {
	for _, text := range literals(n) {
		e, err := study.ParseExpr(expr.Dialect{}, text)
		if err != nil {
			return n.Errorf("%s: %w", n.Key, err)
		}
		into.Regressors = append(into.Regressors, expr.Regressor{Expr: e, Effect: effect})
	}
	return nil
}
