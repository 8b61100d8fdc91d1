package estimate_test

import (
	"fmt"
	"testing"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/series"
)

func TestEachFormOfForecastSurvivesStorage(t *testing.T) {
	paths := [][]float64{{1, 2, 3}, {4, 5, 7}}
	for want, f := range map[string]estimate.Forecast{
		fmt.Sprint(series.Normal{Mean: 9, SD: 5}):                        {Shocks: [][]float64{{0, 0, 3}, {1, 1, -4}}},
		fmt.Sprint(series.NewDraws([]float64{3, 7})):                     {Draws: paths},
		fmt.Sprint(series.Mixture{{Mean: 3, SD: 0.5}, {Mean: 7, SD: 2}}): {Draws: paths, Centres: paths, Spreads: [][]float64{{1, 1, 0.5}, {1, 1, 2}}},
	} {
		f.Steps, f.Mean = []int{2, 0, 1}, []float64{7, 8, 9}
		data := testkit.Must(f.MarshalBinary())
		var back estimate.Forecast
		if err := back.UnmarshalBinary(data); err != nil || fmt.Sprint(back) != fmt.Sprint(f) {
			t.Fatalf("got %v, %v; want %v", back, err, f)
		}
		if from, _ := back.Span(2); fmt.Sprint(back.Density(from)) != want {
			t.Errorf("density %v, want %s", back.Density(from), want)
		}
		for n := range data {
			testkit.Fails(t, back.UnmarshalBinary(data[:n]), "malformed")
		}
	}
}

func ExampleLabel() {
	name := estimate.Variable(1) + ": " + estimate.Variable(0) + " lag 1"
	fmt.Println(estimate.Label(name, []string{"gdp", "selic"}))
	// Output: selic: gdp lag 1
}
