package calendar

import (
	"sync"

	"github.com/vindima/vindima/series"
)

// eachPeriod calls visit with the first day and the length of each of n periods.
func eachPeriod(first series.Period, n int, visit func(t int, day series.Date, days int)) {
	day := first.FirstDay()
	for t := range n {
		next := first.Add(t + 1).FirstDay()
		visit(t, day, int(next-day))
		day = next
	}
}

// tradingDays are the contrasts of Bell and Hillmer (1983).
func tradingDays(first series.Period, n int) []Regressor {
	var all []Regressor
	for _, name := range []string{"monday", "tuesday", "wednesday", "thursday", "friday", "saturday"} {
		all = append(all, Regressor{name, make([]float64, n)})
	}
	eachPeriod(first, n, func(t int, day series.Date, days int) {
		var spare [7]float64 // the days left over from whole weeks, from Sunday
		for i := range series.Date(days % 7) {
			spare[(day + i).Weekday()] = 1
		}
		for i, x := range all {
			x.Values[t] = spare[i+1] - spare[0]
		}
	})
	return all
}

func weekdays(first series.Period, n int) []float64 {
	values := make([]float64, n)
	for i, x := range tradingDays(first, n) {
		for t, v := range x.Values {
			values[t] += v * [...]float64{1, 1, 1, 1, 1, -2.5}[i]
		}
	}
	return values
}

// meanLength returns the long-run number of days of a period that has the given number.
func meanLength(p series.Period, days int) float64 {
	perYear := p.Frequency().PerYear()
	switch {
	case p.Index()%perYear != perYear/12: // February lies elsewhere
		return float64(days)
	case p.Frequency() == series.Monthly:
		return 28.25
	}
	return 90.25
}

func leapYear(first series.Period, n int) []float64 {
	values := make([]float64, n)
	eachPeriod(first, n, func(t int, _ series.Date, days int) { values[t] = float64(days) - meanLength(first.Add(t), days) })
	return values
}

// LeapFactors returns the length of each of n months or quarters over its long-run
// mean. That is the effect of [LeapYear] on a flow that is the same every day.
func LeapFactors(first series.Period, n int) []float64 {
	values := make([]float64, n)
	eachPeriod(first, n, func(t int, _ series.Date, days int) { values[t] = float64(days) / meanLength(first.Add(t), days) })
	return values
}

// A holiday is a run of days that starts a given number of days after Easter Sunday.
type holiday struct{ start, days int }

// count returns how many of the holiday's days fall in each month or quarter of the year.
func (h holiday) count(easter series.Date, perYear int) (days [12]int) {
	for i := range h.days {
		_, month, _ := (easter + series.Date(h.start+i)).Civil()
		days[(month-1)*perYear/12]++
	}
	return days
}

// The long-run means are those of 1600 to 2099, as in X-13ARIMA-SEATS.
const firstYear, years = 1600, 500

// easterDates counts the years in which Easter falls on each day from 22 March.
var easterDates = sync.OnceValue(func() (counts [35]int) {
	for year := firstYear; year < firstYear+years; year++ {
		counts[series.Easter(year)-series.NewDate(year, 3, 22)]++
	}
	return counts
})

// regressor returns the share of the holiday that falls in each period, less its long-run mean.
func (h holiday) regressor(first series.Period, n int) []float64 {
	perYear := first.Frequency().PerYear()
	var total, days [12]int
	for i, times := range easterDates() {
		// Any year serves: no holiday reaches January, so February's length does not matter.
		for season, count := range h.count(series.NewDate(firstYear, 3, 22+i), perYear) {
			total[season] += times * count
		}
	}
	values := make([]float64, n)
	for t := range values {
		year, season := (first.Index()+t)/perYear, (first.Index()+t)%perYear
		if t == 0 || season == 0 {
			days = h.count(series.Easter(year), perYear)
		}
		values[t] = float64(years*days[season]-total[season]) / float64(years*h.days)
	}
	return values
}
