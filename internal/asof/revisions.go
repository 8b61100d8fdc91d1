package asof

import (
	"context"

	"github.com/vindima/vindima/evaluate"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/transform/expr"
	"github.com/vindima/vindima/vintages"
)

// Revisions returns what each true vintage up to today said of e.
func Revisions(ctx context.Context, snapshot *vintages.Snapshot, e *expr.Expr, today series.Date) (*evaluate.Triangle, error) {
	days, err := ChangeDays(ctx, snapshot, e, today)
	if err != nil {
		return nil, err
	}
	triangle := &evaluate.Triangle{}
	for _, day := range days {
		view, err := Read(ctx, snapshot, e.Names(), day)
		if err != nil {
			return nil, err
		}
		if len(view.Missing) > 0 || view.Basis(e.Names()) == series.Pseudo {
			continue
		}
		values, err := view.Eval(e)
		if err != nil {
			return nil, err
		}
		triangle.Add(day, values)
	}
	return triangle, nil
}
