// Package dating holds the rules about time that fetching and importing share.
package dating

import (
	"errors"
	"slices"

	"github.com/vindima/vindima/series"
)

// Closed keeps the values that can have been observed by the day: none dated
// later, and no month, quarter or year that is still running.
func Closed(s series.Series, day series.Date) series.Series {
	if s.Frequency() == series.Daily {
		return s.Through(day)
	}
	return s.Through(day - 1)
}

// Monday returns the day on which the week of the given day begins.
func Monday(day series.Date) series.Date { return day - series.Date((day.Weekday()+6)%7) }

// FocusPublication returns the day on which BCB publishes the Focus survey of
// the given day: the first business day of the next week.
func FocusPublication(survey series.Date) series.Date { return businessDay(Monday(survey)+7, 1) }

func businessDay(day, step series.Date) series.Date {
	for !day.IsBusinessDay() {
		day += step
	}
	return day
}

// The doubts that [Frequency] can have.
var (
	ErrOneDate   = errors.New("one date does not tell a day from a month, a quarter or a year")
	ErrHalfYears = errors.New("the dates are six months apart, and a half-year is no period here")
)

// Frequency returns the frequency of the periods that the days stand for. A
// longer period than a day is named by the first or the last day, or business
// day, of one of its months, in the same way throughout.
func Frequency(days []series.Date) (series.Frequency, error) {
	marks := []func(month series.Period) series.Date{
		series.Period.FirstDay,
		series.Period.LastDay,
		func(month series.Period) series.Date { return businessDay(month.FirstDay(), 1) },
		func(month series.Period) series.Date { return businessDay(month.LastDay(), -1) },
	}
	way := slices.IndexFunc(marks, func(mark func(series.Period) series.Date) bool {
		return !slices.ContainsFunc(days, func(day series.Date) bool { return mark(series.Monthly.PeriodOf(day)) != day })
	})
	if way < 0 {
		return series.Daily, nil
	}
	step := 0 // the greatest common divisor of the months between the days
	for _, day := range days {
		for gap := series.Monthly.PeriodOf(day).Index() - series.Monthly.PeriodOf(days[0]).Index(); gap != 0; {
			step, gap = gap, step%gap
		}
	}
	switch {
	case step == 0 && way > 1:
		return series.Daily, nil
	case step == 0:
		return 0, ErrOneDate
	case step%12 == 0:
		return series.Annual, nil
	case step%6 == 0:
		return 0, ErrHalfYears
	case step%3 == 0:
		return series.Quarterly, nil
	}
	return series.Monthly, nil
}

// A Numbered is the n-th month or quarter of a year.
type Numbered struct{ Year, N int }

// Period returns the month or the quarter, or no period if a year has no such one.
func (x Numbered) Period(f series.Frequency) series.Period {
	if f != series.Monthly && f != series.Quarterly || x.N < 1 || x.N > f.PerYear() {
		return series.Period{}
	}
	return f.Period(x.Year*f.PerYear() + x.N - 1)
}

// Numbering tells months from quarters: a number over 4 is a month, and a 4 that
// the next year's 1 follows is a quarter. It returns 0 if neither occurs.
func Numbering(all []Numbered) series.Frequency {
	seen := map[Numbered]bool{}
	for _, x := range all {
		if seen[x] = true; x.N > 4 {
			return series.Monthly
		}
	}
	if slices.ContainsFunc(all, func(x Numbered) bool { return x.N == 4 && seen[Numbered{x.Year + 1, 1}] }) {
		return series.Quarterly
	}
	return 0
}
