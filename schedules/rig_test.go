package schedules

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/vindima/vindima/internal/audit"
	"github.com/vindima/vindima/internal/health"
	"github.com/vindima/vindima/internal/journal"
	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/internal/workspace"
	"github.com/vindima/vindima/series"
)

// A rig is a workspace, a clock, and on loopback a simulated SGS and a webhook.
type rig struct {
	*testing.T
	dir, url string
	daemon   *daemon
	logs     bytes.Buffer
	// unpublished has the service fetch and backfill only.
	unpublished bool

	mu     sync.Mutex
	now    time.Time
	values map[string][]float64 // monthly from firstMonth, by code
	// trouble answers instead, if it reports that it did.
	trouble func(code string, w http.ResponseWriter) bool
	hooks   []string // each as its path, authorization and body
}

var (
	firstMonth = testkit.Period("2015-01")
	sgsCode    = regexp.MustCompile(`sgs\.(\d+)/`)
)

func studyText(origins string) string {
	return "horizons = [1, 2]\norigins = { " + origins + ` }
variables = { a = "pct(a)", b = "b" }
models = { rw = { kind = "rw" }, var = { kind = "var" } }
`
}

// newRig has the series a and b through September 2018, and no study.
func newRig(t *testing.T, now, settings string) *rig {
	r := &rig{T: t, dir: t.TempDir(), values: map[string][]float64{}}
	for i := range 45 {
		r.values["1"], r.values["2"] = append(r.values["1"], float64(100+i+i*i%7)), append(r.values["2"], float64(i*i%11))
	}
	server := httptest.NewServer(r)
	t.Cleanup(server.Close)
	r.url = server.URL
	for _, service := range []string{"sgs", "sgs_soap"} {
		settings += fmt.Sprintf("\n[sources.%s]\nurl = %q\ninterval = \"0s\"\nretries = 0\n", service, server.URL)
	}
	r.write("vindima.toml", settings)
	r.write("series.csv", "series,source,delay_days\na,sgs:1,10\nb,sgs:2,10\n")
	r.set(now)
	t.Cleanup(r.stop)
	return r
}

func (r *rig) ServeHTTP(w http.ResponseWriter, request *http.Request) {
	body := testkit.Must(io.ReadAll(request.Body))
	r.mu.Lock()
	defer r.mu.Unlock()
	match := sgsCode.FindStringSubmatch(request.URL.Path)
	switch {
	case strings.HasPrefix(request.URL.Path, "/hook"):
		r.hooks = append(r.hooks, request.URL.Path+" "+request.Header.Get("Authorization")+" "+string(body))
	case match == nil:
		http.Error(w, request.URL.Path, http.StatusNotFound)
	case r.trouble == nil || !r.trouble(match[1], w):
		var rows []map[string]string
		for i, value := range r.values[match[1]] {
			month := firstMonth.Add(i).String()
			rows = append(rows, map[string]string{"data": "01/" + month[5:] + "/" + month[:4], "valor": fmt.Sprint(value)})
		}
		testkit.Must(0, json.NewEncoder(w).Encode(rows))
	}
}

func (r *rig) write(name, text string) {
	testkit.Must(0, os.MkdirAll(filepath.Join(r.dir, "studies"), 0o700))
	testkit.Must(0, os.WriteFile(filepath.Join(r.dir, name), []byte(text), 0o600))
}

func (r *rig) read(name string) string {
	return string(testkit.Must(os.ReadFile(filepath.Join(r.dir, name))))
}

func (r *rig) change(f func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	f()
}

func (r *rig) release(code string, value float64) {
	r.change(func() { r.values[code] = append(r.values[code], value) })
}

// fail has the given series answered with an error.
func (r *rig) fail(codes ...string) {
	r.change(func() {
		r.trouble = func(code string, w http.ResponseWriter) bool {
			if slices.Contains(codes, code) {
				http.Error(w, "<title>Down <!channel></title>", http.StatusBadGateway)
			}
			return slices.Contains(codes, code)
		}
	})
}

func moment(text string) time.Time {
	return testkit.Must(time.ParseInLocation("2006-01-02 15:04", text, testkit.Must(time.LoadLocation("America/Sao_Paulo"))))
}

func (r *rig) set(now string) { r.change(func() { r.now = moment(now) }) }

func (r *rig) clock() (now time.Time) {
	r.change(func() { now = r.now })
	return now
}

func (r *rig) today() series.Date { return series.DateOf(r.clock()) }

// tick starts the service if need be, and lets it do what is due, without waiting for the backfill.
func (r *rig) tick() {
	if r.daemon == nil {
		r.daemon = testkit.Must(Service{Dir: r.dir, Now: r.clock, Log: slog.New(slog.NewJSONHandler(&r.logs, nil))}.start(r.Context()))
	}
	if r.unpublished {
		defer func(run Run) { r.daemon.run = run }(r.daemon.run)
		r.daemon.run.Publish = false
	}
	r.daemon.tick(r.Context())
}

// serveUntil moves the clock on as the service's own sleep would.
func (r *rig) serveUntil(end time.Time) {
	for {
		r.tick()
		r.daemon.land()
		next := r.daemon.next()
		if r.change(func() { r.now = slices.MinFunc([]time.Time{next, end}, time.Time.Compare) }); next.After(end) {
			return
		}
	}
}

func (r *rig) stop() {
	if r.daemon != nil {
		testkit.Must(0, r.daemon.stop())
		r.daemon = nil
	}
}

func (r *rig) open(f func(*workspace.Workspace)) {
	w := testkit.Must(workspace.Open(r.Context(), r.dir))
	defer w.Close()
	f(w)
}

func (r *rig) reports() (all []*Report) {
	r.open(func(w *workspace.Workspace) {
		for report, err := range journal.Reports(r.Context(), w.Store) {
			all = append(all, testkit.Must(report, err))
		}
	})
	slices.SortFunc(all, func(a, b *Report) int { return int(a.ID - b.ID) })
	return all
}

// wantRuns checks each run's start, cause, result and studies.
func (r *rig) wantRuns(want ...string) {
	r.Helper()
	var got []string
	for _, report := range r.reports() {
		line := fmt.Sprint(report.Started.Format("01-02 15:04 "), report.Cause, " ", report.Result)
		for _, s := range report.Studies {
			line += " " + s.Name
		}
		got = append(got, line)
	}
	if !slices.Equal(got, want) {
		r.Errorf("the runs are\n%s\nwant\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}

func (r *rig) status() (s health.Status) {
	r.open(func(w *workspace.Workspace) { s = testkit.Must(health.Read(r.Context(), w, r.clock())) })
	return s
}

// audit checks every fit and origin, and fails on the given verdicts.
func (r *rig) audit(unwanted ...audit.Verdict) {
	r.open(func(w *workspace.Workspace) {
		testkit.Must(0, audit.Auditor{Workspace: w, Now: r.clock, All: true, Report: func(f audit.Finding) {
			if slices.Contains(unwanted, f.Verdict) {
				r.Error(f)
			}
		}}.Audit(r.Context(), nil))
	})
}
