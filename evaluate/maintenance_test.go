package evaluate_test

import (
	"testing"

	"github.com/vindima/vindima/evaluate"
	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/series"
)

// From Wednesday 4 March 2015, two days are left of a period; then come ten business days, and nine, of which the last is not out.
func TestMaintenanceScoresWholePeriodsOnly(t *testing.T) {
	known := testkit.Series("2015-03-04", 100)
	var forecasts []evaluate.Forecast
	for _, model := range []string{"low", "zigzag"} {
		for h, day := range known.Next(22) {
			f := evaluate.Forecast{Model: model, Target: "y", Origin: testkit.Day("2015-03-04"), Known: known.Last(), Period: day, Horizon: h + 1, Basis: series.RealTime, Point: 196}
			if model == "zigzag" {
				f.Point = 189 + 20*float64(h%2)
			}
			if h < 20 {
				f.Outturn = &evaluate.Outturn{Value: 200}
			}
			forecasts = append(forecasts, f)
		}
	}
	contests := []evaluate.Contest{{Target: "y", Models: []string{"low", "zigzag"}, Benchmark: "low"}}
	for _, start := range []string{"2015-02-09", "2015-04-06"} { // one before the origin, and one after
		got := evaluate.Maintenance{Start: testkit.Day(start), Days: 14}.Assess(contests, forecasts)
		if len(got) != 2 || got[1].Period != 1 || got[1].N != 1 || got[1].Basis != series.RealTime {
			t.Fatalf("got %+v", got)
		}
		testkit.Near(t, "the mean's error", got[1].Mean.MAE, 1, 1e-12)
		testkit.Near(t, "in percent", got[1].Mean.MAPE, 0.5, 1e-12)
		testkit.Near(t, "relative", got[1].Mean.RelativeMSFE, 1.0/16, 1e-12)
		testkit.Near(t, "the days' error", got[1].Daily.MAE, 10, 1e-12)
		testkit.Near(t, "relative", got[1].Daily.RelativeMSFE, 101.0/16, 1e-12)
	}
}
