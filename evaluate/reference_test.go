package evaluate

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/vindima/vindima/internal/testkit"
)

// The tolerance is the reference's own.
func TestMincerZarnowitzMatchesRsSandwich(t *testing.T) {
	rows := testkit.ReadCSV(testkit.Shared(t, "reference/stats/forecasts.csv"))
	reference := testkit.ReadJSON[struct {
		MZ map[string]struct {
			Sandwich struct {
				Coef, SE []float64
				Wald, P  float64
			}
		} `json:"mincer_zarnowitz"`
	}](testkit.Shared(t, "reference/stats/results.json"))
	for _, h := range []int{1, 4} {
		for _, unit := range []float64{1, 1e-120, 1e160} {
			errs, forecasts := testkit.Column(rows, "actual"), testkit.Column(rows, fmt.Sprint("ar_h", h))
			floats.Sub(errs, forecasts)
			floats.Scale(unit, errs)
			floats.Scale(unit, forecasts)
			got, want := mincerZarnowitz(errs, forecasts, h, 4), reference.MZ[fmt.Sprint("h", h)].Sandwich
			testkit.Near(t, "intercept", got.intercept.Estimate/unit, want.Coef[0], 1e-8)
			testkit.Near(t, "its error", got.intercept.StdError/unit, want.SE[0], 1e-8)
			testkit.Near(t, "slope", got.slope.Estimate, want.Coef[1], 1e-8)
			testkit.Near(t, "its error", got.slope.StdError, want.SE[1], 1e-8)
			testkit.Near(t, "Wald", got.both.Statistic, want.Wald, 1e-8)
			testkit.Near(t, "p", got.both.AsymptoticP, want.P, 1e-8)
		}
	}
}

// testdata/golden.R simulates the inputs and works out the figures.
func TestTheOtherTestsMatchR(t *testing.T) {
	rows, want := testkit.ReadCSV("testdata/simulated.csv"), map[string]float64{}
	for _, row := range testkit.ReadCSV("testdata/golden.csv") {
		want[row["name"]] = testkit.Float(row["value"])
	}
	a, b, first, later := testkit.Column(rows, "a"), testkit.Column(rows, "b"), testkit.Column(rows, "first"), testkit.Column(rows, "later")
	bias, r := meanOf(a, 2, 5), revisions(1, first, later)
	_, f := fluctuation(lossGains(a, b), 0.3, 2, 5)
	for name, got := range map[string]float64{
		"bias_se": bias.StdError, "bias_p": bias.AsymptoticP, "clark_west": clarkWest(a, b, 2).Statistic, "clark_west_p": clarkWest(a, b, 2).P,
		"fluctuation": f.Statistic, "news": r.News.Estimate, "news_se": r.News.StdError, "noise": r.Noise.Estimate, "noise_se": r.Noise.StdError,
	} {
		testkit.Near(t, name, got, want[name], 1e-10)
	}
	// R resamples with its own random numbers: 4,000 resamples against 50,000 leave a standard error of up to 0.008.
	for i, p := range confidenceSet([][]float64{a, b, testkit.Column(rows, "c"), testkit.Column(rows, "d")}, 2, 0) {
		testkit.Near(t, fmt.Sprint("confidence set p of model ", i), p, want[fmt.Sprint("mcs", i+1)], 0.021)
	}
}

// Giacomini and Rossi (2010, table 1) give the limit, which 200 values approach from below.
func TestFluctuationBoundsApproachThePapers(t *testing.T) {
	for window, want := range map[int]float64{20: 3.393, 60: 3.012, 100: 2.779, 140: 2.560} {
		null := nullOf(shape{200, window, 0, 1})
		testkit.Near(t, fmt.Sprint("bound for windows of ", window), null[len(null)*95/100], want, 0.04)
	}
}

func TestConfidenceSetOfManyKeepsTheGoodAndDropsTheBad(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	var errs [][]float64
	for i := range 300 {
		if errs = append(errs, overlapping(random, 400, 1)); i >= 20 {
			floats.Scale(2, errs[i])
		}
	}
	errs[1] = slices.Clone(errs[0])
	p := confidenceSet(errs, 1, 7)
	if slices.Min(p[:20]) < 0.1 || slices.Max(p[20:]) > 0.1 || slices.Max(p) != 1 || !slices.Equal(p, confidenceSet(errs, 1, 7)) {
		t.Errorf("the good have %v, and the bad up to %v", p[:20], slices.Max(p[20:]))
	}
	errs[1][3] = math.Nextafter(errs[1][3], 9)
	if p := confidenceSet(errs[:2], 1, 7); p[0] != 1 || p[1] != 1 {
		t.Errorf("models that differ by rounding have %v", p)
	}
}
