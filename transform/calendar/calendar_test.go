package calendar

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/vindima/vindima/internal/testkit"
)

func TestDayCountsMatchCountingEveryDay(t *testing.T) {
	for _, first := range []string{"1995-11", "1995Q3"} {
		p := testkit.Period(first)
		td, week, leap := TradingDays.Regressors(p, 100), Weekdays.Regressors(p, 100)[0], LeapYear.Regressors(p, 100)[0]
		for i, factor := range LeapFactors(p, 100) {
			var count [7]float64
			days, extra := 0.0, 0.0
			for day := p.Add(i).FirstDay(); day <= p.Add(i).LastDay(); day++ {
				count[day.Weekday()]++
				days++
				extra += map[string]float64{"02-01": -0.25, "02-29": 1}[day.String()[5:]]
			}
			for j, x := range td {
				testkit.Near(t, x.Name, x.Values[i], count[j+1]-count[time.Sunday], 0)
			}
			testkit.Near(t, "weekdays", week.Values[i], days-3.5*(count[time.Saturday]+count[time.Sunday]), 0)
			testkit.Near(t, "leap", leap.Values[i], extra, 0)
			testkit.Near(t, "leap factor", factor, days/(days-extra), 0)
		}
	}
}

// Carnival was on 28 February and 1 March 2022, and on 12 and 13 February 2024. Easter was on
// 17 April 2022 and 31 March 2024, and Corpus Christi on 16 June 2022 and 30 May 2024.
func TestHolidaysMoveBetweenMonths(t *testing.T) {
	for term, want := range map[Term][6]float64{
		Carnival: {1: 0.5, 2: -0.5}, Easter: {2: 1, 3: -1}, "easter[20]": {2: 0.8, 3: -0.8}, CorpusChristi: {4: 1, 5: -1},
	} {
		x := term.Regressors(testkit.Period("2022-01"), 36)[0].Values
		for month, change := range want {
			testkit.Near(t, fmt.Sprint(term, " in month ", month+1), x[24+month]-x[month], change, 1e-15)
		}
		var sums [12]float64
		for i, v := range term.Regressors(testkit.Period("1600-01"), 6000)[0].Values {
			sums[i%12] += v
		}
		testkit.Near(t, "the largest long-run sum", slices.Max(sums[:]), 0, 1e-10)
		if moves := term.Moves(testkit.Period("2000Q1"), 100); moves != (term.easterDays() > 0) {
			t.Errorf("%s moves between quarters: %t", term, moves)
		}
	}
	testkit.Near(t, "X-13's mean for March", Easter.Regressors(testkit.Period("2022-03"), 1)[0].Values[0], -0.266, 1e-15)
}

func TestParse(t *testing.T) {
	if got := testkit.Must(Parse("TD, easter[1] corpus-christi,easter")); !slices.Equal(got, []Term{CorpusChristi, Easter, TradingDays}) {
		t.Errorf("got %v", got)
	}
	for text, want := range map[string]string{"christmas": "carnival", "easter[26]": "easter[25]", "easter[8": "not a calendar term", "8": "not a", "td weekdays": "keep one"} {
		_, err := Parse(text)
		testkit.Fails(t, err, want)
	}
}
