package backtest

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/publish"
	"github.com/vindima/vindima/series"
)

// Adjusting on the full sample is the usual leak.
func TestNothingPublishedAfterAnOriginChangesItsAdjustment(t *testing.T) {
	const text = `horizons = [1]
origins.dates = [2019-03-31]
variables = { a = 'pct(sa(sales))', b = 'stationary(sales)' }
targets = { level = 'sales', growth = 'pct(sa(sales))' }
models.ar = { kind = 'ar', grid.variables = [['a'], ['b']] }`
	forecasts := func(shock float64) ([]string, publish.Results) {
		trend, values := walk(rand.New(rand.NewPCG(1, 1)), "2010-01", 132), make([]float64, 132)
		for i := range values {
			values[i] = trend.Value(i) * (1 + 0.1*math.Sin(float64(i)*math.Pi/6))
		}
		early := series.Release{Name: "sales", Vintage: testkit.Day("2019-03-31"), Series: testkit.Series("2010-01", values[:110]...)}
		values[109] *= shock
		values[120] *= shock
		_, r := newBench(t, []series.Release{early, {Name: "sales", Vintage: early.Vintage + 1, Series: testkit.Series("2010-01", values...)}}).run(text)
		return made(r, early.Vintage), r
	}
	calm, r := forecasts(1)
	if shocked, other := forecasts(1.5); len(calm) != 4 || !slices.Equal(calm, shocked) || r.Forecasts[1].Outturn.Value == other.Forecasts[1].Outturn.Value {
		t.Errorf("%q became %q, or the outturn did not move", calm, shocked)
	}
	if len(r.Decisions) != 2 || !r.Decisions[0].Adjusted || r.Decisions[1].Differences != 1 {
		t.Errorf("decisions: %+v", r.Decisions)
	}
}
