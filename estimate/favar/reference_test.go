package favar

import (
	"encoding/json"
	"fmt"
	"math"
	"testing"

	"github.com/vindima/vindima/internal/testkit"
)

// The tolerance is that of a regression by cross-products, which keeps some ten digits.
func TestTwoStepMethodsAgainstStatsmodels(t *testing.T) {
	golden := testkit.ReadJSON[struct {
		Variables, Panel [][]float64
		Cases            []struct {
			Options                                  json.RawMessage
			Selected, LogLik                         float64
			Correlations, Mean, SD, Response, Member []float64
		}
	}]("testdata/golden.json")
	const tolerance = 1e-9
	for _, want := range golden.Cases {
		t.Run(string(want.Options), func(t *testing.T) {
			p := problem(golden.Variables, golden.Panel, 4)
			r := testkit.Must(fit(`{"impulse_steps":4,`+string(want.Options[1:]), p))
			testkit.Near(t, "series selected", parameter(r, "series selected"), want.Selected, 0)
			testkit.Near(t, "log-likelihood", r.LogLik, want.LogLik, tolerance)
			near(t, "mean", r.Forecast.Mean, want.Mean, tolerance)
			near(t, "sd", sds(r.Forecast), want.SD, tolerance)
			near(t, "response", path(r, "{1} after a shock to {0}").Values, want.Response, tolerance)
			near(t, "a member's response", path(r, "{19} after a shock to {1}").Values, want.Member, tolerance)
			for i, correlation := range want.Correlations {
				testkit.Near(t, "correlation", parameter(r, fmt.Sprintf("factor %d: canonical correlation", i+1)), correlation, tolerance)
			}
		})
	}
}

func TestCanonicalCorrelationsAgainstR(t *testing.T) {
	type peer struct {
		Cor          []float64
		XCoef, YCoef [][]float64
	}
	want := testkit.ReadJSON[struct{ Cancor struct{ R peer } }](testkit.Shared(t, "reference/stats/results.json")).Cancor.R
	rows := testkit.ReadCSV(testkit.Shared(t, "reference/stats/br_monthly.csv"))
	growth := func(names ...string) (columns [][]float64) {
		for _, name := range names {
			x := testkit.Column(rows, name)
			columns = append(columns, testkit.Tabulate(len(x)-12, func(i float64) float64 { return math.Log(x[int(i)+12] / x[int(i)]) }))
		}
		return columns
	}
	check := func(x, y, coefficients [][]float64) {
		correlations, weights := correlate(x, y)
		near(t, "correlations", correlations, want.Cor, 1e-12)
		for j, w := range weights {
			sign := math.Copysign(1, w[0]*coefficients[0][j])
			for i := range x {
				testkit.Near(t, "weight", sign*w[i], coefficients[i][j], 1e-12)
			}
		}
	}
	x, y := growth("ENERGIA_BR", "PMC_HIPER", "IBOV"), growth("ABPO", "PROD_ACO")
	check(x, y, want.XCoef)
	check(y, x, want.YCoef)
}
