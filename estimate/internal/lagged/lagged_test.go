package lagged

import (
	"math"
	"reflect"
	"testing"

	"github.com/vindima/vindima/internal/testkit"
)

func TestForecastByHand(t *testing.T) {
	v := VAR{{1, 0.5, 0}, {0, 1, 0.5}}
	f := v.Forecast([][]float64{{9, 4}, {9, 2}}, [][]float64{{2, 0}}, Reach{Ahead: []int{0, 1}, Steps: []int{2, 1}})
	if want := []float64{3, 2.5, 5.5}; !reflect.DeepEqual(f.Mean, want) {
		t.Errorf("mean %v, want %v", f.Mean, want)
	}
	if want := [][]float64{{2, 1, 2}, {0, 2, 0}}; !reflect.DeepEqual(f.Shocks, want) {
		t.Errorf("shocks %v, want %v", f.Shocks, want)
	}
}

func TestLaterInputsAreMovingAverageTerms(t *testing.T) {
	got := VAR{{7, 0.5}}.Response(4, []float64{1}, []float64{0.25})
	if want := [][]float64{{1, 0.75, 0.375, 0.1875}}; !reflect.DeepEqual(got, want) {
		t.Errorf("weights %v, want %v", got, want)
	}
}

func TestRoots(t *testing.T) {
	roots := VAR{{3, -0.4, 0.45}}.Roots() // (z + 0.9)(z − 0.5)
	testkit.Near(t, "largest", real(roots[0]), -0.9, 1e-12)
	testkit.Near(t, "smallest", real(roots[1]), 0.5, 1e-12)
	if roots := (VAR{{0, math.NaN()}}).Roots(); roots != nil {
		t.Errorf("roots of NaN: %v", roots)
	}
}
