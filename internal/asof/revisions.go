package asof

import (
	"context"
	"errors"

	"github.com/vindima/vindima/evaluate"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/transform/expr"
	"github.com/vindima/vindima/transform/seasonal"
	"github.com/vindima/vindima/transform/unitroot"
	"github.com/vindima/vindima/vintages"
)

// Revisions returns what each true vintage up to today said of e.
func Revisions(ctx context.Context, snapshot *vintages.Snapshot, e *expr.Expr, today series.Date) (*evaluate.Triangle, error) {
	days, err := ChangeDays(ctx, snapshot, e, today)
	if err != nil {
		return nil, err
	}
	triangle := &evaluate.Triangle{}
	for i, day := range days {
		view, err := Read(ctx, snapshot, e.Names(), day)
		if err != nil {
			return nil, err
		}
		if len(view.Missing) > 0 || view.Basis(e.Names()) == series.Pseudo {
			continue
		}
		values, err := view.Eval(e)
		if tooShort := errors.Is(err, seasonal.ErrTooShort) || errors.Is(err, unitroot.ErrTooShort); tooShort && i < len(days)-1 {
			continue
		}
		if err != nil {
			return nil, err
		}
		triangle.Add(day, values)
	}
	return triangle, nil
}
