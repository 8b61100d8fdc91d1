package audit

import (
	"database/sql"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/vindima/vindima/ingest/files"
	"github.com/vindima/vindima/internal/intake"
	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/internal/workspace"
	"github.com/vindima/vindima/publish"
	"github.com/vindima/vindima/schedules"
	"github.com/vindima/vindima/series"
)

func now() time.Time { return time.Date(2026, 1, 15, 15, 0, 0, 0, time.UTC) }

const catalogue = `series,delay_days,revised
gdp,60,yes
prices,10,no
`

const smallStudy = `horizons = [1, 2]
outturn = "+1"
[origins]
releases_of = "gdp"
from = 2017-06-01
[variables]
gdp = "dlog(gdp)"
prices = 'dlog(quarterly(prices, "last"))'
[models]
rw.kind = "rw"
var.kind = "var"
pool = { kind = "combine", method = "inverse_msfe", min_errors = 2 }
`

// simulate returns twelve vintages of a seasonal gdp from 2018, each with new noise; one copy of prices; and a series that no study reads.
func simulate() (gdp, prices, other []series.Release) {
	random := rand.New(rand.NewPCG(1, 2))
	walk := func(n int) []float64 {
		level := 100.0
		return testkit.Tabulate(n, func(float64) float64 { level *= 1.005 + 0.01*random.NormFloat64(); return level })
	}
	truth := walk(44)
	for n := 32; n < 44; n++ {
		values := make([]float64, n)
		for t := range values {
			values[t] = math.Round(100*truth[t]*(1+0.04*float64(t%4)+0.002*random.NormFloat64())) / 100
		}
		s := testkit.Series("2010Q1", values...)
		gdp = append(gdp, series.Release{Name: "gdp", Vintage: s.Last().LastDay() + 60, Series: s})
	}
	day := testkit.Day("2021-03-15")
	return gdp, []series.Release{{Name: "prices", Vintage: day, Series: testkit.Series("2010-01", walk(134)...)}},
		[]series.Release{{Name: "other", Vintage: day, Series: testkit.Series("2020", 123456.789)}}
}

// A rig is a workspace of a test's own.
type rig struct {
	testing.TB
	dir string
}

// newRig imports the three series as entries 1 to 3, and publishes the study s.
func newRig(t testing.TB, study string) rig {
	r := rig{t, t.TempDir()}
	r.write("series.csv", catalogue)
	r.write("studies/s.toml", study)
	gdp, prices, other := simulate()
	r.load("gdp.csv", gdp)
	r.load("prices.csv", prices)
	r.load("other.csv", other)
	r.run()
	return r
}

var published struct {
	sync.Once
	files map[string][]byte
}

// smallRig is newRig with the small study, which is run only once.
func smallRig(t testing.TB) rig {
	published.Do(func() { published.files = newRig(t, smallStudy).files() })
	r := rig{t, t.TempDir()}
	for name, data := range published.files {
		r.write(name, string(data))
	}
	return r
}

func (r rig) must(err error) {
	r.Helper()
	if err != nil {
		r.Fatal(err)
	}
}

func (r rig) path(name string) string { return filepath.Join(r.dir, name) }

func (r rig) write(name, text string) {
	r.must(os.MkdirAll(filepath.Dir(r.path(name)), 0o777))
	r.must(os.WriteFile(r.path(name), []byte(text), 0o666))
}

func (r rig) read(name string) string { return string(testkit.Must(os.ReadFile(r.path(name)))) }

func (r rig) files() map[string][]byte {
	all := map[string][]byte{}
	r.must(filepath.WalkDir(r.dir, func(path string, entry os.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			all[testkit.Must(filepath.Rel(r.dir, path))], err = os.ReadFile(path)
		}
		return err
	}))
	return all
}

func (r rig) with(f func(Auditor)) {
	w := testkit.Must(workspace.Open(r.Context(), r.dir))
	defer w.Close()
	f(Auditor{Workspace: w, Now: now, Jobs: 1, Temp: r.TempDir(), All: true})
}

func (r rig) load(name string, releases []series.Release) {
	r.must(publish.WriteFile(r.path(name), publish.ReleaseTable(slices.Values(releases)).WriteCSV))
	r.with(func(a Auditor) {
		request := intake.Request{Paths: []string{r.path(name)}, Options: files.Options{Today: series.DateOf(now())}, Tell: func(string) {}}
		testkit.Must(request.Import(r.Context(), a.Workspace.Store, now))
	})
}

func (r rig) run() {
	for _, o := range testkit.Must(schedules.Run{Dir: r.dir, Backfill: true, Publish: true, Jobs: 1, Now: now}.Once(r.Context())) {
		r.must(o.Err)
	}
}

// tamper edits the database as anyone with the file could.
func (r rig) tamper(statements string) {
	db := testkit.Must(sql.Open("sqlite3", workspace.StorePath(r.dir)+"?_synchronous=OFF"))
	defer db.Close()
	var drops string
	r.must(db.QueryRow("SELECT coalesce(group_concat('DROP TRIGGER ' || name, ';'), '') FROM sqlite_schema WHERE type = 'trigger' AND name <> 'excerpt'").Scan(&drops))
	testkit.Must(db.Exec(drops + ";" + statements))
}

// A record is an audit's findings, a line each.
type record []string

func (all *record) add(f Finding) {
	*all = append(*all, fmt.Sprintf("%s %s: %s", f.Verdict, f.Check, f.Detail))
}

func (r rig) audit(options ...func(*Auditor)) (all record) {
	r.with(func(a Auditor) {
		a.Report = all.add
		for _, set := range options {
			set(&a)
		}
		r.must(a.Audit(r.Context(), nil))
	})
	return all
}

// has checks that one line has all of the pieces.
func (all record) has(t testing.TB, pieces ...string) {
	t.Helper()
	if !slices.ContainsFunc(all, func(line string) bool {
		return !slices.ContainsFunc(pieces, func(piece string) bool { return !strings.Contains(line, piece) })
	}) {
		t.Errorf("no finding has %q:\n%s", pieces, strings.Join(all, "\n"))
	}
}

func (all record) lacks(t testing.TB, piece string) {
	t.Helper()
	if text := strings.Join(all, "\n"); strings.Contains(text, piece) {
		t.Errorf("a finding has %q:\n%s", piece, text)
	}
}

func (all record) isClean(t testing.TB) {
	t.Helper()
	for _, check := range []string{"store", "fits", "look-ahead", "tables"} {
		all.has(t, "ok "+check+":")
	}
	all.lacks(t, "failed ")
}
