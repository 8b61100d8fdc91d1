// Package balanced cuts ragged variables to a sample that has every one of them in every period.
package balanced

import (
	"fmt"
	"math"
	"slices"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/series"
)

// A Sample is variables over the periods that they have in common, with no gap.
type Sample struct {
	First, Last series.Period
	Periods     []series.Period // in daily data they need not be consecutive
	Columns     [][]float64
	// Ahead says how many periods each variable runs past Last. A model forecasts
	// through those before it reaches the steps asked for.
	Ahead []int
}

// Len returns the number of periods.
func (s Sample) Len() int { return len(s.Columns[0]) }

// TooShort is the error for a sample of fewer periods than a model needs.
func (s Sample) TooShort(needed int) error {
	return fmt.Errorf("the sample is too short: %s to %s has %d periods and the model needs %d; use fewer lags, an earlier start, a longer window or later origins",
		s.First, s.Last, s.Len(), needed)
}

// All returns the place of each of the problem's variables.
func All(p estimate.Problem) []int {
	variables := make([]int, len(p.Variables))
	for i := range variables {
		variables[i] = i
	}
	return variables
}

// Cut takes the given variables of the problem, or all if none is given, over their
// latest common periods: as many as the window, or all if that is 0.
func Cut(p estimate.Problem, window int, variables ...int) (Sample, error) {
	if len(variables) == 0 {
		variables = All(p)
	}
	lead := p.Variables[variables[0]]
	from, to := series.Date(math.MinInt32), series.Date(math.MaxInt32)
	for _, v := range variables {
		x := p.Variables[v]
		if x.Len() == 0 {
			return Sample{}, fmt.Errorf("the sample is too short: %s has no values; use an earlier start or later origins", estimate.Variable(v))
		}
		if x.Frequency() != lead.Frequency() {
			return Sample{}, fmt.Errorf("mixed frequencies: %s is %s and %s is %s; convert one with %s(x, \"mean\") or the like",
				estimate.Variable(variables[0]), lead.Frequency(), estimate.Variable(v), x.Frequency(), min(lead.Frequency(), x.Frequency()))
		}
		from, to = max(from, x.First().FirstDay()), min(to, x.Last().LastDay())
	}
	periods := commonPeriods(p, variables, from, to)
	if len(periods) == 0 {
		return Sample{}, fmt.Errorf("the sample is too short: the %d variables have no period in common; import more of their history", len(variables))
	}
	if window > 0 {
		periods = periods[max(0, len(periods)-window):]
	}
	s := Sample{First: periods[0], Last: periods[len(periods)-1], Periods: periods}
	for _, v := range variables {
		x := p.Variables[v]
		column := make([]float64, len(periods))
		for t, period := range periods {
			var ok bool
			if column[t], ok = x.At(period); !ok {
				return Sample{}, fmt.Errorf("gap in the sample: %s has no value for %s; import it, or leave it out with start or window", estimate.Variable(v), period)
			}
		}
		s.Columns = append(s.Columns, column)
		s.Ahead = append(s.Ahead, x.Through(s.Last.LastDay()).StepsThrough(x.Last().LastDay()))
	}
	return s, nil
}

// commonPeriods returns the periods between two days that every variable has or
// should have. Only daily series can differ in that, by a weekend's value.
func commonPeriods(p estimate.Problem, variables []int, from, to series.Date) []series.Period {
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
