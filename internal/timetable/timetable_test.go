package timetable_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/internal/timetable"
)

var saoPaulo = testkit.Must(time.LoadLocation("America/Sao_Paulo"))

func TestSlotsAcrossClockChanges(t *testing.T) {
	for _, c := range []struct{ cron, after, want string }{
		// On 2018-11-04 the clocks went from 23:59:59 to 01:00.
		{"0 0 * * *", "2018-11-02T12:00:00-03:00", "03T00:00-03 04T01:00-02 05T00:00-02"},
		{"30 0 * * *", "2018-11-03T12:00:00-03:00", "04T01:00-02 05T00:30-02 06T00:30-02"},
		{"0 20 * * *", "2018-11-03T12:00:00-03:00", "03T20:00-03 04T20:00-02 05T20:00-02"},
		{"*/30 * * * *", "2018-11-03T23:10:00-03:00", "03T23:30-03 04T01:00-02 04T01:30-02"},
		{"0 12 4 11 *", "2018-11-01T00:00:00-03:00", "04T12:00-02 04T12:00-03 04T12:00-03"},
		// On 2019-02-16 they showed 23:00 to 23:59 twice.
		{"30 23 * * *", "2019-02-16T12:00:00-02:00", "16T23:30-02 17T23:30-03 18T23:30-03"},
		{"30 23 * * *", "2019-02-16T23:10:00-03:00", "17T23:30-03 18T23:30-03 19T23:30-03"},
		{"@daily", "2019-02-16T12:00:00-02:00", "17T00:00-03 18T00:00-03 19T00:00-03"},
		{"@every 12h", "2019-02-16T12:00:00-02:00", "16T23:00-03 17T11:00-03 17T23:00-03"},
		{"CRON_TZ=UTC 0 0 29 2 *", "2096-03-01T00:00:00Z", "29T00:00+00 29T00:00+00 29T00:00+00"},
	} {
		schedule, moment := testkit.Must(timetable.Parse(c.cron)).In(saoPaulo), testkit.Must(time.Parse(time.RFC3339, c.after))
		var slots []string
		for range 3 {
			moment = schedule.Next(moment)
			slots = append(slots, moment.Format("02T15:04-07"))
		}
		if got := strings.Join(slots, " "); got != c.want {
			t.Errorf("%s after %s: got %s, want %s", c.cron, c.after, got, c.want)
		}
	}
}

func TestDailyScheduleHasOneSlotOnEachDayOfAYear(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		zone := testkit.Must(time.LoadLocation(rapid.SampledFrom([]string{"America/Sao_Paulo", "Europe/Lisbon", "Australia/Lord_Howe"}).Draw(t, "zone")))
		hour, minute := rapid.SampledFrom([]int{0, 1, 2, 20, 23}).Draw(t, "hour"), rapid.IntRange(0, 59).Draw(t, "minute")
		schedule := testkit.Must(timetable.Parse(fmt.Sprintf("%d %d * * *", minute, hour))).In(zone)
		slot := time.Date(rapid.IntRange(2000, 2019).Draw(t, "year"), 1, 1, 0, 0, -1, 0, zone)
		for day := 1; day <= 365; day++ {
			if slot = schedule.Next(slot); slot.YearDay() != day {
				t.Fatalf("slot %d is %s", day, slot)
			}
		}
	})
}

func TestMistakes(t *testing.T) {
	for _, text := range []string{"", "every evening", "61 * * * *", "0 0 30 2 *", "TZ=UTC", "CRON_TZ=Nowhere 0 0 * * *"} {
		_, err := timetable.Parse(text)
		testkit.Fails(t, err, "is no schedule")
	}
}
