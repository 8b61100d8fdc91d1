package tvpvar

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/estimate/internal/lagged"
	"github.com/vindima/vindima/internal/kernel"
	"github.com/vindima/vindima/internal/testkit"
)

func economy(periods int) [][]float64 {
	return simulated(5, periods, steadyCoefficients, wavingVolatility)
}

var variants = map[string]func(*Model){
	"TVP-VAR-SV": func(*Model) {},
	"VAR-SV":     func(m *Model) { m.Drift = false },
	"TVP-VAR":    func(m *Model) { m.Volatility = false },
}

func warns(result estimate.Result, words string) bool {
	return slices.ContainsFunc(result.Warnings, func(w string) bool { return strings.Contains(w, words) })
}

func TestSameSeedGivesTheSameBits(t *testing.T) {
	one, again, other := fit(t, brief(), problem(1, economy(50)...)), fit(t, brief(), problem(1, economy(50)...)), fit(t, brief(), problem(2, economy(50)...))
	if !reflect.DeepEqual(one.Forecast, again.Forecast) || !reflect.DeepEqual(one.Paths, again.Paths) || slices.Equal(one.Forecast.Mean, other.Forecast.Mean) {
		t.Errorf("means of %v, %v and %v", one.Forecast.Mean, again.Forecast.Mean, other.Forecast.Mean)
	}
}

// The chains see the same numbers but for rounding, and the same random numbers, so they stay together.
func TestFitsFollowTheUnits(t *testing.T) {
	for name, variant := range variants {
		want := fit(t, brief(variant), problem(1, economy(60)...))
		for _, units := range [][3]float64{{1e-6, 1e-6, 1e-6}, {1e9, 1e9, 1e9}, {1e9, 1, 1e-6}} {
			columns := economy(60)
			for i, unit := range units {
				floats.Scale(unit, columns[i])
			}
			got := fit(t, brief(variant), problem(1, columns...))
			for value, mean := range want.Forecast.Mean {
				testkit.Near(t, name+": mean", got.Forecast.Mean[value]/units[value/4], mean, 1e-4)
				testkit.Near(t, name+": sd", got.Forecast.Density(value).StdDev()/units[value/4], want.Forecast.Density(value).StdDev(), 1e-4)
			}
			for label, unit := range map[string]float64{
				"{2}: intercept": units[2], "{0}: {2} lag 2": units[0] / units[2], "{2}: A on {1}": units[2] / units[1], "{2}: shock sd": units[2],
			} {
				testkit.Near(t, name+": "+label, parameter(t, got, label).Value/unit, parameter(t, want, label).Value, 1e-4)
			}
			const response = "{2} after a shock to {0}"
			testkit.Near(t, name+": response", chart(t, got, response).Values[1]/units[2], chart(t, want, response).Values[1], 1e-4)
		}
	}
}

func TestAHighLevelCostsNoAccuracy(t *testing.T) {
	columns := economy(60)
	want := fit(t, brief(), problem(1, columns...)).Forecast
	floats.AddConst(1e7, columns[0])
	got := fit(t, brief(), problem(1, columns...)).Forecast
	testkit.Near(t, "mean", got.Mean[3]-1e7, want.Mean[3], 1e-2)
	testkit.Near(t, "sd", got.Density(3).StdDev(), want.Density(3).StdDev(), 1e-2)
}

func TestAnOffsetThatSwampsTheShocksIsFlagged(t *testing.T) {
	columns := economy(60)
	floats.Scale(0.01, columns[1])
	if result := fit(t, brief(func(m *Model) { m.Offset = 0.001 }), problem(1, columns...)); !warns(result, "props up the volatility of {1}") || warns(result, "volatility of {0}") {
		t.Errorf("warnings: %q", result.Warnings)
	}
}

func TestVeryShortSamplesFinish(t *testing.T) {
	for name, variant := range variants {
		for _, after := range []int{1, 2, 5, 9} {
			f := fit(t, brief(variant), problem(1, economy(22+after)...)).Forecast
			if sd := f.Density(0).StdDev(); !(0.5 < sd && sd < 10) {
				t.Errorf("%s, %d periods after training: an sd of %v", name, after, sd)
			}
		}
	}
}

func TestAnyNumberOfVariablesAndLags(t *testing.T) {
	columns := slices.Concat(economy(90), simulated(6, 90, steadyCoefficients, steadyVolatility))
	for _, c := range [][2]int{{1, 0}, {1, 1}, {1, 4}, {2, 3}, {3, 0}, {4, 1}, {5, 2}} {
		for name, variant := range variants {
			t.Run(fmt.Sprint(name, c), func(t *testing.T) {
				f := fit(t, brief(variant, func(m *Model) { m.Lags, m.Training, m.Draws, m.DFQ = c[1], 30, 250, 70 }), problem(1, columns[:c[0]]...)).Forecast
				if sd := f.Density(0).StdDev(); len(f.Mean) != 4*c[0] || math.Abs(f.Mean[3]-0.8) > 2 || !(0.5 < sd && sd < 5) {
					t.Errorf("means of %v, and an sd of %v", f.Mean, sd)
				}
			})
		}
	}
}

func TestBadSamplesFailWithTheirReason(t *testing.T) {
	flat, sum, leap := economy(60), economy(60), economy(60)
	copy(flat[1], slices.Repeat([]float64{3}, 30))
	floats.AddTo(sum[2], sum[0], sum[1])
	floats.Scale(1e12, leap[0][40:])
	for want, c := range map[string]struct {
		change  func(*Model)
		columns [][]float64
	}{
		"has 22 periods and the model needs 23":       {func(*Model) {}, economy(22)},
		"has 20 periods and the model needs 23":       {func(m *Model) { m.Window.Window = 20 }, economy(60)},
		"3 variables with 6 lags need 22 periods":     {func(m *Model) { m.Lags = 6 }, economy(60)},
		"raise df_q above 20":                         {func(m *Model) { m.DFQ = 4 }, economy(30)},
		"raise df_w above 2":                          {func(m *Model) { m.DFW = 0.5 }, economy(24)},
		"{1} lag 1 is constant":                       {func(*Model) {}, flat},
		"{2} is fitted exactly":                       {func(m *Model) { m.Lags = 0 }, sum},
		"from 1905Q3 to 1914Q4, rounding overwhelmed": {func(m *Model) { m.Volatility = true }, leap},
	} {
		t.Run(want, func(t *testing.T) {
			_, err := brief(c.change).Fit(t.Context(), problem(1, c.columns...))
			testkit.Fails(t, err, want)
		})
	}
}

func TestImproperPriorsAreAcceptedGivenData(t *testing.T) {
	if result := fit(t, brief(func(m *Model) { m.DFQ, m.DFW = 4, 1.5 }), problem(1, economy(100)...)); !warns(result, "df_q = 4 makes") || !warns(result, "df_w = 1.5 makes") {
		t.Errorf("warnings: %q", result.Warnings)
	}
	if result := fit(t, brief(func(m *Model) { m.DFQ, m.Drift = 0.1, false }), problem(1, economy(24)...)); warns(result, "df_q") {
		t.Errorf("df_q has no part in this model: %q", result.Warnings)
	}
}

func TestRaggedEdgeIsForecastThrough(t *testing.T) {
	columns := economy(62)
	square, ragged := problem(1, lagged.Between(columns, 0, 60)...), problem(1, columns[0][:60], columns[1], columns[2][:61])
	ragged.Steps = []int{3, 2, 0}
	want, got := fit(t, brief(), square).Forecast, fit(t, brief(), ragged).Forecast
	if !slices.Equal(got.Mean, slices.Concat(want.Mean[:3], want.Mean[6:8])) || !slices.Equal(got.Draws[7][3:], want.Draws[7][6:8]) {
		t.Errorf("%v is not the right part of %v", got.Mean, want.Mean)
	}
}

func TestPathsAreDated(t *testing.T) {
	labels := func(result estimate.Result) (dates []string) {
		for _, path := range result.Paths {
			if path.Chart == "{0} after a shock to {0}" {
				dates = append(dates, path.Line)
			}
		}
		return dates
	}
	for want, dates := range map[string][]string{
		"[1905Q3 1907Q3 1909Q4]": nil, "[]": {}, "[1906Q4 1908Q1]": {"1908-02", "1901Q1", "1906", "1906Q4", "1950Q1"},
	} {
		if got := labels(fit(t, brief(func(m *Model) { m.ImpulseDates = dates }), problem(1, economy(40)...))); fmt.Sprint(got) != want {
			t.Errorf("%q gave responses at %v, want %s", dates, got, want)
		}
	}
	daily := problem(1, economy(40)[0])
	daily.Variables[0] = testkit.Series("2015-02-02", economy(40)[0]...)
	if grid, _ := daily.Variables[0].Grid(0); !slices.Equal(chart(t, fit(t, brief(), daily), "{0}: residual sd").Periods, grid[22:]) {
		t.Error("a daily path is not on the business days")
	}
}

func TestACancelledFitStops(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	go cancel()
	if _, err := brief(func(m *Model) { m.Draws = 1e9 }).Fit(ctx, problem(1, economy(40)...)); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestSweepsAllocateNothing(t *testing.T) {
	for name, variant := range variants {
		r := testkit.Must(brief(variant).simulate(t.Context(), problem(1, economy(40)...)))
		c := newChain(r.design, true, kernel.NewRandom(problem(1).Rand))
		r.predictive.count = 0
		if n := testing.AllocsPerRun(20, func() { testkit.Must(0, c.sweep()); r.predictive.add(c) }); n > 0 {
			t.Errorf("%s allocates %v times a sweep", name, n)
		}
	}
}

func TestMemoryDoesNotGrowWithTheDraws(t *testing.T) {
	allocated := func(draws int) float64 {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		result := fit(t, brief(func(m *Model) { m.Lags, m.Draws = 1, draws }), problem(1, economy(25)[0]))
		runtime.ReadMemStats(&after)
		if n := len(result.Forecast.Draws); n < 2900 || n > 3000 || len(result.Forecast.Centres) != n {
			t.Errorf("%d sweeps stored %d draws", draws, n)
		}
		return float64(after.TotalAlloc - before.TotalAlloc)
	}
	testkit.Near(t, "bytes for five times the draws, over those for one", allocated(250_000)/allocated(50_000), 1, 0.1)
}

func TestBadOptionsAreNamed(t *testing.T) {
	for _, c := range []struct {
		key    string
		change func(*Model)
	}{
		{"lags", func(m *Model) { m.Lags = -1 }}, {"training", func(m *Model) { m.Training = 3 }},
		{"k_q", func(m *Model) { m.KQ = 0 }}, {"k_s", func(m *Model) { m.KS = -1 }}, {"k_w", func(m *Model) { m.KW = math.NaN() }},
		{"df_q", func(m *Model) { m.DFQ = 0 }}, {"df_w", func(m *Model) { m.DFW = -1 }}, {"offset", func(m *Model) { m.Offset = -1 }},
		{"explosive", func(m *Model) { m.Explosive = "drop" }}, {"draws", func(m *Model) { m.Draws = 5000 }},
		{"burn", func(m *Model) { m.Burn = -1 }}, {"chains", func(m *Model) { m.Chains = 0 }},
		{"thin", func(m *Model) { m.Thin = 45_001 }}, {"thin", func(m *Model) { m.Draws, m.Thin = 1e8, 1 }},
		{"impulse_dates", func(m *Model) { m.ImpulseDates = []string{"then"} }}, {"impulse_steps", func(m *Model) { m.ImpulseSteps = 0 }},
		{"window", func(m *Model) { m.Window.Window = -1 }},
	} {
		m := Default()
		c.change(m)
		if bad, ok := errors.AsType[*estimate.OptionError](m.Validate()); !ok || bad.Key != c.key {
			t.Errorf("a bad %s gave %v", c.key, m.Validate())
		}
	}
}
