package schedules

import (
	"fmt"
	"math"
	"math/rand/v2"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/vindima/vindima/internal/audit"
	"github.com/vindima/vindima/internal/journal"
	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/internal/workspace"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/vintages"
)

// publishAtRandom is one day of a simulated publisher, who releases a month some days after it ends, revises, and rebases.
func (r *rig) publishAtRandom(random *rand.Rand) (changed, rebased bool) {
	today := r.today()
	r.change(func() {
		for _, code := range []string{"1", "2"} {
			values := slices.Clone(r.values[code])
			if firstMonth.Add(len(values)).LastDay()+10 <= today && random.IntN(3) == 0 {
				values = append(values, math.Round(values[len(values)-1]*(100+random.NormFloat64())+300*random.Float64())/100)
			}
			if random.IntN(20) == 0 {
				values[len(values)-1-random.IntN(6)] += 0.5
			}
			if code == "1" && random.IntN(90) == 0 {
				for i := range values {
					values[i], rebased = values[i]*0.8, true
				}
			}
			changed = changed || !slices.Equal(values, r.values[code])
			r.values[code] = values
		}
	})
	return changed, rebased
}

func failAtRandom(random *rand.Rand) func(string, http.ResponseWriter) bool {
	replies := []string{"<title>Requisição inválida!</title>", "[]", `[{"data":"01/01/2015","valor":"1`, `[{"data":"01/01/2015","valor":"1"},{"data":"01/02/2015","valor":"1"}]`}
	return func(_ string, w http.ResponseWriter) bool {
		i := random.IntN(30)
		if i < len(replies) {
			fmt.Fprint(w, replies[i])
		}
		return i < len(replies)
	}
}

func TestAYearOfNightsEqualsOneBackfill(t *testing.T) {
	t.Parallel()
	studies := map[string]string{"releases": studyText(`releases_of = "a", from = 2018-01-01`), "days": studyText(`every = "day", from = 2019-08-01`)}
	r, random := newRig(t, "2018-10-11 19:00", ""), rand.New(rand.NewPCG(2018, 11))
	r.write("studies/releases.toml", studies["releases"])
	rebasings, nights := 0, 0
	for ; nights < 365; nights++ {
		if r.today() == testkit.Day("2019-08-01") {
			r.write("studies/days.toml", studies["days"])
		}
		changed, rebased := r.publishAtRandom(random)
		if rebased {
			rebasings++
		}
		// Drawing a report costs more than all the rest of a night, and leaves nothing that a later one depends on.
		r.unpublished = !changed && nights%30 != 0
		evening := moment((r.today() + 1).String() + " 19:00")
		if nights > 0 && random.IntN(25) == 0 { // the machine is down
			r.stop()
			r.change(func() { r.now = evening })
			continue
		}
		r.serveUntil(evening)
		r.change(func() { r.trouble = failAtRandom(random) })
	}
	r.unpublished = false
	r.serveUntil(moment(r.today().String() + " 23:59"))
	checkNights(r, rebasings)
	r.audit(audit.Failed, audit.Skipped)

	fresh := newRig(t, r.clock().Format("2006-01-02 15:04"), "")
	for name, text := range studies {
		fresh.write("studies/"+name+".toml", text)
	}
	fresh.open(func(w *workspace.Workspace) {
		testkit.Must(w.Store.Append(t.Context(), fresh.clock(), vintages.Batch{Kind: vintages.Import, Payload: vintages.NewPayload(), Releases: r.vintages()}))
	})
	testkit.Must(Run{Dir: fresh.dir, Backfill: true, Publish: true, Now: fresh.clock}.Once(t.Context()))
	for name := range studies {
		for _, file := range []string{"forecasts.csv", "accuracy.csv", "failures.csv"} {
			path := "out/" + name + "/" + file
			if strings.ReplaceAll(r.read(path), ",live,", ",real-time,") != strings.ReplaceAll(fresh.read(path), ",live,", ",real-time,") {
				t.Errorf("%s differs", path)
			}
		}
		if live := strings.Count(r.read("out/"+name+"/forecasts.csv"), ",live,"); live < 8*10 {
			t.Errorf("only %d forecasts of %s are live", live, name)
		}
	}
}

// checkNights checks that a night with no news computed no fit, and that the year had all kinds of night.
func checkNights(r *rig, rebasings int) {
	seen := map[string]int{"rebasing": rebasings}
	for _, report := range r.reports() {
		news := false
		for _, s := range report.Series {
			seen[s.Status]++
			seen["revision"] += s.Revised
			news = news || s.IsNews()
		}
		seen[report.Cause]++
		for _, s := range report.Studies {
			isNew := s.Name == "days" && s.Reused == 0
			if s.Error != "" || s.Failures > 0 || !news && !isNew && s.Computed > 0 {
				r.Errorf("%s: %+v", report.Headline(), s)
			}
		}
	}
	for _, kind := range []string{"rebasing", "revision", "changed", "unchanged", "failed", "aside", journal.Retry, journal.CatchUp} {
		if seen[kind] < 2 {
			r.Errorf("the year had too little of %s: %v", kind, seen)
		}
	}
}

func (r *rig) vintages() (all []series.Release) {
	r.open(func(w *workspace.Workspace) {
		snapshot := testkit.Must(w.Snapshot(r.Context()))
		for _, name := range []string{"a", "b"} {
			for _, v := range testkit.Must(snapshot.Vintages(r.Context(), name)) {
				all = append(all, series.Release{Name: name, Vintage: v.Day, Series: testkit.Must(snapshot.Read(r.Context(), v))})
			}
		}
	})
	return all
}
