package estimate

import (
	"fmt"
	"math"
	"slices"

	"github.com/vindima/vindima/series"
)

// Window is the option, common to the families, that rolls the sample.
type Window struct {
	// Window is the most periods that a model sees, lags included; 0 for all.
	Window int `json:"window"`
}

// Validate implements part of [Model].
func (w Window) Validate() error {
	if w.Window < 0 {
		return &OptionError{"window", "is a number of periods and cannot be negative"}
	}
	return nil
}

// A Sample is variables over the periods that they have in common, with no gap.
type Sample struct {
	First, Last series.Period
	Columns     [][]float64
	// Ahead says how many periods each variable runs past Last. A model forecasts
	// through those before it reaches the steps asked for.
	Ahead []int
}

// Len returns the number of periods.
func (s Sample) Len() int { return len(s.Columns[0]) }

// Balance cuts the given variables of the problem to their common periods, and those to the window.
func (w Window) Balance(p Problem, variables ...int) (Sample, error) {
	lead := p.Variables[variables[0]]
	from, to := series.Date(math.MinInt32), series.Date(math.MaxInt32)
	for _, v := range variables {
		x := p.Variables[v]
		if x.Len() == 0 {
			return Sample{}, fmt.Errorf("the sample is too short: %s has no values; use an earlier start or later origins", Variable(v))
		}
		if x.Frequency() != lead.Frequency() {
			return Sample{}, fmt.Errorf("mixed frequencies: %s is %s and %s is %s; convert one with %s(x, \"mean\") or the like",
				Variable(variables[0]), lead.Frequency(), Variable(v), x.Frequency(), min(lead.Frequency(), x.Frequency()))
		}
		from, to = max(from, x.First().FirstDay()), min(to, x.Last().LastDay())
	}
	periods := commonPeriods(p, variables, from, to)
	if len(periods) == 0 {
		return Sample{}, fmt.Errorf("the sample is too short: the %d variables have no period in common; import more of their history", len(variables))
	}
	if w.Window > 0 {
		periods = periods[max(0, len(periods)-w.Window):]
	}
	s := Sample{First: periods[0], Last: periods[len(periods)-1]}
	for _, v := range variables {
		x := p.Variables[v]
		column := make([]float64, len(periods))
		for t, period := range periods {
			var ok bool
			if column[t], ok = x.At(period); !ok {
				return Sample{}, fmt.Errorf("gap in the sample: %s has no value for %s; import it, or leave it out with start or window", Variable(v), period)
			}
		}
		s.Columns = append(s.Columns, column)
		s.Ahead = append(s.Ahead, x.Through(s.Last.LastDay()).StepsThrough(x.Last().LastDay()))
	}
	return s, nil
}

// commonPeriods returns the periods between two days that every variable has or
// should have. Only daily series can differ in that, by a weekend's value.
func commonPeriods(p Problem, variables []int, from, to series.Date) []series.Period {
	var common []series.Period
	for i, v := range variables {
		x := p.Variables[v]
		grid, _ := x.Grid(0)
		if i == 0 {
			first, last := x.Frequency().PeriodOf(from), x.Frequency().PeriodOf(to)
			common = slices.DeleteFunc(grid, func(q series.Period) bool { return q.Compare(first) < 0 || q.Compare(last) > 0 })
		} else if x.Frequency() == series.Daily {
			common = slices.DeleteFunc(common, func(q series.Period) bool {
				_, found := slices.BinarySearchFunc(grid, q, series.Period.Compare)
				return !found
			})
		}
	}
	return common
}
