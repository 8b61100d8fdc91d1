package evaluate_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/vindima/vindima/evaluate"
	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/series"
)

// The tolerance is the reference's own.
func TestDieboldMarianoMatchesRsForecast(t *testing.T) {
	rows := testkit.ReadCSV(testkit.Shared(t, "reference/stats/forecasts.csv"))
	reference := testkit.ReadJSON[struct {
		DM map[string]struct {
			Squared struct{ Forecast struct{ Stat, P float64 } }
		} `json:"diebold_mariano"`
	}](testkit.Shared(t, "reference/stats/results.json"))
	for _, h := range []int{1, 4} {
		for _, unit := range []float64{1, 1e-120, 1e160} {
			misses := func(model string) []float64 {
				e := testkit.Column(rows, "actual")
				floats.Sub(e, testkit.Column(rows, fmt.Sprint(model, "_h", h)))
				floats.Scale(unit, e)
				return e
			}
			got, want := evaluate.DieboldMariano(misses("rw"), misses("ar"), h), reference.DM[fmt.Sprint("h", h)].Squared.Forecast
			testkit.Near(t, "statistic", got.Statistic, want.Stat, 1e-8)
			testkit.Near(t, "p", got.P, want.P, 1e-8)
		}
	}
}

func TestDieboldMarianoSaysWhenItDeparts(t *testing.T) {
	ones, alternating := slices.Repeat([]float64{1}, 12), slices.Repeat([]float64{0, 2}, 6)
	for want, got := range map[string]evaluate.Test{
		"needs 8 errors":    evaluate.DieboldMariano(ones[:7], alternating[:7], 1),
		"needs 14 errors":   evaluate.DieboldMariano(ones, alternating, 7),
		"difference varies": evaluate.DieboldMariano(ones, ones, 1),
		"Bartlett":          evaluate.DieboldMariano(ones, alternating, 2),
	} {
		if !strings.Contains(got.Note, want) || math.IsNaN(got.P) == (want == "Bartlett") {
			t.Errorf("got %+v, want %q", got, want)
		}
	}
}

// record returns a model's scored forecasts from successive origins, perQuarter to a quarter. NaN is a missing one.
func record(model string, perQuarter int, misses ...float64) (all []evaluate.Forecast) {
	for i, e := range misses {
		if known := testkit.Period("2000Q1").Add(i / perQuarter); !math.IsNaN(e) {
			f := evaluate.Forecast{Model: model, Target: "y", Origin: series.Date(i), Known: known, Period: known.Add(1), Horizon: 1, Basis: series.RealTime}
			f.Score(series.Normal{SD: 1}, &evaluate.Outturn{Value: e})
			all = append(all, f)
		}
	}
	return all
}

func judge(forecasts ...[]evaluate.Forecast) []evaluate.Accuracy {
	contest := evaluate.Contest{Target: "y", Horizons: []int{1}, Models: []string{"rw", "a", "b"}, Benchmark: "rw"}
	return evaluate.Judge([]evaluate.Contest{contest}, slices.Concat(forecasts...))
}

func TestCommonAndOwnSamples(t *testing.T) {
	none := math.NaN()
	rw, a := record("rw", 1, 4, 2, 2, 2, 2), record("a", 1, 1, 1, 1, 1, 1)
	for want, got := range map[string][]evaluate.Accuracy{
		"rw 5 1 false, a 5 0.156 false, b 5 1.41 false, ": judge(rw, a, record("b", 1, 3, 3, 3, 3, 3, 9)),
		"rw 4 1 false, a 4 0.25 false, b 4 2.25 false, ":  judge(rw, a, record("b", 1, none, 3, 3, 3, 3)), // exactly a fifth is lost
		"rw 5 1 false, a 5 0.156 false, b 3 2.25 true, ":  judge(rw, a, record("b", 1, none, none, 3, 3, 3)),
		"rw 5 1 false, a 5 0.156 false, b 0 NaN true, ":   judge(rw, a),
		"rw 0 NaN true, a 5 NaN false, b 0 NaN true, ":    judge(a),
	} {
		text := ""
		for _, row := range got {
			text += fmt.Sprintf("%s %d %.3g %t, ", row.Model, row.N, row.RelativeMSFE, row.Own)
		}
		if text != want {
			t.Errorf("got %s\nwant %s", text, want)
		}
	}
}

func TestAccuracyFigures(t *testing.T) {
	rw := record("rw", 1, 1, -3)
	rw[0].Basis, rw[1].Basis, rw[1].Outturn.Late = series.Live, series.Pseudo, true
	got := judge(rw)[0]
	if got.Bias != -1 || got.MAE != 2 || got.MSFE != 5 || got.Basis != series.Pseudo || got.Late != 1 {
		t.Errorf("got %+v", got)
	}
	testkit.Near(t, "log score", got.LogScore, -2.5-math.Log(2*math.Pi)/2, 1e-14)
}

func TestCloseOriginsLengthenTheLag(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	first, second := make([]float64, 60), make([]float64, 60)
	for i := range first {
		first[i], second[i] = random.NormFloat64(), random.NormFloat64()
	}
	for _, perQuarter := range []int{1, 3} {
		got := judge(record("rw", perQuarter, first...), record("a", perQuarter, second...))[1].DieboldMariano
		if want := evaluate.DieboldMariano(first, second, perQuarter); got != want {
			t.Errorf("%d origins a quarter: got %+v, want %+v", perQuarter, got, want)
		}
	}
}

func TestRebasingIsToldFromRevision(t *testing.T) {
	earlier := testkit.Series("2020Q1", 100, 102, 104, 106, 108, 110)
	for want, later := range map[string]series.Series{
		"0.70 rebased":        testkit.Series("2020Q2", 71.4, 72.9, 74.2, 75.5, 78, 79),
		"1.00 recent change":  testkit.Series("2020Q1", 100, 102, 104, 106, 115, 120),
		"1.00 slight shift":   testkit.Series("2020Q1", 100.5, 102.5, 104.5, 106.5, 108.5, 110.5),
		"1.00 noisy revision": testkit.Series("2020Q1", 90, 130, 120, 80, 125, 100),
	} {
		if got := fmt.Sprintf("%.2f", evaluate.Rebasing(earlier, later)); got != want[:4] {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
