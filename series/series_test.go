package series_test

import (
	"fmt"
	"math"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/series"
)

func TestPeriodsRoundTripAndTileTheCalendar(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		day := series.Date(rapid.IntRange(-300_000, 2_000_000).Draw(t, "day"))
		moment := time.Unix(int64(day)*86400, 0).UTC()
		if y, m, d := day.Civil(); y != moment.Year() || m != int(moment.Month()) || d != moment.Day() ||
			day.Weekday() != moment.Weekday() || series.NewDate(y, m, d) != day {
			t.Fatalf("day %d is %s, not %s", day, day, moment)
		}
		for f := series.Annual; f <= series.Daily; f++ {
			p := f.PeriodOf(day)
			if p.FirstDay() > day || p.LastDay() < day || f.PeriodOf(p.LastDay()+1) != p.Add(1) || testkit.Period(p.String()) != p {
				t.Fatalf("%s, from %s to %s, for the day %s", p, p.FirstDay(), p.LastDay(), day)
			}
		}
	})
}

func TestMalformedPeriodsAreRefused(t *testing.T) {
	for _, text := range []string{"", "15", "2015Q0", "2015Q5", "2015-13", "2015-3", "2015-02-29", "201503", "0015", "2015-03-31T00", "+201"} {
		if p, err := series.ParsePeriod(text); err == nil {
			t.Errorf("%q was read as %s", text, p)
		}
	}
}

func TestVintageOfAMonthOrQuarterIsItsLastDay(t *testing.T) {
	for label, want := range map[string]string{"2016-02": "2016-02-29", "2015Q2": "2015-06-30", "2015-05-29": "2015-05-29"} {
		if got := testkit.Must(series.ParseVintage(label)).LastDay().String(); got != want {
			t.Errorf("%s counts from %s, want %s", label, got, want)
		}
	}
}

func TestDateOfIsInSaoPaulo(t *testing.T) {
	for moment, want := range map[string]string{
		"2024-03-02T02:59:59Z": "2024-03-01", "2024-03-02T03:00:00Z": "2024-03-02",
		"2018-12-02T02:00:00Z": "2018-12-02", // summer time
	} {
		if got := series.DateOf(testkit.Must(time.Parse(time.RFC3339, moment))).String(); got != want {
			t.Errorf("%s falls on %s, want %s", moment, got, want)
		}
	}
}

func TestBusinessDaysAreANBIMAs(t *testing.T) {
	holidays := map[series.Date]bool{}
	for _, row := range testkit.ReadCSV(testkit.Shared(t, "data/brazil/holidays.csv")) {
		holidays[testkit.Day(row["date"])] = true
	}
	for day := testkit.Day("2001-01-01"); day <= testkit.Day("2079-01-01"); day++ {
		want := !holidays[day] && day.Weekday() != time.Saturday && day.Weekday() != time.Sunday
		if day.IsBusinessDay() != want {
			t.Errorf("%s: business day is %t, want %t", day, !want, want)
		}
	}
}

func TestDailySeriesStepsByItsOwnCalendar(t *testing.T) {
	days := func(texts ...string) series.Series {
		var periods []series.Period
		for _, text := range texts {
			periods = append(periods, testkit.Period(text))
		}
		return series.New(periods, make([]float64, len(periods)))
	}
	for _, c := range []struct {
		name string
		s    series.Series
		want string
	}{
		{"Carnival is skipped", days("2015-02-11", "2015-02-13"), "[2015-02-11 2015-02-12 2015-02-13 2015-02-18] [0 NaN 0 NaN]"},
		{"a stray Saturday", days("2016-12-16", "2016-12-17", "2016-12-19"), "[2016-12-16 2016-12-17 2016-12-19 2016-12-20] [0 0 0 NaN]"},
		{"every day", days("2016-12-17", "2016-12-18", "2016-12-20"), "[2016-12-17 2016-12-18 2016-12-19 2016-12-20 2016-12-21] [0 0 NaN 0 NaN]"},
	} {
		if got := fmt.Sprint(c.s.Grid(1)); got != c.want {
			t.Errorf("%s: got %s, want %s", c.name, got, c.want)
		}
	}
}

func TestDigestTellsPeriodsAndValuesApart(t *testing.T) {
	base := testkit.Series("2015Q1", 0, 1).Digest()
	if testkit.Series("2015Q1", math.Copysign(0, -1), 1).Digest() != base {
		t.Error("−0 and 0 differ")
	}
	for _, other := range []series.Series{testkit.Series("2015Q2", 0, 1), testkit.Series("2015Q1", 0, math.Nextafter(1, 2)), testkit.Series("2015Q1", 0, math.NaN(), 1)} {
		if other.Digest() == base {
			t.Errorf("%s has the same digest", testkit.Format(other))
		}
	}
}

func ExampleCompare() {
	before := testkit.Series("2021Q1", 1.2, 0.4, 0.7) // invented figures
	after := testkit.Series("2021Q2", 0.4, 0.9, 1.1)
	fmt.Printf("%+v\n", series.Compare(before, after))
	// Output: {Added:[2021Q4] Changed:[2021Q3] Withdrawn:[2021Q1] Unchanged:[2021Q2]}
}
