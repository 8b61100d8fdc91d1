// Package timetable says when a cron expression falls due, once for each slot whatever the clocks do.
package timetable

import (
	"errors"
	"fmt"
	"time"
	_ "time/tzdata" // a zone's rules must not depend on the host

	"github.com/robfig/cron/v3"
)

// A Timetable is the slots of a cron expression. Its zero value has none.
type Timetable struct {
	text string
	spec cron.Schedule
	zone *time.Location // nil unless the expression names its own
}

var parser = cron.NewParser(cron.SecondOptional | cron.Minute | cron.Hour | cron.Dom | cron.Month | cron.Dow | cron.Descriptor)

// Parse reads five fields, six with seconds first, or the likes of @daily and @every 6h.
func Parse(text string) (t Timetable, err error) {
	defer func() {
		if recover() != nil { // as the library does on a zone with nothing after it
			err = errors.New("it has no fields")
		}
		if err != nil {
			err = fmt.Errorf(`%q is no schedule: %w; write minute, hour, day, month and weekday, as in "0 20 * * *"`, text, err)
		}
	}()
	t = Timetable{text: text}
	if t.spec, err = parser.Parse(text); err != nil {
		return Timetable{}, err
	}
	if fields, ok := t.spec.(*cron.SpecSchedule); ok {
		if fields.Location != time.Local {
			t.zone = fields.Location
		}
		fields.Location = time.UTC
	}
	if t.spec.Next(time.Date(2024, 1, 1, 0, 0, 0, 0, time.UTC)).IsZero() {
		return Timetable{}, errors.New("it names a day that never comes")
	}
	return t, nil
}

func (t Timetable) String() string { return t.text }

// IsZero reports whether there is no timetable.
func (t Timetable) IsZero() bool { return t.spec == nil }

// In returns the timetable as read on the clocks of a zone, unless it has one already.
func (t Timetable) In(zone *time.Location) Timetable {
	if t.zone == nil {
		t.zone = zone
	}
	return t
}

// Next returns the first slot after a moment. The timetable must have a zone.
//
// In a zone, the library skips a slot that the clocks jump over and doubles one that they
// repeat. So it is given the wall clock as UTC, which never jumps, and each reading is placed here.
func (t Timetable) Next(after time.Time) time.Time {
	if _, isInterval := t.spec.(cron.ConstantDelaySchedule); isInterval {
		return t.spec.Next(after).In(t.zone)
	}
	for wall := wallClock(after.In(t.zone)); ; {
		if wall = t.spec.Next(wall); wall.IsZero() { // it looks five years ahead, and 29 February can be eight away
			return t.Next(after.AddDate(4, 0, 0))
		}
		if slot := firstAtOrAfter(wall, t.zone); slot.After(after) {
			return slot
		}
	}
}

func wallClock(t time.Time) time.Time {
	_, offset := t.Zone()
	return t.UTC().Add(time.Duration(offset) * time.Second)
}

// firstAtOrAfter returns the first moment at which the zone's clocks show a reading or have jumped past it.
func firstAtOrAfter(wall time.Time, zone *time.Location) time.Time {
	for from := wall.Add(-24 * time.Hour).In(zone); ; {
		moment := from.Add(max(0, wall.Sub(wallClock(from))))
		_, change := from.ZoneBounds()
		if change.IsZero() || moment.Before(change) {
			return moment
		}
		from = change
	}
}

// mostCounted bounds the work of counting slots that come every second.
const mostCounted = 100_000

// Between returns how many slots are after one moment and up to another, and the last of them.
func (t Timetable) Between(after, through time.Time) (n int, last time.Time) {
	for slot := t.Next(after); !slot.After(through) && n < mostCounted; slot = t.Next(slot) {
		n, last = n+1, slot
	}
	return n, last
}
