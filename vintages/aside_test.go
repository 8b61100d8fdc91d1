package vintages

import (
	"fmt"
	"testing"

	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/series"
)

func (s *Store) wantPending(t *testing.T, want string) {
	t.Helper()
	if got := fmt.Sprint(testkit.Must(s.Pending(t.Context()))); got != want {
		t.Errorf("pending: got %s, want %s", got, want)
	}
}

func TestAsideCountsFromItsOwnDayOnceAccepted(t *testing.T) {
	s := openStore(t)
	s.add(t, batch(Fetch, "a", gdp("2020-09-01", 1, 2)))
	s.add(t, batch(Aside, "b", gdp("2020-09-02", 3)))
	s.add(t, batch(Aside, "c", gdp("2020-09-03", 4)))
	s.wantView(t, "2020-09-03", "2020Q1=1 2020Q2=2")
	before := testkit.Must(s.Snapshot(t.Context(), nil))

	testkit.Fails(t, s.Accept(t.Context(), noon, 2, 1), "entry 1 is not kept aside")
	s.wantPending(t, "[{2 gdp 2020-09-02  false} {3 gdp 2020-09-03  false}]")
	testkit.Must(0, s.Accept(t.Context(), noon, 2))
	testkit.Fails(t, s.Accept(t.Context(), noon, 2), "entry 2 is not kept aside")
	s.wantView(t, "2020-09-01", "2020Q1=1 2020Q2=2")
	s.wantView(t, "2020-09-03", "2020Q1=3")
	if view := testkit.Must(before.AsOf(t.Context(), "gdp", testkit.Day("2020-09-03"))); view.Series.Len() != 2 {
		t.Error("the acceptance changed an earlier snapshot")
	}

	s.wantPending(t, "[{3 gdp 2020-09-03  false}]")
	s.add(t, batch(Fetch, "d", gdp("2020-09-04", 5)))
	s.wantPending(t, "[{3 gdp 2020-09-03  true}]")
	testkit.Must(s.Retract(t.Context(), 3, "", noon))
	s.wantPending(t, "[]")
	if n, _, err := s.Verify(t.Context()); n != 6 || err != nil {
		t.Fatalf("%d entries, %v", n, err)
	}
	testkit.Must(s.db.Exec("DROP TRIGGER asides_no_update; UPDATE asides SET vintage = '2020-01-01'"))
	_, _, err := s.Verify(t.Context())
	testkit.Fails(t, err, "entry 2")
}

func TestViewsNeverMixFrequencies(t *testing.T) {
	s := openStore(t)
	monthly := func(day string) series.Release {
		return series.Release{Name: "gdp", Vintage: testkit.Day(day), Series: testkit.Series("2020-06", 7, 8)}
	}
	s.add(t, batch(Fetch, "a", gdp("2020-07-10", 1, 2)))
	s.add(t, batch(Aside, "b", monthly("2020-09-01")))
	testkit.Must(0, s.Accept(t.Context(), noon, 2))
	s.add(t, batch(Fetch, "c", monthly("2020-09-02")))
	s.add(t, batch(Import, "d", gdp("2020-04-10", 1)))
	_, err := s.Append(t.Context(), noon, batch(Import, "e", gdp("2020-05-10", 1), gdp("2020-10-10", 1)))
	testkit.Fails(t, err, "mixed frequencies")

	snapshot := testkit.Must(s.Snapshot(t.Context(), map[string]Rule{"gdp": {Delay: 1, HasDelay: true, NeverRevised: true, Backcast: true}}))
	for day, want := range map[string]string{"2020-08-20": "2020Q1=1 2020Q2=2", "2020-09-01": "2020-06=7 2020-07=8"} {
		if got := testkit.Format(testkit.Must(snapshot.AsOf(t.Context(), "gdp", testkit.Day(day))).Series); got != want {
			t.Errorf("as of %s: got %s, want %s", day, got, want)
		}
	}
	if got := fmt.Sprint(testkit.Must(snapshot.ChangeDays(t.Context(), "gdp"))); got != "[2020-04-01 2020-04-10 2020-07-01 2020-07-10 2020-09-01]" {
		t.Errorf("the view changes on %s", got)
	}
}

func TestRehearsalStoresNothing(t *testing.T) {
	s := openStore(t)
	receipts := testkit.Must(s.Rehearse(t.Context(), noon, batch(Import, "a", gdp("2020-09-01", 1))))
	if receipts[0].New != 1 || s.count("entries")+s.count("payloads")+s.count("blocks") != 0 {
		t.Errorf("got %+v, and %d entries", receipts, s.count("entries"))
	}
}
