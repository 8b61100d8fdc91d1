package schedules

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/vindima/vindima/internal/backups"
	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/internal/workspace"
)

func TestOneRunForEachSlotThroughTheMissingMidnight(t *testing.T) {
	t.Parallel() // it waits out a lock
	r := newRig(t, "2018-11-02 12:00", `schedule.cron = "0 0 * * *"`)
	r.serveUntil(moment("2018-11-04 12:00"))
	r.stop() // a restart repeats nothing
	r.serveUntil(moment("2018-11-05 12:00"))
	r.wantRuns("11-02 12:00 catch-up done", "11-03 00:00 scheduled done", "11-04 01:00 scheduled done", "11-05 00:00 scheduled done")

	_, err := Service{Dir: r.dir}.start(t.Context())
	testkit.Fails(t, err, "another vindima is running")
}

func TestDowntimeIsCaughtUpOnceUnderTheTrueDate(t *testing.T) {
	r := newRig(t, "2018-10-10 20:00", "")
	r.serveUntil(moment("2018-10-11 22:00"))
	r.stop()
	r.set("2018-10-15 09:30")
	if s := r.status(); s.Overdue.IsZero() || s.Working() {
		t.Errorf("four days down, the status is %+v", s)
	}
	r.serveUntil(moment("2018-10-15 22:00"))
	r.wantRuns("10-10 20:00 catch-up done", "10-11 20:00 scheduled done", "10-15 09:30 catch-up done", "10-15 20:00 scheduled done")
	if s := r.status(); fmt.Sprint(s.Gaps) != "[2018-10-12 2018-10-13 2018-10-14]" || s.NeedsAttention() || r.reports()[2].Missed != 3 || !s.Next.Equal(moment("2018-10-16 20:00")) {
		t.Errorf("the status is %+v", s.Items())
	}
	r.open(func(w *workspace.Workspace) {
		var days []string
		for _, v := range testkit.Must(testkit.Must(w.Snapshot(t.Context())).Vintages(t.Context(), "a")) {
			days = append(days, v.Day.String())
		}
		if fmt.Sprint(days) != "[2018-10-10 2018-10-11 2018-10-15]" {
			t.Errorf("the vintages are %v", days)
		}
	})
}

func TestFailedSeriesAreRetriedTheSameNight(t *testing.T) {
	r := newRig(t, "2018-11-09 20:00", "")
	r.write("studies/s.toml", studyText(`releases_of = "a"`))
	r.serveUntil(moment("2018-11-10 12:00"))
	r.release("1", 150)
	r.fail("1")
	r.serveUntil(moment("2018-11-10 21:30"))
	if s := r.status(); len(s.Failed) != 1 || !s.NeedsAttention() {
		t.Errorf("the status is %+v", s.Items())
	}
	r.fail()
	r.serveUntil(moment("2018-11-11 12:00"))
	if s := r.status(); s.NeedsAttention() || len(r.reports()[3].Series) != 1 || !strings.Contains(r.read("out/s/forecasts.csv"), "2018-11-10,2018-11,1,") {
		t.Errorf("the status is %+v", s.Items())
	}
	r.fail("2")
	r.serveUntil(moment("2018-11-11 21:30"))
	r.stop() // a restart forgets none of them
	r.serveUntil(moment("2018-11-12 12:00"))
	r.wantRuns("11-09 20:00 catch-up done s", "11-10 20:00 scheduled partial s", "11-10 21:00 retry partial", "11-10 22:00 retry done s",
		"11-11 20:00 scheduled partial s", "11-11 21:00 retry partial", "11-11 22:00 retry partial", "11-11 23:00 retry partial")
}

func TestStudysOwnScheduleAndMistakesWhileServing(t *testing.T) {
	r := newRig(t, "2018-10-11 20:00", "")
	r.write("studies/nightly.toml", studyText(`every = "day"`))
	r.write("studies/weekly.toml", "schedule = \"0 9 * * FRI\"\n"+studyText(`every = "day"`))
	r.serveUntil(moment("2018-10-13 12:00"))
	r.write("studies/broken.toml", "horizon = 1")
	r.serveUntil(moment("2018-10-14 12:00"))
	settings := r.read("vindima.toml")
	r.write("vindima.toml", "[shedule]")
	r.serveUntil(moment("2018-10-14 20:30"))
	r.write("vindima.toml", settings)
	r.serveUntil(moment("2018-10-15 12:00"))
	r.wantRuns("10-11 20:00 catch-up done nightly weekly", "10-12 09:00 scheduled done weekly", "10-12 20:00 scheduled done nightly",
		"10-13 20:00 scheduled partial broken nightly", "10-14 21:00 retry partial broken nightly")
	if logs := r.logs.String(); !strings.Contains(logs, `"level":"ERROR"`) || !strings.Contains(logs, `did you mean \"schedule\"`) {
		t.Errorf("the logs are %s", logs)
	}
}

func TestFetchingDoesNotWaitBehindABackfill(t *testing.T) {
	t.Parallel() // it waits out a lock
	r := newRig(t, "2018-11-09 20:00", "")
	r.write("studies/s.toml", studyText(`every = "day"`))
	unlock := testkit.Must(workspace.Computing.Take(t.Context(), r.dir)) // as a backfill of days would
	r.tick()
	r.release("1", 150)
	r.set("2018-11-10 20:00")
	r.tick()
	r.release("2", 3)
	_, err := Run{Dir: r.dir, Fetch: true, Backfill: true, Publish: true, Now: r.clock}.Once(t.Context())
	if !errors.Is(err, workspace.ErrBusy) {
		t.Errorf("a run by hand gave %v", err)
	}
	r.open(func(w *workspace.Workspace) {
		for _, view := range testkit.Must(testkit.Must(w.Snapshot(t.Context())).Panel(t.Context(), []string{"a", "b"}, r.today())) {
			if view.Series.Last().String() != "2018-10" {
				t.Errorf("while the backfill lasts, a series ends at %s", view.Series.Last())
			}
		}
	})
	if s := r.status(); s.Current == nil || s.Current.ID != 2 {
		t.Errorf("the status is %+v", s.Items())
	}
	testkit.Must(0, unlock())
	r.daemon.land()
	r.wantRuns("11-09 20:00 catch-up overtaken", "11-10 20:00 scheduled done s", "11-10 20:00 manual failed")
	if rows := testkit.ReadCSV(filepath.Join(r.dir, "out/s/forecasts.csv")); rows[len(rows)-1]["origin"] != "2018-11-10" || rows[len(rows)-1]["basis"] != "live" {
		t.Errorf("tonight's forecast is %v", rows[len(rows)-1])
	}
}

func TestTonightOfEveryStudyComesBeforeHistory(t *testing.T) {
	r := newRig(t, "2018-10-11 20:00", "")
	r.write("studies/one.toml", studyText(`every = "day", from = 2018-09-01`))
	r.write("studies/two.toml", strings.Replace(studyText(`every = "day", from = 2018-09-01`), "pct(a)", "diff(a)", 1))
	r.serveUntil(r.clock())
	r.open(func(w *workspace.Workspace) {
		var first string
		err := w.Store.DB().QueryRow("SELECT group_concat(study || ' ' || basis) FROM (SELECT * FROM records ORDER BY id LIMIT 5)").Scan(&first)
		if err != nil || !strings.HasPrefix(first, "one live,one live,two live,two live,one ") {
			t.Errorf("the first records are %s, %v", first, err)
		}
	})
	if s := r.reports()[0].Studies[0]; s.Computed != 6 || s.Computed+s.Reused != 2*41 {
		t.Errorf("got %+v", s)
	}
}

func TestDigestAndNotifications(t *testing.T) {
	for on, want := range map[string]string{"failure": "ping ping ping post", "news": "post ping ping post ping post", "always": "post ping post ping post ping post"} {
		r := newRig(t, "2018-11-08 20:00", fmt.Sprintf("notify = { on = %q, webhook = \"${HOOK}/post-$TOKEN\", ping = \"$HOOK/ping\", authorization = \"Bearer $TOKEN\" }", on))
		t.Setenv("HOOK", r.url+"/hook")
		t.Setenv("TOKEN", "s3cret")
		r.write("studies/s.toml", "models.rw.kind = \"rw\"\nhorizons = [1, 2]\norigins.every = \"day\"\nvariables.a = \"a\"")
		r.serveUntil(moment("2018-11-10 12:00"))
		r.release("1", 150)
		r.change(func() { r.values["1"][43], r.values["1"][44] = 144.5, 140 })
		r.serveUntil(moment("2018-11-11 12:00"))
		r.fail("2")
		r.serveUntil(moment("2018-11-12 12:00"))

		var got []string
		for _, hook := range r.hooks {
			got = append(got, hook[len("/hook/"):][:4])
		}
		last := r.hooks[len(r.hooks)-1]
		if strings.Join(got, " ") != want || !strings.HasPrefix(last, `/hook/post-s3cret Bearer s3cret {"text":"Run 4 (scheduled) of 2018-11-11 20:00 -02:00: partial`) {
			t.Errorf("on %s: %v, the last %s", on, got, last)
		}
		const digest = `Run 3 (scheduled) of 2018-11-10 20:00 -02:00: done in 0s
Released:
  a: 2018-10 = 150
Revised:
  a: 2 values, most of all 2018-09 148 → 140
Forecasts of s from 2018-11-10 (live):
  a by rw: 2018-11 148 → 150, 2018-12 = 150`
		if reports := r.reports(); reports[2].Digest() != digest || !strings.HasSuffix(reports[1].Digest(), "\nNo news.") {
			t.Errorf("the digests are\n%s\n%s", reports[1].Digest(), reports[2].Digest())
		}
	}
}

func TestSecretsReachNeitherLogsNorStore(t *testing.T) {
	r := newRig(t, "2018-10-11 20:00", `notify = { on = "always", webhook = "$HOOK", ping = "$PING" }`)
	t.Setenv("HOOK", r.url+"/gone/s3cret") // whose reply repeats the path
	t.Setenv("PING", "http://s3cret%zz")
	r.serveUntil(r.clock())
	r.stop()
	status := r.status()
	shown := fmt.Sprint(status.Items())
	if all := r.logs.String() + r.read("vindima.db") + shown; strings.Contains(all, "s3cret") || !strings.Contains(shown, "status 404") || !status.NeedsAttention() {
		t.Errorf("the status is %s, and the logs %s", shown, r.logs.String())
	}
}

func TestBackupsRotateAndADamagedStorePointsToThem(t *testing.T) {
	r := newRig(t, "2018-10-11 20:00", "backup.keep = 2\nnotify.webhook = \"$HOOK\"")
	t.Setenv("HOOK", r.url+"/hook")
	testkit.Must(0, os.Mkdir(filepath.Join(r.dir, "backups"), 0o700))
	r.write("backups/mine.db", "")
	r.serveUntil(moment("2018-10-14 22:00"))
	copies := backups.List(filepath.Join(r.dir, "backups"))
	if len(copies) != 2 || !strings.HasSuffix(copies[0], "vindima-20181013T230000.000Z.db") || len(testkit.Must(os.ReadDir(filepath.Dir(copies[0])))) != 3 {
		t.Fatalf("the backups are %v", copies)
	}
	for i, damage := range []string{strings.Repeat("not a database ", 1000), ""} {
		r.write("vindima.db", damage)
		r.serveUntil(r.clock().AddDate(0, 0, 1))
		if len(r.hooks) != i+1 || !strings.Contains(r.hooks[i], "the newest of the 2 backups is "+copies[1]) {
			t.Fatalf("the webhook had %q", r.hooks)
		}
	}
	r.write("vindima.db", r.read(filepath.Join("backups", filepath.Base(copies[1]))))
	if n := len(r.reports()); n != 4 {
		t.Errorf("the restored store has %d runs", n)
	}
}
