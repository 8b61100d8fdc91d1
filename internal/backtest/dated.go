package backtest

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/vindima/vindima/evaluate"
	"github.com/vindima/vindima/internal/outside"
	"github.com/vindima/vindima/internal/study"
	"github.com/vindima/vindima/series"
)

// A Dated is a forecast that was made elsewhere, set against the view of its own day.
type Dated struct {
	evaluate.Forecast
	Line int
	// Public is the day on which its period was first released, if that was not after its origin. It then has no horizon and no outturn.
	Public series.Date
	// Unscored is why the store can say nothing of it, if so.
	Unscored string
}

// furthest is the longest horizon that is scored.
const furthest = 1000

// ScoreDated scores forecasts of the study's targets, which each must name, on their own origins.
func (b *Backtest) ScoreDated(ctx context.Context, rows []outside.Forecast) ([]Dated, error) {
	first, byOrigin := b.today, map[series.Date][]int{}
	for i, row := range rows {
		first, byOrigin[row.Origin] = min(first, row.Origin, row.Period.LastDay()), append(byOrigin[row.Origin], i)
	}
	finders, names := map[string]*outturns{}, []string(nil)
	for _, target := range b.study.Targets {
		if slices.ContainsFunc(rows, func(row outside.Forecast) bool { return row.Target == target.Name }) {
			finder, err := b.outturnsOf(ctx, target, first)
			if err != nil {
				return nil, err
			}
			finders[target.Name], names = finder, append(names, target.Expr.Names()...)
		}
	}
	all := make([]Dated, len(rows))
	for _, origin := range slices.Sorted(maps.Keys(byOrigin)) {
		view, err := b.lens(ctx, b.snapshot, names, origin)
		if err != nil {
			return nil, err
		}
		f := &frame{study: b.study, origin: origin, view: view}
		for _, i := range byOrigin[origin] {
			if all[i], err = f.place(ctx, rows[i], finders[rows[i].Target]); err != nil {
				return nil, err
			}
		}
	}
	return all, nil
}

func (f *frame) place(ctx context.Context, row outside.Forecast, finder *outturns) (Dated, error) {
	d := Dated{Line: row.Line, Forecast: evaluate.Forecast{
		Model: row.Model, Target: row.Target, Origin: row.Origin, Period: row.Period, Point: row.Value, Basis: f.view.Basis(finder.target.Expr.Names()),
	}}
	d.Score(nil, nil)
	history, unserved := f.eval(finder.target)
	switch {
	case unserved != nil:
		d.Unscored = unserved.Error()
	case history.Frequency() != row.Period.Frequency():
		d.Unscored = fmt.Sprintf("%s is %s, and the target is %s", row.Period, row.Period.Frequency(), history.Frequency())
	case row.Period.Compare(history.Last()) <= 0:
		seen, err := finder.sight(ctx, math.MinInt32, row.Period, study.Outturn{})
		if d.Public = f.origin; seen.found {
			d.Public = min(seen.day, f.origin)
		}
		return d, err
	case row.Period.Index()-history.Last().Index() > furthest:
		d.Unscored = fmt.Sprintf("%s is over %d periods ahead", row.Period, furthest)
	default:
		d.Known, d.Last, d.Horizon = history.Last(), history.Value(history.Len()-1), history.StepsThrough(row.Period.LastDay())
		outturn, err := finder.find(ctx, f, d.Known, row.Period)
		if d.Score(nil, outturn); row.SD > 0 {
			d.Score(series.Normal{Mean: row.Value, SD: row.SD}, outturn)
		}
		return d, err
	}
	return d, nil
}

// Rival returns what one of the study's models forecasts at the origins and horizons of the dated forecasts that
// are scored. It computes the fits that are not stored, and stores nothing.
func (b *Backtest) Rival(ctx context.Context, name string, dated []Dated, jobs int) ([]evaluate.Forecast, error) {
	origins, horizons := map[series.Date]bool{}, map[int]bool{}
	for _, d := range dated {
		if d.Outturn != nil && d.Horizon > 0 {
			origins[d.Origin], horizons[d.Horizon] = true, true
		}
	}
	if len(origins) == 0 {
		return nil, nil
	}
	for _, h := range b.study.Horizons { // so that the stored fits serve where they can
		horizons[h] = true
	}
	other, adapted := *b, *b.study
	other.study, adapted.Horizons, adapted.Origins.SkipUnserved = &adapted, slices.Sorted(maps.Keys(horizons)), false
	s, names := other.scoring([]*study.Model{b.study.Model(name)}, nil), []string{name}
	if c := b.study.Combination(name); c != nil {
		alone, members := b.alone(c)
		s, names = other.scoring(members, []*study.Combination{alone}), append(make([]string, len(members)), name)
	}
	days := slices.Sorted(maps.Keys(origins))
	var err error
	if s.finders, err = s.findersFrom(ctx, days[0]); err != nil {
		return nil, err
	}
	s.compute = true
	sheets, err := s.run(ctx, days, jobs)
	if err != nil {
		return nil, err
	}
	r := other.collate(sheets, names)
	forecasts := slices.DeleteFunc(r.Forecasts, func(f evaluate.Forecast) bool { return f.Model != name })
	if len(forecasts) == 0 && len(r.Failures) > 0 {
		return nil, errors.New(r.Failures[len(r.Failures)-1].Reason)
	}
	return forecasts, nil
}
