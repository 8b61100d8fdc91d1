package study

import (
	"cmp"
	"errors"
	"slices"

	"github.com/vindima/vindima/internal/models"
	"github.com/vindima/vindima/internal/outside"
	"github.com/vindima/vindima/internal/tomltree"
	"github.com/vindima/vindima/internal/usage"
	"github.com/vindima/vindima/transform/expr"
)

var externalKeys = []string{"file", "model", "series", "target"}

// A Given is where the forecasts of one target come from, in a model of the kind external.
type Given struct {
	// Series is the expected path, in each view. Its Expr is nil if there are Rows instead.
	Series Definition
	Rows   []outside.Forecast
}

// external gives the model a set whose variables are the targets that it has forecasts of.
func (r *modelReader) external(m *Model, settings []*tomltree.Node, table *tomltree.Node) (err error) {
	keys := map[string]*tomltree.Node{}
	for _, n := range settings {
		if _, err := n.Text(); err != nil {
			return err
		}
		keys[n.Key] = n
	}
	targets, target := names(r.study.Targets), ""
	if n := keys["target"]; n != nil {
		if target = n.Literal(); !slices.Contains(targets, target) {
			return n.Unknown("target", target, targets)
		}
	}
	given := map[string]Given{}
	switch path, file := keys["series"], keys["file"]; {
	case (path == nil) == (file == nil):
		return table.Errorf(`%s needs one of series, a stored series whose vintages are forecasts, and file, a table with the columns origin, period and forecast`, m.Name)
	case file != nil:
		if given, err = r.study.readGiven(file, keys["model"], target); err != nil {
			return err
		}
	case keys["model"] != nil:
		return keys["model"].Errorf("model picks rows of a file, and a series has none; remove it")
	default:
		e, err := ParseExpr(r.study.context.Dialect, path.Literal())
		if err != nil {
			return path.Errorf("series: %w", err)
		}
		given[target] = Given{Series: Definition{m.Name, e, path}}
	}
	if unnamed, has := given[""]; has {
		if len(targets) > 1 || len(given) > 1 {
			return table.Errorf("%s does not say which target it forecasts; add target = one of %q", m.Name, targets)
		}
		given[targets[0]] = unnamed
	}
	m.Set = &Set{Routes: make([]*expr.Route, len(targets))}
	for i, t := range r.study.Targets {
		if g, has := given[t.Name]; has {
			m.Set.Variables, m.Set.Given = append(m.Set.Variables, t), append(m.Set.Given, g)
			m.Set.Routes[i] = expr.NewRoute([]*expr.Expr{t.Expr}, t.Expr)
		}
	}
	m.Spec, err = models.NewSpec(models.ExternalKind, nil)
	return err
}

// readGiven returns a file's forecasts by target. If one is named, it keeps only that one's.
func (s *Study) readGiven(file, model *tomltree.Node, target string) (map[string]Given, error) {
	data, err := s.readFile(file, giveOwnPath)
	if err != nil {
		return nil, err
	}
	rows, err := outside.Read(file.Literal(), data)
	if err != nil {
		return nil, usage.Mark(err)
	}
	if rows, err = rowsOfModel(rows, file, model); err != nil {
		return nil, err
	}
	given, targets := map[string]Given{}, names(s.Targets)
	for _, row := range rows {
		name := cmp.Or(row.Target, target)
		held := given[name].Rows
		switch {
		case target != "" && name != target:
			continue
		case name != "" && !slices.Contains(targets, name):
			return nil, usage.Errorf("%s:%d: %w", file.Literal(), row.Line, errors.Join(usage.Unknown("target", name, targets), errPickTarget))
		case len(held) > 0 && held[0].Period.Frequency() != row.Period.Frequency():
			return nil, usage.Errorf("%s:%d: %s is %s, and line %d is %s; keep the target's frequency alone",
				file.Literal(), row.Line, row.Period, row.Period.Frequency(), held[0].Line, held[0].Period.Frequency())
		}
		given[name] = Given{Rows: append(held, row)}
	}
	if len(given) == 0 {
		return nil, file.Errorf("%s has no forecast of the target %s; check its column target", file.Literal(), target)
	}
	return given, nil
}

var errPickTarget = errors.New("to leave out other targets' rows, give the model the key target")

func rowsOfModel(rows []outside.Forecast, file, model *tomltree.Node) ([]outside.Forecast, error) {
	var all []string
	for _, row := range rows {
		if !slices.Contains(all, row.Model) {
			all = append(all, row.Model)
		}
	}
	switch {
	case model == nil && len(all) > 1:
		return nil, file.Errorf("%s has %d models; pick one with model = %q, or several with a grid", file.Literal(), len(all), all[0])
	case model == nil:
		return rows, nil
	case !slices.Contains(all, model.Literal()):
		return nil, model.Unknown("model of "+file.Literal(), model.Literal(), all)
	}
	return slices.DeleteFunc(rows, func(row outside.Forecast) bool { return row.Model != model.Literal() }), nil
}
