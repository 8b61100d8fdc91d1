package varmax

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/estimate/internal/lagged"
	"github.com/vindima/vindima/estimate/varmax/internal/mle"
	"github.com/vindima/vindima/internal/regress"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/transform/calendar"
)

// A column is one regressor on the timeline.
type column struct {
	name   string
	group  string // of those that are tested and pruned together
	values []float64
	source *exogenous // unless it is the intercept or of the calendar
}

const intercept = "intercept"

// usualDueDates are days on which federal taxes and contributions have fallen due.
var usualDueDates = []int{10, 15, 20, 25}

// fixedColumns are those that follow from the dates. The trend is 1 in the sample's first period.
func (m Model) fixedColumns(t timeline) (all []column, err error) {
	add := func(group string, regressors ...calendar.Regressor) {
		for _, r := range regressors {
			all = append(all, column{name: r.Name, group: group, values: r.Values})
		}
	}
	if m.Constant {
		add("", calendar.Regressor{Name: intercept, Values: slices.Repeat([]float64{1}, len(t.periods))})
	}
	var days calendar.Days
	for i, period := range t.periods {
		days.Dates, days.Before = append(days.Dates, period.FirstDay()), append(days.Before, t.periods[max(0, i-1)].FirstDay())
	}
	due := slices.Compact(slices.Sorted(slices.Values(m.DueDates)))
	if len(due) == 0 && slices.Contains(m.Calendar, "due") {
		due = usualDueDates
	}
	if frequency := t.periods[0].Frequency(); frequency != series.Daily && (len(due) > 0 || slices.ContainsFunc(m.Calendar, func(e string) bool { return e != "trend" && e != "month" })) {
		return nil, fmt.Errorf(`the variables are %s, so calendar can have only "trend" and "month", and there can be no due_dates`, frequency)
	}
	for _, effect := range m.Calendar {
		switch effect {
		case "trend":
			add(effect, calendar.Regressor{Name: effect, Values: floats.Span(make([]float64, len(t.periods)), float64(1-t.start), float64(len(t.periods)-t.start))})
		case "month":
			add(effect, days.Months()...)
		case "day":
			add(effect, days.DaysOfMonth()...)
		case "weekday":
			add(effect, days.Weekdays(weekends(days.Dates))...)
		case "gap":
			add(effect, days.Gaps()...)
		}
	}
	for _, day := range due {
		r := days.Due(day)
		add(r.Name, r)
	}
	return all, nil
}

// weekends reports whether a series runs on them, and does not just have a stray one.
func weekends(days []series.Date) bool {
	return len(slices.DeleteFunc(slices.Clone(days), weekend)) < len(days)*6/7
}

// delayed returns the regressor as it enters.
func (e *exogenous) delayed() column {
	return column{e.name, e.name, later(e.values, e.Delay.Order), e}
}

func later(values []float64, by int) []float64 {
	return append(slices.Repeat([]float64{math.NaN()}, by), values[:len(values)-by]...)
}

// firstRow returns the first row from the given one on in which each column has begun. None may have a gap from there up to the other.
func (t timeline) firstRow(columns []column, from, to int) (int, error) {
	for _, c := range columns {
		for from < t.end && math.IsNaN(c.values[from]) {
			from++
		}
		if from >= t.end {
			return 0, fmt.Errorf("the sample is too short: %s to %s leaves no period with its lags and a value of %s; import more history, or use shorter delays",
				t.periods[t.start], t.periods[t.end-1], c.name)
		}
	}
	for _, c := range columns {
		if gap := slices.IndexFunc(c.values[from:to], math.IsNaN); gap >= 0 {
			return 0, fmt.Errorf("gap in the sample: %s has no value for the forecast or fit of %s; import it, or leave it out with start or window", c.name, t.periods[from+gap])
		}
	}
	return from, nil
}

// A dropped column is one that a design does without.
type dropped struct {
	column
	reason string
	// matters says that the forecast would differ had it been possible to estimate it.
	matters bool
}

// A design is the regression on some rows of the timeline. Its regressors are the columns, then lag 1 of each variable, lag 2 of each, and so on.
type design struct {
	timeline
	from, to, ar     int
	offered, columns []column // all, and those that are kept
	dropped          []dropped
}

// newDesign leaves out each column that is empty in the rows, or a combination of earlier ones.
func newDesign(t timeline, columns []column, from, to, ar int) design {
	d := design{timeline: t, from: from, to: to, ar: ar, offered: columns}
	var inSample, withForecast regress.Basis
	inSample.Reset(to - from)
	withForecast.Reset(len(t.periods) - from)
	for _, c := range columns {
		informs := withForecast.Add(c.values[from:])
		switch values := c.values[from:to]; {
		case inSample.Add(values):
			d.columns = append(d.columns, c)
		case floats.Norm(values, 1) == 0:
			d.dropped = append(d.dropped, dropped{c, "empty", informs})
		default:
			d.dropped = append(d.dropped, dropped{c, "collinear", informs})
		}
	}
	return d
}

// name returns that of the j-th regressor or, past those, of a variable.
func (d design) name(j int) string {
	switch n, lag := len(d.y), j-len(d.columns); {
	case lag < 0:
		return d.columns[j].name
	case lag < n*d.ar:
		return lagged.Term(1+lag, n, estimate.Variable)
	default:
		return estimate.Variable(lag % n)
	}
}

// rowsNeeded is the fewest that leave an equation some degrees of freedom beside the covariance.
func (d design) rowsNeeded(ma int) int { return len(d.columns) + len(d.y)*(d.ar+ma+1) + 5 }

func (d design) problem(ma int) (*mle.Problem, error) {
	if d.to-d.from < d.rowsNeeded(ma) {
		return nil, fmt.Errorf("the sample is too short: %s to %s has %d periods past its lags and delays, and the model needs %d; use fewer lags or regressors, an earlier start, a longer window or later origins",
			d.periods[d.start], d.periods[d.to-1], max(0, d.to-d.from), d.rowsNeeded(ma))
	}
	var x [][]float64
	for _, c := range d.columns {
		x = append(x, c.values[d.from:d.to])
	}
	lags, y := lagged.Regression(lagged.Between(d.y, d.from-d.ar, d.to), d.ar)
	p, singular := mle.NewProblem(y, append(x, lags[1:]...)) // any intercept is among the columns
	if p == nil {
		return nil, fmt.Errorf("%w: from %s to %s, %s is constant or a combination of the regressors and earlier variables; drop a variable or use fewer lags",
			regress.ErrSingular, d.periods[d.from], d.periods[d.to-1], d.name(singular))
	}
	return p, nil
}
