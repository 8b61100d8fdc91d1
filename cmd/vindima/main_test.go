package main

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/vindima/vindima/internal/testkit"
)

var buildDir string

// binary builds the program as a user would.
var binary = sync.OnceValue(func() string {
	path := filepath.Join(buildDir, "vindima")
	if out, err := exec.Command("go", "build", "-o", path, ".").CombinedOutput(); err != nil {
		panic(string(out))
	}
	return path
})

func TestMain(m *testing.M) {
	buildDir = testkit.Must(os.MkdirTemp("", "vindima"))
	defer os.RemoveAll(buildDir)
	testkit.Must(0, os.Unsetenv("VINDIMA_QUEUE")) // which may name a queue that is in use
	m.Run()
}

// vindima runs a command that must succeed, and returns all that it printed.
func vindima(t testing.TB, dir string, args ...string) string {
	t.Helper()
	command := exec.Command(binary(), args...)
	command.Dir = dir
	out, err := command.CombinedOutput()
	if err != nil {
		t.Fatalf("vindima %s: %v\n%s", strings.Join(args, " "), err, out)
	}
	return string(out)
}

// initQuick makes a workspace with the ready-made study, and cuts its samplers to a few draws.
func initQuick(t *testing.T, dir string) {
	t.Helper()
	vindima(t, dir, "init", "gdp-inflation-selic")
	path := filepath.Join(dir, "studies", "gdp-inflation-selic.toml")
	text := strings.ReplaceAll(string(testkit.Must(os.ReadFile(path))), "draws = 50000\nburn = 5000\n", "draws = 30\nburn = 10\nimpulse_dates = []\n")
	testkit.Must(0, os.WriteFile(path, []byte(text), 0o600))
}

// realWorkspace has the ready-made study and IBGE's releases.
func realWorkspace(t *testing.T) string {
	t.Helper()
	dir, data := t.TempDir(), testkit.Must(filepath.Abs(testkit.Shared(t, "data/brazil")))
	initQuick(t, dir)
	vindima(t, dir, "import", filepath.Join(data, "gdp_vintages.csv"))
	vindima(t, dir, "import", filepath.Join(data, "prices_rates.csv"), "--only", "ipca,selic_annual")
	return dir
}

// find returns the one row with the given pairs of column and value.
func find(t *testing.T, rows []map[string]string, pairs ...string) map[string]string {
	t.Helper()
	for pair := range slices.Chunk(pairs, 2) {
		rows = slices.DeleteFunc(slices.Clone(rows), func(row map[string]string) bool { return row[pair[0]] != pair[1] })
	}
	if len(rows) != 1 {
		t.Fatalf("%d rows have %q", len(rows), pairs)
	}
	return rows[0]
}

const checkedStudy = `start = "1996Q2"
horizons = [1, 2, 3, 4]
benchmark = "rw"
outturn = "+2"
origins = { releases_of = "gdp_sa", from = 2005-01-01, to = 2025-05-31 }
targets = { gdp = "pct(gdp_sa)", gdp_year = "yoy(gdp_sa)" }
[variables]
gdp = "pct(gdp_sa)"
inflation = 'quarterly(ipca, "compound")'
selic = 'quarterly(selic_annual, "mean")'
[models]
rw = { kind = "rw" }
var = { kind = "var", lags = 2 }
ar = { kind = "ar", grid = { lags = [1, 2, 3, 4] } }
`

// The expected values come from an independent calculation, to six decimals.
func TestCheckValuesOnRealVintages(t *testing.T) {
	dir := realWorkspace(t)
	for name, text := range map[string]string{
		"studies/check.toml": checkedStudy,
		"series.csv":         "series,delay_days,revised,backcast\ngdp_sa,,yes,yes\nipca,10,no,\nselic_annual,1,no,\n",
	} {
		testkit.Must(0, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600))
	}
	vindima(t, dir, "run", "check", "--offline")
	accuracy, forecasts := testkit.ReadCSV(filepath.Join(dir, "out/check/accuracy.csv")), testkit.ReadCSV(filepath.Join(dir, "out/check/forecasts.csv"))
	for _, c := range []struct {
		horizon, n, model string
		msfe              float64
	}{
		{"1", "26", "rw", 15.541106}, {"1", "26", "ar[lags=2]", 10.039620}, {"1", "26", "var", 9.931374},
		{"4", "24", "rw", 9.236641}, {"4", "24", "ar[lags=2]", 2.527060}, {"4", "24", "var", 2.616169},
	} {
		row := find(t, accuracy, "target", "gdp", "horizon", c.horizon, "model", c.model, "n", c.n, "sample", "common")
		testkit.Near(t, "MSFE of "+c.model+" less its check value", testkit.Float(row["msfe"])-c.msfe, 0, 5e-7)
	}
	row := find(t, forecasts, "model", "var", "target", "gdp", "origin", "2016-06-01", "period", "2016Q2")
	testkit.Near(t, "forecast", testkit.Float(row["forecast"]), 0.044415, 5e-7)
	testkit.Near(t, "outturn", testkit.Float(row["outturn"]), -0.319771, 5e-7)
	for _, row := range slices.Concat(accuracy, forecasts) {
		if row["basis"] != "real-time" {
			t.Fatalf("not real-time: %v", row)
		}
	}
}

func TestReadyMadeStudyOnOneCoreAndOnTwo(t *testing.T) {
	one, two := realWorkspace(t), realWorkspace(t)
	printed := vindima(t, one, "run", "--offline", "--jobs", "1")
	for _, want := range []string{"Relative MSFE", "skipped origin 2025-09-02: ipca ends at 2025-04", "pseudo: 41 of 69 origins"} {
		if !strings.Contains(printed, want) {
			t.Errorf("%q is not in:\n%s", want, printed)
		}
	}
	vindima(t, two, "run", "--offline", "--jobs", "2")
	for _, name := range []string{"forecasts.csv", "accuracy.csv", "failures.csv", "skipped.csv"} {
		path := filepath.Join("out", "gdp-inflation-selic", name)
		if !bytes.Equal(testkit.Must(os.ReadFile(filepath.Join(one, path))), testkit.Must(os.ReadFile(filepath.Join(two, path)))) {
			t.Errorf("%s depends on --jobs", name)
		}
	}
	if again := vindima(t, one, "backfill", "--format", "csv"); !strings.Contains(again, "computed,reused,failed\ngdp-inflation-selic,69,1,8,0,552,0\n") {
		t.Errorf("a second backfill gave:\n%s", again)
	}
}
