package source

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/vindima/vindima/ingest/internal/dating"
	"github.com/vindima/vindima/series"
)

// Number reads a value as the services write it, with a dot decimal. An empty one is NaN.
func Number(text string) (float64, error) {
	if text = strings.TrimSpace(text); text == "" {
		return math.NaN(), nil
	}
	value, err := strconv.ParseFloat(text, 64)
	if err != nil || strings.Trim(text, "0123456789.eE+-") != "" {
		return 0, fmt.Errorf("the value %.40q is not a number", text)
	}
	return value, nil
}

// JSONNumber reads a number, a string that holds one, or null. A field that is absent is an error, not a missing value.
func JSONNumber(field json.RawMessage) (float64, error) {
	var text string
	if len(field) == 0 {
		return 0, errors.New("a row has no field for its value")
	} else if json.Unmarshal(field, &text) != nil {
		text = string(field)
	}
	return Number(text)
}

// Values gathers a series from rows in any order. NaN is a row with no value.
type Values map[series.Period]float64

// Add takes a row, which may be a repeat but not a contradiction.
func (v Values) Add(p series.Period, value float64) error {
	if held, ok := v[p]; ok && cmp.Compare(held, value) != 0 {
		return fmt.Errorf("the reply has two values for %s: %v and %v", p, held, value)
	}
	v[p] = value
	return nil
}

// Series returns the values, whose periods must have one frequency.
func (v Values) Series() (series.Series, error) {
	periods := slices.SortedFunc(maps.Keys(v), series.Period.Compare)
	values := make([]float64, len(periods))
	for i, p := range periods {
		if values[i] = v[p]; p.Frequency() != periods[0].Frequency() {
			return series.Series{}, fmt.Errorf("the reply mixes frequencies: %s and %s", periods[0], p)
		}
	}
	return series.New(periods, values), nil
}

// Releases returns the releases that have a value, oldest first.
func Releases(byVintage map[series.Date]Values) ([]series.Release, error) {
	var releases []series.Release
	for _, vintage := range slices.Sorted(maps.Keys(byVintage)) {
		values, err := byVintage[vintage].Series()
		if err != nil {
			return nil, err
		}
		if values.Len() > 0 {
			releases = append(releases, series.Release{Vintage: vintage, Series: values})
		}
	}
	return releases, nil
}

// FromDays returns the series whose periods the days in v stand for. Their spacing tells the frequency.
func (c *Call) FromDays(v Values) (series.Series, error) {
	if len(v) == 0 {
		return series.Series{}, nil
	}
	var days []series.Date
	for p := range v {
		days = append(days, p.FirstDay())
	}
	frequency, err := dating.Frequency(days)
	if errors.Is(err, dating.ErrOneDate) {
		frequency, err = c.frequencyOfOne(days[0]), nil
	}
	periods := Values{}
	for i := 0; i < len(days) && err == nil; i++ {
		err = periods.Add(frequency.PeriodOf(days[i]), v[series.Daily.PeriodOf(days[i])])
	}
	if err != nil {
		return series.Series{}, err
	}
	return periods.Series()
}

// frequencyOfOne goes by what is held or, with nothing, by the longest period that begins on the day.
func (c *Call) frequencyOfOne(day series.Date) series.Frequency {
	if c.Held.Len() > 0 {
		return c.Held.Frequency()
	}
	frequency := series.Annual
	for frequency.PeriodOf(day).FirstDay() != day {
		frequency++
	}
	c.Warnings = append(c.Warnings, fmt.Sprintf("the reply has one date, %s, and is taken to be %s", day, frequency))
	return frequency
}
