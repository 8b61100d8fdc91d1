package fetch

import (
	"context"
	"fmt"

	"github.com/vindima/vindima/ingest/services"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/vintages"
)

// screen returns the releases to store, and sets o.Err if they must be kept aside. Of a
// dated history it leaves out what is held already, but for the newest release: that
// one records that the series was fetched. known says that this source has given it before.
func (f fetcher) screen(ctx context.Context, result services.Result, forecasts, known bool, o *Outcome) ([]series.Release, error) {
	var kept []series.Release
	var restated []series.Date
	for i, r := range result.Releases {
		held, _, err := inView(ctx, f.snapshot, r.Name, r.Vintage)
		if err != nil {
			return nil, err
		}
		sameDay := result.Dated && held.Vintage == r.Vintage && held.Series.Len() > 0
		if sameDay && !held.Series.Equal(r.Series) {
			restated = append(restated, r.Vintage)
		} else if sameDay && i < len(result.Releases)-1 {
			continue
		}
		kept = append(kept, r)
		switch {
		case o.Err != nil || held.Series.Len() == 0:
		case held.Series.Frequency() != r.Series.Frequency():
			o.Err = fmt.Errorf("the reply is %s, and the vintage of %s is %s", r.Series.Frequency(), held.Vintage, held.Series.Frequency())
		case !forecasts && (!result.Dated || sameDay || known):
			o.Err = lostHistory(held, r.Series)
		}
	}
	if len(restated) > 0 {
		o.Warnings = append(o.Warnings, fmt.Sprintf("the service now gives other values for vintages that are held (%d, from %s); the earlier ones stay in the log",
			len(restated), restated[0]))
	}
	return kept, nil
}

// lostHistory returns an error if a release lacks a large part of the one before: over
// a tenth of its values, or over a year's worth. Any two or fewer may be withdrawn, unless they are half.
func lostHistory(before series.Release, after series.Series) error {
	const businessDays = 250
	lost := series.Compare(before.Series, after).Withdrawn
	year := before.Series.Frequency().PerYear()
	if year == 0 {
		year = businessDays
	}
	if n := len(lost); n > 2 && (10*n > before.Series.Len() || n > year) || 2*n >= before.Series.Len() {
		return fmt.Errorf("the reply lacks %d of the %d values in the vintage of %s, from %s to %s", n, before.Series.Len(), before.Vintage, lost[0], lost[n-1])
	}
	return nil
}

// stale reports whether the next period, or the next release of a dated history, is over two months late.
func stale(newest series.Release, dated bool, rule vintages.Rule, today series.Date) bool {
	const grace, usualDelay = 62, 92
	if dated {
		return today > newest.Vintage+grace
	}
	if !rule.HasDelay {
		rule.Delay = usualDelay
	}
	return today > rule.Due(newest.Series.Last().Add(1))+grace
}
