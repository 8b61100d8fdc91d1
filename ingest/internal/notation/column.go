package notation

import (
	"errors"
	"slices"

	"github.com/vindima/vindima/ingest/internal/dating"
	"github.com/vindima/vindima/series"
)

// An Order says which of day and month a date has first. The zero value is unknown.
type Order uint8

// The orders.
const (
	DayFirst Order = iota + 1
	MonthFirst
)

// Proves returns the order that the label shows, as 13/02/2020 does, or 0.
func (l Label) Proves() Order { return l.proves }

// Ambiguous reports whether the label is one day or another, according to the order.
func (l Label) Ambiguous() bool { return l.either[0] != l.either[1] }

// in returns the label's period in the given order, or none if it is numbered.
func (l Label) in(order Order) series.Period {
	switch {
	case !l.Ambiguous():
		return l.period
	case order == MonthFirst:
		return series.Daily.PeriodOf(l.either[1])
	}
	return series.Daily.PeriodOf(l.either[0])
}

// MonthStarts returns the order in which every date is the first of a month, or 0,
// and whether the dates span several years. If they do, the other order would make
// a daily series that exists only in early January, so it is ruled out.
func MonthStarts(labels []Label) (order Order, severalYears bool) {
	for _, order := range []Order{DayFirst, MonthFirst} {
		if !slices.ContainsFunc(labels, func(l Label) bool {
			_, _, day := l.Rough(order).FirstDay().Civil()
			return day != 1
		}) {
			return order, slices.ContainsFunc(labels, func(l Label) bool { return l.Year() != labels[0].Year() })
		}
	}
	return 0, false
}

// ErrMonthsOrQuarters is the doubt about numbered periods that never pass 4.
var ErrMonthsOrQuarters = errors.New("the numbers never pass 4, so they may be months or quarters")

// A Reading is what is known about a column of labels.
type Reading struct {
	Order Order
	// Days is the frequency of the periods that dates stand for, and Numbers that of the
	// likes of 202001. Each is 0 to have the labels decide.
	Days, Numbers series.Frequency
}

// Settle fills in the frequencies that the labels need and r lacks.
func (r Reading) Settle(labels []Label) (_ Reading, err error) {
	var days []series.Date
	var numbers []dating.Numbered
	var named series.Frequency // of the labels that say what they are
	monthly := false
	for _, l := range labels {
		switch p := l.in(r.Order); {
		case p.IsZero():
			numbers, monthly = append(numbers, l.numbered), monthly || l.monthly
		case p.Frequency() == series.Daily:
			days = append(days, p.FirstDay())
		default:
			named = max(named, p.Frequency())
		}
	}
	if r.Numbers == 0 && len(numbers) > 0 {
		if r.Numbers = dating.Numbering(numbers); r.Numbers == 0 && !monthly {
			return r, ErrMonthsOrQuarters
		} else if r.Numbers == 0 {
			r.Numbers = series.Monthly
		}
	}
	switch {
	case r.Days != 0 || len(days) == 0:
	case named != 0 && !slices.ContainsFunc(days, func(day series.Date) bool { return named.PeriodOf(day).FirstDay() != day }):
		r.Days = named // a spreadsheet has turned some of the cells into dates
	default:
		r.Days, err = dating.Frequency(days)
	}
	return r, err
}

// Periods returns the period of each label under a settled reading, or no period for one that does not fit it.
func (r Reading) Periods(labels []Label) []series.Period {
	october := lostZeros(labels)
	periods := make([]series.Period, len(labels))
	for i, l := range labels {
		switch p := l.in(r.Order); {
		case l.trailing && october[l.numbered.Year] && r.Numbers == series.Monthly:
			periods[i] = dating.Numbered{Year: l.numbered.Year, N: 10}.Period(series.Monthly)
		case p.IsZero():
			periods[i] = l.numbered.Period(r.Numbers)
		case p.Frequency() == series.Daily && r.Days != 0:
			periods[i] = r.Days.PeriodOf(p.FirstDay())
		default:
			periods[i] = p
		}
	}
	return periods
}

// lostZeros returns the years in which the likes of 1985.1 is October: it stands
// beside 1985.09 or 1985.11, in a column that has neither 1985.10 nor 1985.2.
func lostZeros(labels []Label) map[int]bool {
	years := map[int]bool{}
	for _, l := range labels {
		switch n := l.numbered.N; {
		case n == 10 || n > 1 && !l.monthly:
			return nil
		case n == 9 || n == 11:
			years[l.numbered.Year] = true
		}
	}
	return years
}
