package asof

import (
	"maps"

	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/transform/expr"
)

// Revised returns a view that looks ahead on purpose. Each series ends where it does in v, the view of the origin, and has the
// values of a later view. If fitted is set, seasonal factors, filters and the choices of stationary are those of that whole view.
// A path of expectations, which runs past the origin, stays as it was.
func (v *View) Revised(later *View, origin series.Date, fitted bool) *View {
	revised := &View{Series: maps.Clone(v.Series), Missing: v.Missing}
	whole := map[string]series.Series{}
	for name, view := range v.Series {
		then, now := view.Series, later.Series[name].Series
		if whole[name] = then; then.Len() == 0 || then.Last().LastDay() > origin || now.Frequency() != then.Frequency() {
			continue
		}
		whole[name], view.Series = now, now.Through(then.Last().LastDay())
		revised.Series[name] = view
	}
	lookup := func(name string) (series.Series, error) { return revised.Series[name].Series, revised.Missing[name] }
	if revised.Env = expr.NewEnv(lookup); fitted {
		revised.Env = expr.NewHindsightEnv(lookup, expr.NewEnv(func(name string) (series.Series, error) { return whole[name], v.Missing[name] }))
	}
	return revised
}
