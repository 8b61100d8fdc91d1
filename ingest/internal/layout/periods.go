package layout

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/vindima/vindima/ingest/internal/dating"
	"github.com/vindima/vindima/ingest/internal/notation"
	"github.com/vindima/vindima/series"
)

// A dater gives the cells of a series their periods.
type dater struct {
	*reader
	order notation.Order
	// For each label: the round in which it was last met, and its period in that round.
	round    int32
	met      []int32
	resolved []series.Period
}

// fewestDates is how many a series needs to show a frequency of its own. With fewer it has that of its table.
const fewestDates = 4

// date turns the labels of the groups' cells into the indexes of periods of one frequency, and returns that.
func (d *dater) date(t *track, groups []*group) (series.Frequency, error) {
	ids, labels := d.labelsOf(groups)
	if len(ids) == 0 {
		return 0, nil
	}
	reading, err := d.reading(t, ids, labels)
	if err != nil {
		return 0, err
	}
	var finest series.Frequency
	years := 0
	for i, p := range reading.Periods(labels) {
		if d.resolved[ids[i]], finest = p, max(finest, p.Frequency()); p.IsZero() {
			return 0, d.periods.seen[ids[i]].errorf("%w, or correct --frequency", notAPeriod(d.periods.seen[ids[i]].cell))
		}
		if p.Frequency() == series.Annual {
			years++
		}
	}
	var first cell
	for _, g := range groups {
		// IBGE puts each year's total among its quarters.
		if !t.plan.long && !t.plan.exported && finest != series.Annual && 2*years <= len(ids) {
			n := len(g.cells)
			if g.cells = slices.DeleteFunc(g.cells, func(c cell) bool { return d.resolved[c.period].Frequency() == series.Annual }); len(g.cells) < n {
				d.notef("the rows for whole years, among those of a %s series, are left out", finest)
			}
		}
		for i, c := range g.cells {
			if first.line == 0 {
				first = c
			}
			p, earlier := d.resolved[c.period], d.resolved[first.period]
			if g.cells[i].period = int32(p.Index()); p.Frequency() != earlier.Frequency() {
				return 0, g.table.Errorf(int(c.line&maxLines), "mixed frequencies in %s: %s is %s, but %s on line %d is %s; give each frequency its own series name",
					t.name, p, p.Frequency(), earlier, first.line&maxLines, earlier.Frequency())
			}
		}
	}
	return finest, nil
}

func (d *dater) labelsOf(groups []*group) (ids []int32, labels []notation.Label) {
	d.round++
	for _, g := range groups {
		for _, c := range g.cells {
			if d.met[c.period] != d.round {
				d.met[c.period], ids, labels = d.round, append(ids, c.period), append(labels, d.periods.all[c.period])
			}
		}
	}
	return ids, labels
}

func (d *dater) reading(t *track, ids []int32, labels []notation.Label) (notation.Reading, error) {
	first := d.periods.seen[ids[0]]
	reading := notation.Reading{Order: d.order, Days: d.Frequency, Numbers: d.Frequency}
	if t.plan.quarters && d.Frequency == 0 && !slices.ContainsFunc(ids, func(id int32) bool { return strings.Index(d.periods.seen[id].cell, "/") != 1 }) {
		reading.Numbers = series.Quarterly
	}
	if t.plan.exported && d.Frequency == 0 && !slices.ContainsFunc(labels, func(l notation.Label) bool { return !l.Plain }) {
		if other, err := reading.Settle(labels); err == nil && other.Days != 0 && other.Days != series.Daily && len(labels) >= 3 {
			d.warnf("the periods of %s are written as days, and are read so; if it is %[2]s, add --frequency %[2]s", t.name, other.Days)
		}
		reading.Days = series.Daily
		return reading, nil
	}
	settled, err := reading.Settle(labels)
	if sharesDates := len(t.plan.columns) > 1 && !t.plan.changes; sharesDates && (err != nil || len(labels) < fewestDates) {
		if settled, err = reading.Settle(d.periods.all); err == nil {
			settled, err = settled.Settle(labels)
		}
	}
	switch {
	case errors.Is(err, notation.ErrMonthsOrQuarters):
		return settled, first.errorf("in %q and the other periods of %s, %w; add --frequency monthly or --frequency quarterly", first.cell, t.name, err)
	case errors.Is(err, dating.ErrOneDate) || errors.Is(err, dating.ErrHalfYears):
		return settled, first.errorf("in %s, %w; add --frequency with daily, monthly, quarterly or annual", t.name, err)
	}
	if settled.Days == series.Daily && d.Frequency == 0 && oneAMonth(settled.Periods(labels)) {
		d.warnf("its dates are read as days, though no month has two; if they stand for longer periods, add --frequency")
	}
	return settled, err
}

func oneAMonth(periods []series.Period) bool {
	months := map[series.Period]bool{}
	for _, p := range periods {
		if !p.IsZero() {
			months[series.Monthly.PeriodOf(p.FirstDay())] = true
		}
	}
	return len(periods) >= fewestDates && len(months) == len(periods)
}

// An assembler makes series of dated cells.
type assembler struct {
	thousands uint32 // the flag of the cells whose mark is for thousands
	// shared is the periods of a recent series. Most vintages have the same, or a few more.
	shared, scratch []series.Period
}

// assemble gives the release its values. A row may be repeated, but not contradicted.
func (a *assembler) assemble(release *series.Release, g *group, frequency series.Frequency) error {
	byPeriod := func(a, b cell) int { return cmp.Compare(a.period, b.period) }
	if !slices.IsSortedFunc(g.cells, byPeriod) {
		slices.SortFunc(g.cells, func(a, b cell) int { return cmp.Or(byPeriod(a, b), cmp.Compare(a.line&maxLines, b.line&maxLines)) })
	}
	periods, values := a.scratch[:0], make([]float64, 0, len(g.cells))
	for i, c := range g.cells {
		if c.line&a.thousands != 0 {
			c.value = math.Round(c.value * 1000)
		}
		if p := frequency.Period(int(c.period)); i == 0 || g.cells[i-1].period != c.period {
			periods, values = append(periods, p), append(values, c.value)
		} else if held := values[len(values)-1]; cmp.Compare(held, c.value) != 0 {
			where := p.String()
			if release.Vintage != undated {
				where += " in vintage " + release.Vintage.String()
			}
			return g.table.Errorf(int(c.line&maxLines), "two values for %s at %s: %s here and %s on line %d; remove one",
				release.Name, where, describe(c.value), describe(held), g.cells[i-1].line&maxLines)
		}
	}
	a.scratch = periods
	release.Series = series.New(a.share(periods, values), values)
	return nil
}

// share returns a copy of periods, which saves a third of a file's memory by being part of an earlier one if it can.
func (a *assembler) share(periods []series.Period, values []float64) []series.Period {
	common := min(len(periods), len(a.shared))
	if slices.ContainsFunc(values, math.IsNaN) { // series.New would move the periods after a gap
		return slices.Clone(periods)
	} else if !slices.Equal(periods[:common], a.shared[:common]) {
		a.shared, common = nil, 0
	}
	a.shared = append(a.shared, periods[common:]...)
	return a.shared[:len(periods)]
}

func describe(value float64) string {
	if math.IsNaN(value) {
		return "an empty cell"
	}
	return fmt.Sprint(value)
}
