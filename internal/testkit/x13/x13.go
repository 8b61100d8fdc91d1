// Package x13 reads the reference runs of X-13ARIMA-SEATS, for tests.
package x13

import (
	"encoding/json"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/series"
)

// A Run is one case on one series: its tables, and its part of results.json.
type Run struct {
	First series.Period
	Y     []float64
	Rows  []map[string]string

	RegARIMA struct {
		Transform  string
		Regression []Coefficient
	}
	Forecast struct {
		LogValue []float64 `json:"log_value"`
	}
	SEATS struct {
		Model string
		ARMA  []Coefficient
	}
	X11 json.RawMessage
	QS  map[string]struct{ Stat, P float64 }
}

// A Coefficient is a named estimate.
type Coefficient struct {
	Name     string
	Estimate float64
}

// Each runs a test on the named cases of every series.
func Each(t *testing.T, cases []string, test func(t *testing.T, name string, run Run)) {
	t.Helper()
	inputs := testkit.Must(filepath.Glob(testkit.Shared(t, "reference/x13/*/input.csv")))
	if len(inputs) == 0 {
		t.Fatal("the reference has no series")
	}
	for _, input := range inputs {
		dir, rows := filepath.Dir(input), testkit.ReadCSV(input)
		results := testkit.ReadJSON[map[string]json.RawMessage](filepath.Join(dir, "results.json"))
		for _, name := range cases {
			run := Run{
				First: testkit.Period(strings.Replace(rows[0]["date"], "-Q", "Q", 1)),
				Y:     testkit.Column(rows, "value"), Rows: testkit.ReadCSV(filepath.Join(dir, name+".csv")),
			}
			testkit.Must(0, json.Unmarshal(results[name], &run))
			t.Run(filepath.Base(dir)+"/"+name, func(t *testing.T) { test(t, name, run) })
		}
	}
}

// Period returns 12 or 4.
func (r Run) Period() int { return r.First.Frequency().PerYear() }

// Outliers returns the sum of the effects of the given kinds ("AO", "LS", "TC") on the first n periods, on the model's scale.
func (r Run) Outliers(n int, kinds ...string) []float64 {
	effect := make([]float64, n)
	for _, c := range r.RegARIMA.Regression {
		kind := c.Name[:2]
		if !slices.Contains(kinds, kind) {
			continue
		}
		year, within, _ := strings.Cut(c.Name[2:], ".")
		place, err := strconv.Atoi(within)
		if err != nil {
			place = int(testkit.Must(time.Parse("Jan", within)).Month())
		}
		at := testkit.Period(year).Index()*r.Period() + place - 1 - r.First.Index()
		for t := range effect {
			switch {
			case kind == "LS" && t < at:
				effect[t] -= c.Estimate
			case kind == "AO" && t == at, kind == "TC" && t >= at:
				effect[t] += c.Estimate * math.Pow(0.7, float64(12*(t-at)/r.Period()))
			}
		}
	}
	return effect
}

// Matches checks a table against a column of the run, and logs the largest difference. That is
// relative to each value if scale is 0, and otherwise to scale.
func (r Run) Matches(t *testing.T, column string, got []float64, scale, tolerance float64) {
	t.Helper()
	if len(got) != len(r.Rows) {
		t.Fatalf("%s has %d values, want %d", column, len(got), len(r.Rows))
	}
	worst := 0.0
	for i, want := range testkit.Column(r.Rows, column) {
		size := scale
		if scale == 0 {
			size = math.Abs(want)
		}
		worst = max(worst, math.Abs(got[i]-want)/size)
	}
	t.Logf("%s differs by %.1e", column, worst)
	if !(worst <= tolerance) {
		t.Errorf("%s differs by %.1e, want at most %g", column, worst, tolerance)
	}
}
