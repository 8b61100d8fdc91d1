package sarima

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/transform/calendar"
)

func problem(steps int, variables ...series.Series) estimate.Problem {
	return estimate.Problem{Variables: variables, Steps: slices.Repeat([]int{steps}, len(variables))}
}

func parameter(t *testing.T, r estimate.Result, name string) estimate.Parameter {
	t.Helper()
	i := slices.IndexFunc(r.Parameters, func(p estimate.Parameter) bool { return p.Name == name })
	if i < 0 {
		t.Fatalf("no %s in %v", name, r.Parameters)
	}
	return r.Parameters[i]
}

// simulated returns n values of an AR(1) with innovations of variance 1.
func simulated(seed uint64, phi float64, n int) []float64 {
	random, x, last := rand.New(rand.NewPCG(seed, 0)), make([]float64, n), 0.0
	for t := range x {
		last = phi*last + random.NormFloat64()
		x[t] = last
	}
	return x
}

// The tolerances are the reference's own.
func TestMatchesRsArima(t *testing.T) {
	reference := testkit.ReadJSON[struct {
		SARIMA map[string]struct {
			R struct {
				Names              []string
				Coef, SE, Forecast []float64
				ForecastSE         []float64 `json:"forecast_se"`
				LogLik             float64
			}
		}
	}](testkit.Shared(t, "reference/stats/results.json")).SARIMA
	brazil, us := testkit.ReadCSV(testkit.Shared(t, "reference/stats/br_monthly.csv")), testkit.ReadCSV(testkit.Shared(t, "reference/stats/us_macro.csv"))
	logs := func(name string) series.Series {
		y := testkit.Column(brazil, name)
		for i, v := range y {
			y[i] = math.Log(v)
		}
		return testkit.Series("2000-01", y...)
	}
	for name, c := range map[string]struct {
		order string
		y     series.Series
	}{
		"energia_011_011":  {"(0 1 1)(0 1 1)", logs("ENERGIA_BR")},
		"hiper_210_011":    {"(2 1 0)(0 1 1)", logs("PMC_HIPER")},
		"ipc_101_100_mean": {"(1 0 1)(1 0 0)", testkit.Series("2000-01", testkit.Column(brazil, "IPC_FIPE")...)},
		"une_201_mean":     {"(2 0 1)", testkit.Series("1953Q1", testkit.Column(us, "une")...)},
	} {
		t.Run(name, func(t *testing.T) {
			got, want := testkit.Must(ARIMA{Order: c.order}.Fit(t.Context(), problem(12, c.y))), reference[name].R
			if testkit.Near(t, "loglik less R's", got.LogLik-want.LogLik, 0, 1e-4); !got.Converged {
				t.Error(got.Stop)
			}
			for i, name := range want.Names {
				if name == "intercept" {
					name = "constant"
				}
				p := parameter(t, got, "{0}: "+name)
				testkit.Near(t, name, p.Value, want.Coef[i], 1e-3)
				testkit.Near(t, name+"'s standard error over R's", p.StdError/want.SE[i], 1, 0.02)
			}
			for h, mean := range want.Forecast {
				testkit.Near(t, "forecast", got.Forecast.Mean[h], mean, 1e-4)
				testkit.Near(t, "its standard error", got.Forecast.Density(h).StdDev(), want.ForecastSE[h], 1e-4)
			}
		})
	}
}

// explained returns y = 5 + 2x − xₜ₋₁ + white noise, and x, an AR(1).
func explained(n int) (y, x []float64) {
	y, x = simulated(1, 0, n), simulated(2, 0.7, n)
	for t := 1; t < n; t++ {
		y[t] += 5 + 2*x[t] - x[t-1]
	}
	return y, x
}

// With white errors and an AR(1) regressor, the joint forecast can be written down.
func TestRegressorsFutureIsItsOwnForecast(t *testing.T) {
	const n = 600
	y, x := explained(n)
	m := ARIMA{Order: "(0 0 0)", Period: 1, Regressors: 1, RegressorLags: []int{0, 1}}
	fit := func(ny, nx int) (f estimate.Forecast, c, b0, b1, sd, phi, sdX float64) {
		r := testkit.Must(m.Fit(t.Context(), problem(2, testkit.Series("1970-01", y[:ny]...), testkit.Series("1970-01", x[:nx]...))))
		testkit.Must(r.Forecast.MarshalBinary())
		value := func(name string) float64 { return parameter(t, r, name).Value }
		return r.Forecast, value("{0}: constant"), value("{0}: {1} lag 0"), value("{0}: {1} lag 1"), value("{0}: sd"), value("{1}: ar1"), value("{1}: sd")
	}

	f, c, b0, b1, sd, phi, sdX := fit(n, n)
	for i, want := range []float64{5, 2, -1, 1, 0.7} {
		testkit.Near(t, "an estimate less the truth", []float64{c, b0, b1, sd, phi}[i]-want, 0, 0.12)
	}
	testkit.Near(t, "step 1", f.Mean[0], c+b0*f.Mean[2]+b1*x[n-1], 1e-10)
	testkit.Near(t, "step 2", f.Mean[1], c+b0*f.Mean[3]+b1*f.Mean[2], 1e-10)
	testkit.Near(t, "its SD", f.Density(1).StdDev(), math.Hypot(sd, sdX*math.Hypot(b0, b0*phi+b1)), 1e-10)
	covariance := 0.0
	for _, shock := range f.Shocks {
		covariance += shock[0] * shock[2]
	}
	testkit.Near(t, "the covariance of y and x", covariance, b0*sdX*sdX, 1e-10)

	f, c, b0, b1, sd, _, _ = fit(n-1, n)
	testkit.Near(t, "a step for which x is out", f.Mean[0], c+b0*x[n-1]+b1*x[n-2], 1e-10)
	testkit.Near(t, "its SD", f.Density(0).StdDev(), sd, 1e-10)

	// The last y is out before its x, and is news about it.
	before, _, _, _, _, _, _ := fit(n-1, n-1)
	f, _, b0, _, sd, _, sdX = fit(n, n-1)
	gain := b0 * sdX * sdX / (b0*b0*sdX*sdX + sd*sd)
	testkit.Near(t, "x given y", f.Mean[2], before.Mean[2]+gain*(y[n-1]-before.Mean[0]), 1e-10)
	testkit.Near(t, "its SD", f.Density(2).StdDev(), sdX*math.Sqrt(1-gain*b0), 1e-10)
	if !slices.Equal(f.Steps, []int{2, 2}) {
		t.Errorf("steps %v", f.Steps)
	}
}

func TestAutomaticModelFindsSeasonsAndTheCalendar(t *testing.T) {
	const n = 240
	y, first := simulated(3, 1, n), testkit.Period("2000-01")
	y = append(y, slices.Repeat(y[n-1:], 12)...) // the walk's true forecasts
	carnival := calendar.Carnival.Regressors(first, n+12)[0].Values
	for t := range y {
		y[t] += 20*math.Sin(float64(t%12)) - 15*carnival[t]
	}
	y[100] = math.NaN()
	r := testkit.Must(ARIMA{Calendar: auto}.Fit(t.Context(), problem(12, testkit.Series("2000-01", y[:n]...))))
	p := parameter(t, r, "{0}: carnival")
	testkit.Near(t, "Carnival less the truth", p.Value+15, 0, 3*p.StdError)
	testkit.Near(t, "seasonal differences", parameter(t, r, "{0}: D").Value, 1, 0)
	for h, want := range y[n:] {
		testkit.Near(t, fmt.Sprint("step ", h+1, " less the true forecast"), r.Forecast.Mean[h]-want, 0, r.Forecast.Density(h).StdDev())
	}
	testkit.Near(t, "the first SD", r.Forecast.Density(0).StdDev(), 1, 0.15)
}

func TestWindowAndFrequencies(t *testing.T) {
	y := simulated(4, 0.5, 90)
	for _, first := range []string{"1930", "2000Q1", "2010-01", "2015-01-05"} {
		x := testkit.Series(first, y...)
		rolled := testkit.Must(ARIMA{Calendar: auto, Window: estimate.Window{Window: 20}}.Fit(t.Context(), problem(3, x)))
		cut := testkit.Must(ARIMA{Calendar: auto}.Fit(t.Context(), problem(3, x.Slice(70, 90))))
		if !slices.Equal(rolled.Forecast.Mean, cut.Forecast.Mean) {
			t.Errorf("from %s: %v in a window, %v on its values", first, rolled.Forecast.Mean, cut.Forecast.Mean)
		}
	}
}

func TestMistakesAreNamed(t *testing.T) {
	for key, m := range map[string]ARIMA{
		"order": {Order: "(1 1)"}, "calendar": {Calendar: "christmas"}, "period": {Order: "(0 1 1)(0 1 1)", Period: 1},
		"regressors": {Regressors: -1}, "regressor_lags": {Regressors: 1, RegressorLags: []int{1, 1}}, "window": {Window: estimate.Window{Window: -1}},
	} {
		testkit.Fails(t, m.Validate(), key+" ")
	}
	x, annual := testkit.Series("2000Q1", simulated(5, 0.5, 40)...), testkit.Series("1980", simulated(6, 0.5, 40)...)
	for want, c := range map[string]struct {
		m ARIMA
		p estimate.Problem
	}{
		"too short":                 {ARIMA{Order: "(0 1 1)(0 1 1)"}, problem(1, x.Slice(0, 8))},
		"{0} has no values":         {ARIMA{}, problem(1, series.Series{})},
		"fits exactly":              {ARIMA{}, problem(1, testkit.Series("2000", slices.Repeat([]float64{0.1}, 20)...))},
		"set period":                {ARIMA{Order: "(0 1 1)(0 1 1)"}, problem(1, annual)},
		"monthly and quarterly":     {ARIMA{Calendar: "td"}, problem(1, annual)},
		"has 1 variables":           {ARIMA{Regressors: 1}, problem(1, x)},
		"mixed frequencies":         {ARIMA{Regressors: 1}, problem(1, x, annual)},
		"no period in common":       {ARIMA{Regressors: 1}, problem(1, x.Slice(20, 40), x.Slice(0, 20))},
		"has no value for 2005Q1":   {ARIMA{Regressors: 1}, problem(1, x, x.Slice(0, 20).Fill(x.Slice(21, 40)))},
		"{2} lag 0 is zero or a co": {ARIMA{Regressors: 2}, problem(1, testkit.Series("2000Q1", simulated(7, 0, 40)...), x, x)},
	} {
		_, err := c.m.Fit(t.Context(), c.p)
		testkit.Fails(t, err, want)
	}
	r := testkit.Must(ARIMA{Calendar: "carnival"}.Fit(t.Context(), problem(0, x)))
	if len(r.Warnings) != 1 {
		t.Errorf("Carnival in quarters gave the warnings %q", r.Warnings)
	}
}

func TestAnyShortSampleGivesAForecastOrSaysItIsTooShort(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		n, first := rapid.IntRange(1, 45).Draw(t, "n"), rapid.SampledFrom([]string{"1980", "2000Q2", "2010-03", "2015-01-05"}).Draw(t, "first")
		x := testkit.Series(first, simulated(rapid.Uint64().Draw(t, "seed"), rapid.Float64Range(-0.9, 1.1).Draw(t, "phi"), n)...)
		r, err := ARIMA{Calendar: auto}.Fit(context.Background(), problem(5, x))
		if n < 5 {
			testkit.Fails(t, err, "too short")
			return
		}
		testkit.Must(testkit.Must(r, err).Forecast.MarshalBinary())
		if !(r.Forecast.Density(0).StdDev() > 0) {
			t.Fatalf("no spread")
		}
	})
}
