package autoreg

import (
	"slices"
	"testing"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/internal/testkit"
)

// The bands' tolerance is that of their finite differences.
func TestAnalysisMatchesStatsmodels(t *testing.T) {
	want := testkit.ReadJSON[struct {
		Y, Responses, Errors         [][]float64
		Moduli, Granger, Portmanteau []float64
		Signs                        [][]string
		Early, Late                  float64
	}]("testdata/analysis.json")
	got := testkit.Must(VAR{Options{Lags: Lags{Order: 2}}}.Analyse(t.Context(), problem(1, want.Y...)))
	rows := func(name string) []estimate.Row {
		return got.Tables[slices.IndexFunc(got.Tables, func(t estimate.Table) bool { return t.Name == name })].Rows
	}
	column := func(name string, j int, values []float64) {
		for i, v := range values {
			testkit.Near(t, name+", "+rows(name)[i].Name, rows(name)[i].Values[j], v, 1e-8)
		}
	}
	column("Roots (stable and invertible if under 1)", 0, want.Moduli)
	column("Granger causality", 0, want.Granger)
	column("Portmanteau tests of the errors", 2, want.Portmanteau)
	for i, row := range rows("Tiao-Box cross-correlations of the errors") {
		if !slices.Equal(row.Texts, want.Signs[i]) {
			t.Errorf("the signs of %s are %v, want %v", row.Name, row.Texts, want.Signs[i])
		}
	}
	for i, response := range want.Responses {
		for h, v := range response {
			path := got.Paths[i]
			testkit.Near(t, path.Chart, path.Values[h], v, 1e-8)
			testkit.Near(t, path.Chart+" band", path.Upper[h]-path.Values[h], want.Errors[i][h], 1e-6)
		}
	}
	parts := rows("Parameters across subsamples")
	row := parts[slices.IndexFunc(parts, func(r estimate.Row) bool { return r.Name == "{0}: {1} lag 1" })]
	testkit.Near(t, "first two thirds", row.Values[2], want.Early, 1e-8)
	testkit.Near(t, "last two thirds", row.Values[3], want.Late, 1e-8)
}
