package layout

import (
	"maps"
	"slices"

	"github.com/vindima/vindima/ingest/internal/dating"
	"github.com/vindima/vindima/ingest/internal/notation"
	"github.com/vindima/vindima/series"
)

// undated stands for the vintage of the groups that the file does not date, until that is known.
const undated = series.Date(-1 << 31)

// vintageLabels returns what each of the file's vintages is: a day, a month or a quarter.
func (r *reader) vintageLabels(order notation.Order) []series.Period {
	reading, err := notation.Reading{Order: order, Days: series.Daily}.Settle(r.vintages.all)
	if err != nil { // as editions are numbered
		reading.Days, reading.Numbers = series.Daily, series.Monthly
		r.warnf("vintages such as %q are read as months", r.vintages.seen[0].cell)
	}
	return reading.Periods(r.vintages.all)
}

// checkVintage refuses a label that is no vintage, or that has not come.
func (r *reader) checkVintage(label series.Period, seen sighting) error {
	// A month or a quarter that is running counts from its last day, and an export writes that day.
	running := label.LastDay() == series.Monthly.PeriodOf(r.Today).LastDay() || label.LastDay() == series.Quarterly.PeriodOf(r.Today).LastDay()
	switch {
	case label.IsZero() || label.Frequency() == series.Annual:
		return seen.errorf("%w", notAVintage(seen.cell))
	case label.FirstDay() > r.Today && !running:
		return seen.errorf("the vintage %s is in the future (today is %s in São Paulo); correct it", label, r.Today)
	case !r.Vintage.IsZero() && label.LastDay() != r.Vintage.LastDay():
		return seen.errorf("the row's vintage is %s, but --vintage says %s; drop --vintage", label, r.Vintage)
	}
	return nil
}

// byDay merges the groups of a series whose labels mean one day.
func (r *reader) byDay(t *track, labels []series.Period) (map[series.Date]*group, error) {
	days := map[series.Date]*group{}
	for _, id := range slices.Sorted(maps.Keys(t.groups)) {
		g, day := t.groups[id], undated
		if id != none {
			if err := r.checkVintage(labels[id], r.vintages.seen[id]); err != nil {
				return nil, err
			}
			g.label, day = labels[id], labels[id].LastDay()
		}
		if first := days[day]; first != nil {
			g.cells, g.until = append(first.cells, g.cells...), append(first.until, g.until...)
		}
		days[day] = g
	}
	t.groups = nil
	return days, nil
}

// published moves each week's last survey to the day of its publication, and drops the others.
func (r *reader) published(surveys map[series.Date]*group) map[series.Date]*group {
	r.notef("its dates are those of Focus surveys; each week's last counts from its publication, on the first business day of the next week")
	weeks := map[series.Date]*group{}
	for _, day := range slices.Sorted(maps.Keys(surveys)) {
		if vintage := dating.FocusPublication(day); vintage > r.Today {
			r.warnf("the surveys that are not published until %s are left out", vintage)
		} else if len(surveys[day].cells) > 0 {
			weeks[vintage] = surveys[day]
		}
	}
	return weeks
}

// unfold makes whole releases of values that each stood from one day to another.
// A release begins whenever a value does, and on the day after one ends. If the
// file has no ends, a value stands until its period has another.
func (r *reader) unfold(starts map[series.Date]*group, labels []series.Period, endless bool) (map[series.Date]*group, error) {
	changes := map[series.Date]bool{}
	for day, g := range starts {
		changes[day] = true
		for i, id := range g.until {
			if id == none {
				continue
			}
			if end := labels[id].LastDay(); end < day {
				return nil, g.table.Errorf(int(g.cells[i].line&maxLines), "the value stands from %s until %s, which is earlier; correct one of the dates", day, end)
			} else if end < r.Today {
				changes[end+1] = true
			}
		}
	}
	releases := map[series.Date]*group{}
	standing := &group{}
	for _, day := range slices.Sorted(maps.Keys(changes)) {
		next, replaced := &group{table: standing.table}, map[int32]bool{}
		for _, g := range []*group{starts[day], standing} {
			for i := 0; g != nil && i < len(g.cells); i++ {
				c, ended := g.cells[i], g.until[i] != none && labels[g.until[i]].LastDay() < day
				if g != standing {
					next.table, replaced[c.period] = g.table, endless
				}
				if !ended && (g != standing || !replaced[c.period]) {
					next.cells, next.until = append(next.cells, c), append(next.until, g.until[i])
				}
			}
		}
		if r.values += len(next.cells); r.values > maxValues {
			return nil, r.last.errorf("%w", errTooManyValues)
		}
		if standing.until, standing = nil, next; len(next.cells) > 0 {
			releases[day] = next
		}
	}
	return releases, nil
}

// fileVintage returns the vintage of the series that the file does not date, and whether it is today for want of another.
func (r *reader) fileVintage(all []series.Series, openEnded bool) (vintage series.Date, isToday bool, err error) {
	switch {
	case !r.Vintage.IsZero():
		return r.Vintage.LastDay(), false, r.checkVintage(r.Vintage, sighting{place: r.last})
	case r.Committed != 0:
		return r.Committed, false, nil
	}
	named, err := r.vintageInPath()
	if err != nil || named.IsZero() {
		return r.Today, true, err
	}
	if tooEarly(named, all) && (!openEnded || named.Frequency() != series.Daily) {
		r.warnf("the date in its name, %s, is not taken for its vintage, since values for then or later were not out yet; give --vintage with the day of its release", named)
		return r.Today, true, nil
	}
	r.notef("its vintage is %s, by the date in its name", named.LastDay())
	return named.LastDay(), false, nil
}

// tooEarly reports whether most of the series run up to a label, which then names their last
// period and not their release, as in PIB2015Q1.xls. Taking it would show a model the future.
func tooEarly(label series.Period, all []series.Series) bool {
	early := 0
	for _, s := range all {
		if s.Last().FirstDay() > label.LastDay() || label.Frequency() != series.Daily && s.Frequency() != series.Daily && s.Last().LastDay() >= label.LastDay() {
			early++
		}
	}
	return 2*early > len(all)
}
