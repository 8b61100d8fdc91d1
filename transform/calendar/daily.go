package calendar

import (
	"fmt"

	"github.com/vindima/vindima/series"
)

// Days are the consecutive days of a daily series. Each follows its Before, the one before it on that series' calendar.
type Days struct{ Dates, Before []series.Date }

// dummies has one for each value of level but those named "".
func (d Days) dummies(names []string, level func(t int) int) (all []Regressor) {
	at := make([]int, len(names))
	for i, name := range names {
		if at[i] = -1; name != "" {
			at[i], all = len(all), append(all, Regressor{name, make([]float64, len(d.Dates))})
		}
	}
	for t := range d.Dates {
		if i := at[level(t)]; i >= 0 {
			all[i].Values[t] = 1
		}
	}
	return all
}

// numbered names the levels from 2 on, so that the first is the base.
func numbered(word string, last int) []string {
	names := make([]string, last+1)
	for i := 2; i <= last; i++ {
		names[i] = fmt.Sprint(word, " ", i)
	}
	return names
}

// Months are dummies for February to December.
func (d Days) Months() []Regressor {
	return d.dummies(numbered("month", 12), func(t int) int {
		_, month, _ := d.Dates[t].Civil()
		return month
	})
}

// DaysOfMonth are dummies for the 2nd to the 31st.
func (d Days) DaysOfMonth() []Regressor {
	return d.dummies(numbered("day", 31), func(t int) int {
		_, _, day := d.Dates[t].Civil()
		return day
	})
}

// Weekdays are dummies for Tuesday to Friday and, if asked, for the weekend.
func (d Days) Weekdays(weekend bool) []Regressor {
	names := []string{"", "", "tuesday", "wednesday", "thursday", "friday", ""}
	if weekend {
		names[0], names[6] = "sunday", "saturday"
	}
	return d.dummies(names, func(t int) int { return int(d.Dates[t].Weekday()) })
}

// Gaps are dummies for 2, 3, 4, and 5 or more days since the day before.
func (d Days) Gaps() []Regressor {
	return d.dummies(numbered("gap", 5), func(t int) int { return min(5, int(d.Dates[t]-d.Before[t])) })
}

// Due is 1 on the first of the days that is on or after that day of a month, or its last day if it is shorter.
func (d Days) Due(day int) Regressor {
	due := Regressor{fmt.Sprint("due ", day), make([]float64, len(d.Dates))}
	for t, date := range d.Dates {
		for passed := d.Before[t] + 1; passed <= date; passed++ {
			month := series.Monthly.PeriodOf(passed)
			if passed == min(month.FirstDay()+series.Date(day-1), month.LastDay()) {
				due.Values[t] = 1
			}
		}
	}
	return due
}
