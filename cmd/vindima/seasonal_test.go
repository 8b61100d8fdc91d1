package main

import (
	"math"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/vindima/vindima/internal/testkit"
)

// table runs a command that prints CSV.
func table(t *testing.T, dir string, args ...string) []map[string]string {
	t.Helper()
	command := exec.Command(binary(), append(args, "--format", "csv")...)
	command.Dir = dir
	write(dir, "printed.csv", string(testkit.Must(command.Output())))
	return testkit.ReadCSV(filepath.Join(dir, "printed.csv"))
}

// The tolerances are the reference's. Package seasonal checks every case on every series; this checks that the flags reach it.
func TestAdjustMatchesX13(t *testing.T) {
	dir, reference := t.TempDir(), testkit.Must(filepath.Abs(testkit.Shared(t, "reference/x13/br_electricity")))
	vindima(t, dir, "init")
	vindima(t, dir, "import", filepath.Join(reference, "input.csv"), "--series", "x")
	const airline = "--transform|log|--arima|(0 1 1)(0 1 1)"
	for _, c := range []struct {
		name, flags, column string
		tolerance           float64
	}{
		{"1_fixed_mult", "--arima|none|--transform|log|--seasonal-filter|3x5|--trend-filter|13", "d11", 1e-9},
		{"1_fixed_add", "--arima|none|--transform|none|--seasonal-filter|3x5|--trend-filter|13", "d11", 1e-9},
		{"2_default", "--arima|none|--transform|log", "d11", 1e-9},
		{"3_airline", airline + "|--outliers|none|--calendar|none", "d11", 3e-4},
		{"3_calendar_outliers", airline + "|--calendar|td,easter[1]", "d11", 3e-4},
		{"4_seats_auto", "--method|seats|--outliers|ao,ls|--calendar|none", "s11", 3e-4},
	} {
		got := testkit.Column(table(t, dir, append([]string{"adjust", "x"}, strings.Split(c.flags, "|")...)...), "adjusted")
		for i, want := range testkit.Column(testkit.ReadCSV(filepath.Join(reference, c.name+".csv")), c.column) {
			testkit.Near(t, c.name, got[i], want, c.tolerance)
		}
	}
}

// With -v this prints the table in docs/seasonal.md.
func TestAdjustedGrowthIsNearIBGEs(t *testing.T) {
	dir := realWorkspace(t)
	write(dir, "vindima.toml", "[seasonal.seats]\nmethod = 'seats'\n")
	held := map[string][]string{}
	for _, row := range testkit.ReadCSV(testkit.Shared(t, "data/brazil/gdp_vintages.csv")) {
		if !slices.Contains(held[row["series"]], row["vintage"]) {
			held[row["series"]] = append(held[row["series"]], row["vintage"])
		}
	}
	both := slices.DeleteFunc(held["gdp_nsa"], func(day string) bool { return !slices.Contains(held["gdp_sa"], day) })
	for _, adjusted := range []string{"sa(gdp_nsa)", `sa(gdp_nsa, "seats")`} {
		var all, newest, calm, growth []float64
		for _, day := range both {
			rows := table(t, dir, "show", "pct("+adjusted+") - pct(gdp_sa)", "--as-of", day)
			for _, row := range rows {
				all = append(all, math.Abs(testkit.Float(row["value"])))
			}
			if newest = append(newest, all[len(all)-1]); day < "2020" {
				calm = append(calm, all[len(all)-1])
			}
			for _, v := range testkit.Column(table(t, dir, "show", "pct(gdp_sa)", "--as-of", day), "value") {
				growth = append(growth, math.Abs(v))
			}
		}
		t.Logf("%s in %d vintages: mean absolute gap %.2f (most %.2f) in all quarters, %.2f (%.2f) in the newest, %.2f (%.2f) in the %d of those before 2020; growth itself %.2f",
			adjusted, len(both), stat.Mean(all, nil), slices.Max(all), stat.Mean(newest, nil), slices.Max(newest), stat.Mean(calm, nil), slices.Max(calm), len(calm), stat.Mean(growth, nil))
		// Unadjusted growth is over 2 points away.
		if len(both) < 15 || stat.Mean(all, nil) > 0.5 {
			t.Errorf("%s is far from IBGE's", adjusted)
		}
	}
}
