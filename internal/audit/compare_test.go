package audit

import (
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/internal/testkit"
)

func TestRoundingIsAllowedOnlyToAnotherBuild(t *testing.T) {
	normal := func(mean, sd float64) estimate.Forecast {
		return estimate.Forecast{Steps: []int{1}, Mean: []float64{mean}, Shocks: [][]float64{{sd}}}
	}
	if how, err := compare(normal(1.0001, 2), normal(1, 2), false); how != withinRounding || err != nil {
		t.Errorf("%q, %v", how, err)
	}
	for _, c := range []struct {
		stored    estimate.Forecast
		sameBuild bool
		figure    string
	}{{normal(1+1e-15, 2), true, "forecast"}, {normal(1.01, 2), false, "forecast"}, {normal(1, 200), false, "SD"}} {
		_, err := compare(c.stored, normal(1, 2), c.sameBuild)
		testkit.Fails(t, err, "the "+c.figure+" of")
	}
}

// Two chains of one sampler agree however slowly they mix, and one that is moved by half its SD does not.
func TestSamplersAgreeWithinMonteCarloError(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	chain := func(shift float64) estimate.Forecast {
		draws := testkit.Each(testkit.SimulateAR(random, 20_000, 0, 0.9), func(v float64) float64 { return v + shift })
		f := estimate.Forecast{Steps: []int{1}, Mean: []float64{stat.Mean(draws, nil)}}
		for i := range draws {
			f.Draws = append(f.Draws, draws[i:i+1])
		}
		return f
	}
	for range 20 {
		if how, err := compare(chain(0), chain(0), false); how != withinMonteCarlo || err != nil {
			t.Fatalf("%q, %v", how, err)
		}
		_, err := compare(chain(1.15), chain(0), false)
		testkit.Fails(t, err, "the forecast of")
	}
}

func TestTablesOfAnotherBuildAreComparedByValue(t *testing.T) {
	const want = "model,msfe\nar,0.1234567890123\n"
	for got, where := range map[string]string{
		"model,msfe\nar,0.1234567890124\n": "", "model,msfe\nar,0.12346\n": ":2: msfe", "model,msfe\n": "ends before", want + "rw,1\n": ":3: the store gives no such row",
	} {
		if found := firstCell([]byte(got), []byte(want), true); !strings.Contains(found, where) || where == "" && found != "" {
			t.Errorf("%q: %q, want %q", got, found, where)
		}
	}
}
