// Package series holds the values that every other package speaks in: dates,
// periods, series, releases and forecast densities.
package series

import (
	"fmt"
	"sync"
	"time"
	_ "time/tzdata" // São Paulo's rules must not depend on the host
)

// A Date is a civil day, counted from 1970-01-01.
type Date int32

const secondsPerDay = 24 * 60 * 60

// NewDate returns the given day, normalised as [time.Date] does.
func NewDate(year, month, day int) Date {
	return Date(time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC).Unix() / secondsPerDay)
}

// ParseDate reads a day written as 2015-03-31.
func ParseDate(text string) (Date, error) {
	t, err := time.Parse(time.DateOnly, text)
	if err != nil || t.Year() < firstYear {
		return 0, fmt.Errorf("%q is not a date; write it as 2015-03-31", text)
	}
	return Date(t.Unix() / secondsPerDay), nil
}

var saoPaulo = sync.OnceValue(func() *time.Location {
	zone, err := time.LoadLocation("America/Sao_Paulo")
	if err != nil {
		panic(err) // the zone data is embedded
	}
	return zone
})

// DateOf returns the day in São Paulo at the moment t.
func DateOf(t time.Time) Date {
	year, month, day := t.In(saoPaulo()).Date()
	return NewDate(year, int(month), day)
}

// Civil returns the year, the month (1 to 12) and the day of the month.
func (d Date) Civil() (year, month, day int) {
	year, m, day := d.midnight().Date()
	return year, int(m), day
}

// Weekday returns the day of the week.
func (d Date) Weekday() time.Weekday {
	return time.Weekday((int(d)%7 + 7 + int(time.Thursday)) % 7)
}

func (d Date) String() string { return d.midnight().Format(time.DateOnly) }

func (d Date) midnight() time.Time { return time.Unix(int64(d)*secondsPerDay, 0).UTC() }
