package models

import (
	"math"
	"slices"
	"testing"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/series"
)

func TestExhibitsAndDoubtsAreStored(t *testing.T) {
	outcome := testkit.Must(newOutcome(estimate.Result{
		Forecast: estimate.Forecast{Steps: []int{1}, Mean: []float64{7}}, Converged: true, Warnings: []string{"{0} mixes poorly", "so does the rest"},
		Paths:  []estimate.Path{{Group: "g", Chart: "of {0}", Periods: []series.Period{testkit.Period("2020Q1"), testkit.Period("2020Q2")}, Values: []float64{math.NaN(), 2}}},
		Tables: []estimate.Table{{Name: "t", Columns: []string{"c"}, Rows: []estimate.Row{{Name: "{0}", Values: []float64{math.Inf(1)}}}}},
	}))
	d := testkit.Must(outcome.ReadDetails())
	d.Label([]string{"gdp"})
	if p := d.Paths[0]; p.Chart != "of gdp" || p.Periods[1] != "2020Q2" || !math.IsNaN(p.Values.Floats()[0]) || p.Values.Floats()[1] != 2 || d.Tables[0].Rows[0].Name != "gdp" {
		t.Errorf("%+v", d)
	}
	if !slices.Equal(outcome.Doubts(), []string{"{0} mixes poorly", "so does the rest"}) || testkit.Must(outcome.ReadForecast()).Mean[0] != 7 {
		t.Errorf("doubts %q", outcome.Doubts())
	}
	stuck := testkit.Must(newOutcome(estimate.Result{Stop: "out of steps"}))
	if !slices.Equal(stuck.Doubts(), []string{"the fit did not converge: out of steps"}) {
		t.Errorf("doubts %q", stuck.Doubts())
	}
}
