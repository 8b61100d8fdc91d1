package evaluate_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/vindima/vindima/evaluate"
	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/series"
)

// contest simulates three models' forecasts of 24 quarters from 2018, in some units. Each quarter is released 90 days after its origin.
func contest(seed uint64, unit float64) (all []evaluate.Forecast) {
	random, last := rand.New(rand.NewPCG(seed, 1)), 0.0
	for i := range 24 {
		period, y := testkit.Period("2018Q1").Add(i), unit*random.NormFloat64()
		origin := period.LastDay() - 30
		outturn := &evaluate.Outturn{Value: y, First: y + unit, Later: y, Latest: y - unit, Last: last, Released: origin + 90, Dated: true}
		for _, model := range []string{"rw", "a[k=1]", "a[k=2]"} {
			f := evaluate.Forecast{
				Model: model, Target: "y", Origin: origin, Known: period.Add(-1), Period: period, Horizon: 1,
				Basis: series.Pseudo + series.Basis(min(i/10, 1)), Last: last, Point: (y + unit*random.NormFloat64()) / 2,
			}
			f.Score(series.Normal{Mean: f.Point, SD: unit * 0.7}, outturn)
			all = append(all, f)
		}
		last = y
	}
	return all
}

func assess(forecasts []evaluate.Forecast) ([]evaluate.Accuracy, evaluate.Assessment) {
	c := evaluate.Contest{Target: "y", Horizons: []int{1}, Models: []string{"rw", "a[k=1]", "a[k=2]"}, Benchmark: "rw", DensityBenchmark: "a[k=1]", Nests: map[string]string{"a[k=2]": "a[k=1]"}}
	point := func(k string) evaluate.GridPoint {
		return evaluate.GridPoint{Grid: "a", Options: []string{"k", "fixed"}, Values: []string{k, "x"}}
	}
	return evaluate.Assess([]evaluate.Contest{c}, forecasts, evaluate.Settings{
		Later: "+2", Grid: map[string]evaluate.GridPoint{"a[k=1]": point("1"), "a[k=2]": point("2")},
		Subsamples: []evaluate.Subsample{{Name: "calm", From: testkit.Period("2018-02"), To: testkit.Period("2022"), Except: []series.Period{testkit.Period("2020"), testkit.Period("2021-03-31")}}},
	})
}

func TestNoResultDependsOnTheUnits(t *testing.T) {
	figures := func(seed uint64, unit float64) (all []float64) {
		_, a := assess(contest(seed, unit))
		for _, track := range a.Tracks {
			all = append(all, track.RelativeMSFE, track.ConfidenceP, track.Coverage68, track.Coverage90, track.LogScoreGain, track.HitRate)
			for _, c := range track.Checks {
				all = append(all, c.Statistic, c.P)
			}
		}
		return all
	}
	testkit.Check(t, func(t *rapid.T) {
		seed, unit := rapid.Uint64().Draw(t, "seed"), math.Pow10(rapid.IntRange(-12, 15).Draw(t, "power"))
		want := figures(seed, 1)
		for i, got := range figures(seed, unit) {
			if !math.IsNaN(want[i]) || !math.IsNaN(got) {
				testkit.Near(t, fmt.Sprint("figure ", i), got, want[i], 1e-7)
			}
		}
	})
}

func TestBreakdownsAndGrids(t *testing.T) {
	forecasts := contest(1, 1)
	accuracy, a := assess(forecasts)
	var groups []string
	for _, p := range a.Breakdown {
		if p.Model != "a[k=2]" {
			continue
		}
		groups = append(groups, fmt.Sprint(p.By, " ", p.Group, " ", p.N, " ", p.Basis))
		if shift, moved := map[string]float64{"first": 1, "+2": 0, "latest": -1}[p.Group]; moved {
			testkit.Near(t, "bias under "+p.Group, p.Bias, accuracy[2].Bias+shift, 1e-12)
		}
	}
	// The subsample is 2018Q2 to 2022Q4, less 2020 and 2021Q1.
	const want = "outturn first 24 pseudo, outturn +2 24 pseudo, outturn latest 24 pseudo, basis real-time 14 real-time, basis pseudo 10 pseudo, " +
		"subsample calm 14 pseudo, weeks_to_release 13 24 pseudo"
	if got := strings.Join(groups, ", "); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	both := a.Options[2]
	if len(a.Options) != 3 || both.Option != "fixed" || both.Models != 2 || both.Best != min(accuracy[1].RelativeMSFE, accuracy[2].RelativeMSFE) {
		t.Errorf("options: %+v", a.Options)
	}
	testkit.Near(t, "mean over the grid", both.RelativeMSFE, (accuracy[1].RelativeMSFE+accuracy[2].RelativeMSFE)/2, 1e-15)
	testkit.Near(t, "log score gain", accuracy[0].LogScoreGain, accuracy[0].LogScore-accuracy[1].LogScore, 1e-12)
	if best := slices.MinFunc(accuracy, func(a, b evaluate.Accuracy) int { return int(math.Copysign(1, a.MSFE-b.MSFE)) }); a.Standings[0].Winner != best.Model || best.ConfidenceP != 1 {
		t.Errorf("%+v, though the best is %+v", a.Standings[0], best)
	}
	if !slices.ContainsFunc(a.Tracks[2].Checks, func(c evaluate.Check) bool {
		return c.Name == evaluate.CheckClarkWest && c.Against == "a[k=1]" && c.P > 0
	}) {
		t.Errorf("no Clark-West test in %+v", a.Tracks[2].Checks)
	}
}

func TestCoverageAndHits(t *testing.T) {
	forecasts := record("rw", 1, 0.5, -0.99, 1.01, -1.6, 1.7) // the bands end at 0.994 and 1.645
	for i, last := range []float64{-1, -1, 0, 1, 1} {         // so that it calls a rise, a rise, nothing, a fall and a fall
		forecasts[i].Last, forecasts[i].Outturn.Last = last, last
	}
	forecasts[1].Outturn.Last = 0 // a revision turns the rise into a fall
	if got := judge(forecasts)[0]; got.Coverage68 != 0.4 || got.Coverage90 != 0.8 || got.HitRate != 0.5 {
		t.Errorf("got %+v", got)
	}
}

func TestWeights(t *testing.T) {
	none := math.NaN()
	points, past := []float64{1, 9, none, 4, 2}, [][]float64{{9, 9, 0, 1, 9}, {1, 2, 0, 4, none}, {1, 2, 0, 4, none}}
	for want, w := range map[string]evaluate.Weighting{
		"[0.25 0.25 0 0.25 0.25] true":  {Method: "mean"},
		"[0 0 0 0.5 0.5] true":          {Method: "median"},
		"[0.762 0.19 0 0.0476 0] true":  {Method: "inverse_msfe", Window: 2},
		"[0 0 0 1 0] true":              {Method: "best"},
		"[1 0 0 0 0] true":              {Method: "best", Window: 1},
		"[0.25 0.25 0 0.25 0.25] false": {Method: "best", MinErrors: 4},
	} {
		if weights, informed := w.Weights(points, past); fmt.Sprintf("%.3g %t", weights, informed) != want {
			t.Errorf("%+v: got %.3g %t, want %s", w, weights, informed, want)
		}
	}
}

func TestSettlingErrorsChangesNoWeight(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	draw := func() []float64 { // in which the last model is often missing
		return []float64{random.NormFloat64(), random.NormFloat64(), []float64{1, 2, 3, math.NaN()}[random.IntN(4)]}
	}
	for _, window := range []int{0, 1, 5} {
		w := evaluate.Weighting{Method: "inverse_msfe", Window: window, MinErrors: 1}
		learner, settled := evaluate.Learner{Weighting: w}, [][]float64{}
		for range 100 {
			points, later := draw(), [][]float64{draw(), draw()}[:random.IntN(3)]
			want, _ := w.Weights(points, slices.Concat(settled, later))
			if got, _ := learner.Weights(points, later); !slices.Equal(got, want) {
				t.Fatalf("window %d, after %d errors: got %v, want %v", window, len(settled), got, want)
			}
			settled = append(settled, draw())
			learner.Settle(settled[len(settled)-1])
		}
	}
}

func TestTriangleLeavesOutWhatItDidNotSeeFirst(t *testing.T) {
	var triangle evaluate.Triangle
	for day, vintage := range []series.Series{
		testkit.Series("2020Q1", 5, 1),
		testkit.Series("2020Q1", 5, 1), // fetched again
		testkit.Series("2020Q1", 6, -1, 2),
		testkit.Series("2020Q1", 6, -2, 5, 7, 3), // the vintage that brought 2020Q4 is missing
	} {
		triangle.Add(series.Date(day), vintage)
	}
	got := fmt.Sprint(len(triangle.Vintages))
	for _, h := range triangle.Periods {
		got += fmt.Sprint(" ", h.Period, h.ByAge)
	}
	for _, r := range triangle.Summary() {
		got += fmt.Sprint("; ", r.Age, r.N, r.Mean, r.MeanAbsolute, r.SignChanges)
	}
	if want := "3 2020Q2 [1 -1 NaN -2] 2020Q3 [2 NaN 5] 2021Q1 [3]; 1 1 -2 2 1; 2 1 3 3 0; 3 1 -3 3 1; 0 2 0 3 1"; got != want || triangle.Rebased {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	if triangle.Add(9, testkit.Series("2020Q1", 3, -1, 2.5, 3.5, 1.5)); !triangle.Rebased {
		t.Error("the change of base was missed")
	}
}
