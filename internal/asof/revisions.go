package asof

import (
	"context"
	"math"

	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/transform/expr"
	"github.com/vindima/vindima/vintages"
)

// A Revision is a period's first published value beside its latest.
type Revision struct {
	Period        series.Period
	FirstVintage  series.Date
	First, Latest float64 // Latest is NaN if the value is withdrawn
}

// Revisions returns the periods of e whose first release is held, as of today.
// A vintage is the first release of its newest period alone: the older periods of
// the first stored vintage, or of one that follows a missing vintage, came out
// before it and may already have been revised.
func Revisions(ctx context.Context, snapshot *vintages.Snapshot, e *expr.Expr, today series.Date) ([]Revision, error) {
	days, err := ChangeDays(ctx, snapshot, e, today)
	if err != nil {
		return nil, err
	}
	var all []Revision
	var latest series.Series
	for _, day := range days {
		view, err := Read(ctx, snapshot, e.Names(), day)
		if err != nil {
			return nil, err
		}
		if len(view.Missing) > 0 || view.Basis(e.Names()) == series.Pseudo {
			continue
		}
		if latest, err = view.Eval(e); err != nil {
			return nil, err
		}
		if latest.Len() > 0 && (len(all) == 0 || latest.Last().LastDay() > all[len(all)-1].Period.LastDay()) {
			all = append(all, Revision{latest.Last(), day, latest.Value(latest.Len() - 1), math.NaN()})
		}
	}
	for i, r := range all {
		if v, ok := latest.At(r.Period); ok {
			all[i].Latest = v
		}
	}
	return all, nil
}
