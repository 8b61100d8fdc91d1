package main

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/series"
)

type printedFit struct {
	LogLik    float64
	Converged bool
	Forecasts []struct{ Forecast, SD float64 }
}

// factorWorkspace imports a wide file of the reference, with one quarterly column, as the vintage of a day.
func factorWorkspace(t *testing.T, file, quarterly, day, catalogue, study string) (fit func(model string) printedFit) {
	dir, long := t.TempDir(), []string{"series,period,value"}
	for _, row := range testkit.ReadCSV(testkit.Shared(t, "reference/dfm/"+file)) {
		for name, value := range row {
			period := testkit.Period(row["date"])
			if name == quarterly {
				period = series.Quarterly.PeriodOf(period.FirstDay())
			}
			if name != "date" && value != "" {
				long = append(long, name+","+period.String()+","+value)
			}
		}
	}
	vindima(t, dir, "init")
	for name, text := range map[string]string{
		"long.csv": strings.Join(long, "\n"), "series.csv": "series,transform,panels\n" + catalogue, "studies/s.toml": "origins.dates = [" + day + "]\n" + study,
	} {
		testkit.Must(0, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600))
	}
	vindima(t, dir, "import", "long.csv", "--vintage", day)
	return func(model string) (printed printedFit) {
		testkit.Must(0, json.Unmarshal([]byte(vindima(t, dir, "fit", "s", model, "--as-of", day, "--format", "json")), &printed))
		return printed
	}
}

func TestTwoStepReferenceFromLevels(t *testing.T) {
	codes, catalogue := []string{"x", "pct(x)", "diff(x)", "diff(yoy(x))", "diff(diff(x, 12))", "diff(x, 12)"}, ""
	for _, row := range testkit.ReadCSV(testkit.Shared(t, "reference/dfm/series.csv")) {
		catalogue += fmt.Sprintf("%s,%q,all\n", row["series"], codes[int(testkit.Float(row["trans"]))])
	}
	for _, day := range []string{"2015-06-01", "2017-11-15"} {
		fit := factorWorkspace(t, "twostep_"+day+"/raw.csv", "PIB", day, catalogue, `horizons = [1, 2, 3, 4, 5]
variables.y = "diff(diff(PIB, 4))"
models.2s_agg = { kind = "dfm", panel = "all", factors = 2, lags = 2, shocks = 2 }
models.2s = { kind = "dfm", panel = "all", factors = 2, lags = 2, shocks = 2, aggregate = "series" }
`)
		for _, method := range []string{"2s", "2s_agg"} {
			rows := testkit.ReadCSV(testkit.Shared(t, "reference/dfm/twostep_"+day+"/"+method+"_gdp.csv"))
			got := fit(method).Forecasts
			for i, want := range testkit.Column(slices.DeleteFunc(rows, func(row map[string]string) bool { return row["out"] == "" }), "out") {
				testkit.Near(t, day+" "+method, got[i].Forecast, want, 1e-8)
			}
		}
	}
}

func TestEMReference(t *testing.T) {
	catalogue := ""
	for _, row := range testkit.ReadCSV(testkit.Shared(t, "reference/dfm/em_mixed/scaling.csv")) {
		catalogue += row["series"] + ",x,all\n"
	}
	fit := factorWorkspace(t, "em_mixed/input_old.csv", "GDP", "2017-10-15", catalogue, `horizons = [1, 2]
variables.y = "GDP"
models.r1p1 = { kind = "dfm", method = "em", panel = "all", factors = 1, lags = 1 }
models.r2p2 = { kind = "dfm", method = "em", panel = "all", factors = 2, lags = 2 }
`)
	for _, model := range []string{"r1p1", "r2p2"} {
		got, want := fit(model), testkit.ReadJSON[struct {
			LogLik  float64                                          `json:"loglik_old"`
			Nowcast map[string]map[string]struct{ Mean, SD float64 } `json:"gdp_nowcast"`
		}](testkit.Shared(t, "reference/dfm/em_mixed/"+model+"_ml.json"))
		if !got.Converged || got.LogLik < want.LogLik-0.01 {
			t.Errorf("%s: converged %v at %v, want %v", model, got.Converged, got.LogLik, want.LogLik)
		}
		for i, month := range []string{"2017-09", "2017-12"} {
			testkit.Near(t, model+" nowcast", got.Forecasts[i].Forecast, want.Nowcast[month]["old"].Mean, 0.01)
			testkit.Near(t, model+" sd", got.Forecasts[i].SD, want.Nowcast[month]["old"].SD, 0.01)
		}
	}
}
