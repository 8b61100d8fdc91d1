package audit

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/vindima/vindima/evaluate"
	"github.com/vindima/vindima/internal/backtest"
	"github.com/vindima/vindima/internal/testkit"
)

// A study's own forecasts.csv is a file of dated forecasts, and must score as it did there.
func TestOwnForecastsScoreAsPublished(t *testing.T) {
	r := smallRig(t)
	r.subject(func(s *subject) {
		want := testkit.Must(s.results(t.Context())).Accuracy
		for _, benchmark := range []string{"", "pool"} {
			card := testkit.Must(s.Score(t.Context(), s.study, s.snapshot, Submission{File: r.path("out/s/forecasts.csv"), Benchmark: benchmark}))
			if len(card.Scores) != len(want) || len(card.Flags()) > 0 {
				t.Fatalf("%d scores for %d; flags: %v", len(card.Scores), len(want), card.Flags())
			}
			for _, got := range card.Scores {
				of := func(model string) evaluate.Accuracy {
					return want[slices.IndexFunc(want, func(a evaluate.Accuracy) bool {
						return a.Target == got.Target && a.Horizon == got.Horizon && a.Model == model
					})]
				}
				testkit.Near(t, "n", float64(got.Accuracy.N), float64(of(got.Model).N), 0)
				testkit.Near(t, "MSFE", got.MSFE, of(got.Model).MSFE, 1e-12)
				testkit.Near(t, "relative MSFE", got.RelativeMSFE, of(got.Model).MSFE/of(card.Benchmark).MSFE, 1e-12)
			}
		}
	})
}

// The value is a signal that an honest model sees, plus a shock. Its revision, with 0.4 of the shock's SD, is either news or noise.
func TestSizeAndPowerOfTheFlagOnRevisions(t *testing.T) {
	suspected := func(noise bool, forecast func(signal, revision, latest, doubt float64) float64) float64 {
		return testkit.Share(300, func(random *rand.Rand) bool {
			var card Scorecard
			var rivals []evaluate.Forecast
			for i := range 40 {
				signal, revision := 0.5*random.NormFloat64(), 0.4*random.NormFloat64()
				first := signal + random.NormFloat64()
				if noise {
					first -= revision
				}
				period := testkit.Period("2000Q1").Add(i)
				f := evaluate.Forecast{
					Origin: period.FirstDay(), Known: period.Add(-1), Period: period, Horizon: 1,
					Outturn: &evaluate.Outturn{Value: first, First: first, Latest: first + revision, Dated: true},
				}
				rivals = append(rivals, f)
				f.Model, f.Point = "m", forecast(signal, revision, first+revision, random.NormFloat64())
				card.Forecasts = append(card.Forecasts, backtest.Dated{Forecast: f})
			}
			card.judge(rivals)
			return card.Scores[0].Suspect
		})
	}
	for _, noise := range []bool{false, true} {
		honest := suspected(noise, func(signal, _, _, _ float64) float64 { return signal })
		copies := suspected(noise, func(_, _, latest, doubt float64) float64 { return latest + 0.2*doubt })
		exact := suspected(noise, func(_, _, latest, _ float64) float64 { return latest })
		nudged := suspected(noise, func(signal, revision, _, _ float64) float64 { return 0.5*signal + revision })
		t.Logf("noise %t: honest %.3f, copies %.3f, exact %.3f, nudged %.3f", noise, honest, copies, exact, nudged)
		if limit := map[bool]float64{false: 0.02, true: 0.05}[noise]; honest > limit || copies < 0.95 || exact < 1 || nudged < 0.9 {
			t.Errorf("noise %t: those shares are out of bounds", noise)
		}
	}
}
