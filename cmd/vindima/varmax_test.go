package main

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/vindima/vindima/internal/testkit"
)

// The tolerances are the reference's own.
func TestVARMAXReferenceThroughFit(t *testing.T) {
	type coefficients struct {
		Intercept    []float64   `json:"c"`
		Root         [][]float64 `json:"C"`
		A1, A2, B, M [][]float64
		A, G         []float64
	}
	type estimates struct {
		LogLik        float64
		Estimates, SE coefficients
	}
	reference := testkit.ReadJSON[struct {
		Joint    estimates `json:"numpy_joint"`
		Constant estimates `json:"numpy_varmax_conditional"`
	}](testkit.Shared(t, "reference/varmax/results.json"))
	named := func(c coefficients) map[string]float64 {
		all := map[string]float64{}
		for i, intercept := range c.Intercept {
			y := fmt.Sprintf("y%d: ", i+1)
			all[y+"intercept"] = intercept
			for format, rows := range map[string][][]float64{"y%d lag 1": c.A1, "y%d lag 2": c.A2, "x%d": c.B, "y%d error lag 1": c.M} {
				for j, v := range rows[i] {
					all[y+fmt.Sprintf(format, j+1)] = v
				}
			}
			for j := 0; j <= i && c.Root != nil; j++ {
				all[y+fmt.Sprint("garch C y", j+1)], all[y+"garch a"], all[y+"garch g"] = c.Root[i][j], c.A[i], c.G[i]
			}
		}
		return all
	}

	dir, rows := t.TempDir(), testkit.ReadCSV(testkit.Shared(t, "reference/varmax/input.csv"))
	data, study := []byte("series,period,vintage,value\n"), "horizons = [1]\norigins.dates = [2014-01-02]\n"
	for _, name := range strings.Fields("y1 y2 y3 y4 y5 x1 x2 x3") {
		x := testkit.Series("2010-01-04", testkit.Column(rows, name)...)
		for i := range x.Len() {
			data = fmt.Appendf(data, "%s,%s,2014-01-02,%v\n", name, x.Period(i), x.Value(i))
		}
		study += fmt.Sprintf("variables.%s = %q\n", name, name)
	}
	for _, garch := range []string{"none", "diagonal"} {
		study += fmt.Sprintf("models.%s = { kind = 'varmax', ar = 2, ma = 1, exogenous = ['x1', 'x2', 'x3'], garch = %q }\n", garch, garch)
	}
	vindima(t, dir, "init")
	testkit.Must(0, os.MkdirAll(filepath.Join(dir, "studies"), 0o700))
	testkit.Must(0, os.WriteFile(filepath.Join(dir, "studies", "s.toml"), []byte(study), 0o600))
	testkit.Must(0, os.WriteFile(filepath.Join(dir, "data.csv"), data, 0o600))
	vindima(t, dir, "import", "data.csv")

	for model, want := range map[string]estimates{"none": reference.Constant, "diagonal": reference.Joint} {
		var got struct {
			LogLik     float64
			Converged  bool
			Parameters []struct {
				Name     string
				Value    float64
				StdError float64 `json:"std_error"`
				Robust   float64 `json:"robust_std_error"`
			}
		}
		testkit.Must(0, json.Unmarshal([]byte(vindima(t, dir, "fit", "s", model, "--as-of", "2014-01-02", "--format", "json")), &got))
		if !got.Converged || math.Abs(got.LogLik-want.LogLik) > 0.01 {
			t.Errorf("%s: converged %v at %v, want %v", model, got.Converged, got.LogLik, want.LogLik)
		}
		values, errs := named(want.Estimates), named(want.SE)
		for _, p := range got.Parameters {
			if v, has := values[p.Name]; has {
				if se := errs[p.Name]; math.Abs(p.Value-v) > 0.15*se || math.Abs(p.StdError-se) > 0.05*se || p.Robust <= 0 {
					t.Errorf("%s: %+v, want %v ± %v", model, p, v, se)
				}
				delete(values, p.Name)
			}
		}
		if len(values) > 0 {
			t.Errorf("%s lacks %v", model, values)
		}
	}
}
