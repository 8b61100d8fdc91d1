package vintages

import (
	"context"
	"slices"

	"github.com/vindima/vindima/series"
)

// ReleaseDays returns, in order, the stored vintages of a series that add a
// period at its end, the first too. Before them come the rebuilt release days,
// if the series has a delay.
func (s *Snapshot) ReleaseDays(ctx context.Context, name string) (rebuilt, stored []series.Date, err error) {
	all, err := s.Vintages(ctx, name)
	if err != nil || len(all) == 0 {
		return nil, nil, err
	}
	var reached series.Period
	for i, v := range all {
		if i == 0 || v.Last.LastDay() > reached.LastDay() {
			stored, reached = append(stored, v.Day), v.Last
		}
	}
	rebuilt, err = s.rebuiltDays(ctx, name, nil, all[0])
	return rebuilt, stored, err
}

// ChangeDays returns, in order, every day on which the view of a series may
// differ from the day before. Vintages that repeat the previous one are left out.
func (s *Snapshot) ChangeDays(ctx context.Context, name string) ([]series.Date, error) {
	all, err := s.Vintages(ctx, name)
	if err != nil {
		return nil, err
	}
	var days []series.Date
	for i, v := range all {
		var previous *Vintage
		if i > 0 {
			previous = &all[i-1]
		}
		if previous != nil && previous.content == v.content {
			continue
		}
		rebuilt, err := s.rebuiltDays(ctx, name, previous, v)
		if err != nil {
			return nil, err
		}
		days = append(append(days, rebuilt...), v.Day)
	}
	return days, nil
}

// rebuiltDays returns the days, between the previous vintage (if any) and v,
// on which one of v's values counts as published.
func (s *Snapshot) rebuiltDays(ctx context.Context, name string, previous *Vintage, v Vintage) ([]series.Date, error) {
	rule := s.rules[name]
	if !rule.HasDelay || previous != nil && (!rule.NeverRevised || previous.Day+1 == v.Day || previous.First.Frequency() != v.First.Frequency()) {
		return nil, nil
	}
	values, err := s.Read(ctx, v)
	if err != nil {
		return nil, err
	}
	var before series.Series
	if previous != nil {
		if before, err = s.Read(ctx, *previous); err != nil {
			return nil, err
		}
	}
	var days []series.Date
	for _, p := range series.Compare(before, values).Added {
		day := rule.Due(p)
		if previous != nil {
			day = max(day, previous.Day+1)
		}
		if day < v.Day {
			days = append(days, day)
		}
	}
	return slices.Compact(days), nil
}
