// Package testkit has what the tests of several packages share.
package testkit

import (
	"encoding/csv"
	"encoding/json"
	"flag"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/vindima/vindima/series"
)

// T is what the checks need of a test, or of a property test.
type T interface {
	Helper()
	Fatalf(format string, args ...any)
}

// Must returns the value of a call that cannot fail in a sound test.
func Must[V any](v V, err error) V {
	if err != nil {
		panic(err)
	}
	return v
}

// Check tests a property on seeded cases. Another seed may be given with -rapid.seed.
func Check(t *testing.T, property func(*rapid.T)) {
	t.Helper()
	if seed := flag.Lookup("rapid.seed").Value; seed.String() == "0" {
		Must(0, seed.Set("1996"))
	}
	rapid.Check(t, property)
}

// Shared returns the path of a file of real data or peers' results, or skips the test.
func Shared(t testing.TB, name string) string {
	t.Helper()
	dir := os.Getenv("VINDIMA_SHARED")
	if dir == "" {
		t.Skipf("VINDIMA_SHARED is not set, and this test reads %s from it", name)
	}
	return filepath.Join(dir, name)
}

// ReadCSV returns a file's rows by column name.
func ReadCSV(path string) []map[string]string {
	records := Must(csv.NewReader(strings.NewReader(string(Must(os.ReadFile(path))))).ReadAll())
	rows := make([]map[string]string, len(records)-1)
	for i, record := range records[1:] {
		rows[i] = map[string]string{}
		for j, cell := range record {
			rows[i][records[0][j]] = cell
		}
	}
	return rows
}

// ReadJSON decodes a file.
func ReadJSON[V any](path string) V {
	var v V
	err := json.Unmarshal(Must(os.ReadFile(path)), &v)
	return Must(v, err)
}

// Float reads a number.
func Float(text string) float64 { return Must(strconv.ParseFloat(text, 64)) }

// Column returns a numeric column.
func Column(rows []map[string]string, name string) []float64 {
	values := make([]float64, len(rows))
	for i, row := range rows {
		values[i] = Float(row[name])
	}
	return values
}

// Day reads a date.
func Day(text string) series.Date { return Must(series.ParseDate(text)) }

// Period reads a period.
func Period(text string) series.Period { return Must(series.ParsePeriod(text)) }

// Series returns values at consecutive periods, which for days are business days. NaN is a gap.
func Series(first string, values ...float64) series.Series {
	periods := make([]series.Period, len(values))
	for i, p := 0, Period(first); i < len(values); p = p.Add(1) {
		if p.Frequency() != series.Daily || p.FirstDay().IsBusinessDay() {
			periods[i] = p
			i++
		}
	}
	return series.New(periods, slices.Clone(values))
}

// Format writes a series as period=value pairs, to ten digits.
func Format(s series.Series) string {
	pairs := make([]string, s.Len())
	for i := range pairs {
		pairs[i] = fmt.Sprintf("%s=%.10g", s.Period(i), s.Value(i))
	}
	return strings.Join(pairs, " ")
}

// Near checks that |got − want| ≤ tolerance × max(1, |want|).
func Near(t T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*max(1, math.Abs(want))) {
		t.Fatalf("%s = %v, want %v within %g", what, got, want, tolerance)
	}
}

// Fails checks that err mentions each of the words.
func Fails(t T, err error, words ...string) {
	t.Helper()
	if err == nil {
		t.Fatalf("no error, want one with %q", words)
		return
	}
	for _, word := range words {
		if !strings.Contains(err.Error(), word) {
			t.Fatalf("error %q lacks %q", err, word)
		}
	}
}
