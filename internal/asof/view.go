// Package asof evaluates expressions in the store's views.
package asof

import (
	"context"
	"errors"
	"slices"

	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/transform/expr"
	"github.com/vindima/vindima/vintages"
)

// A View is some series as they were known on one day. It is not safe for concurrent use.
type View struct {
	*expr.Env
	Series map[string]vintages.View
	// Missing holds why the store cannot give a series for that day. Evaluating it gives that error.
	Missing map[string]error
}

// Read returns the view of the named series.
func Read(ctx context.Context, snapshot *vintages.Snapshot, names []string, day series.Date) (*View, error) {
	v := &View{Series: make(map[string]vintages.View, len(names)), Missing: map[string]error{}}
	v.Env = expr.NewEnv(func(name string) (series.Series, error) { return v.Series[name].Series, v.Missing[name] })
	panel, err := snapshot.Panel(ctx, names, day)
	if !errors.Is(err, vintages.ErrNoVintage) {
		for i, view := range panel {
			v.Series[names[i]] = view
		}
		return v, err
	}
	for _, name := range names {
		if v.Series[name], err = snapshot.AsOf(ctx, name, day); errors.Is(err, vintages.ErrNoVintage) {
			v.Missing[name] = err
		} else if err != nil {
			return nil, err
		}
	}
	return v, nil
}

// Basis returns the weakest basis of the named series.
func (v *View) Basis(names []string) series.Basis {
	if slices.ContainsFunc(names, func(name string) bool { return v.Series[name].Basis == series.Pseudo }) {
		return series.Pseudo
	}
	return series.RealTime
}

// ChangeDays returns, in order, the days up to the last on which e may have changed.
func ChangeDays(ctx context.Context, snapshot *vintages.Snapshot, e *expr.Expr, last series.Date) ([]series.Date, error) {
	var all []series.Date
	for _, name := range e.Names() {
		days, err := snapshot.ChangeDays(ctx, name)
		if err != nil {
			return nil, err
		}
		all = append(all, days...)
	}
	slices.Sort(all)
	return slices.DeleteFunc(slices.Compact(all), func(day series.Date) bool { return day > last }), nil
}
