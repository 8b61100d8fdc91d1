package smoothing

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/series"
)

func problem(first string, y []float64) estimate.Problem {
	return estimate.Problem{Variables: []series.Series{testkit.Series(first, y...)}, Steps: []int{12}}
}

func value(r estimate.Result, name string) float64 {
	return r.Parameters[slices.IndexFunc(r.Parameters, func(p estimate.Parameter) bool { return p.Name == "{0}: "+name })].Value
}

type peerFit struct {
	Alpha, Beta, Gamma, SSE, Level, Slope float64
	Seasonal, Forecast                    []float64
	StartLevel                            float64   `json:"start_level"`
	StartSlope                            float64   `json:"start_slope"`
	StartSeasonal                         []float64 `json:"start_seasonal"`
}

func nearAll(t testkit.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("%s has %d values, want %d", what, len(got), len(want))
	}
	for i := range want {
		testkit.Near(t, fmt.Sprint(what, " ", i), got[i], want[i], tolerance)
	}
}

func flatten(s state) []float64 { return append([]float64{s.level, s.slope}, s.seasonal...) }

// The tolerances are the reference's own.
func TestMatchesRsHoltWinters(t *testing.T) {
	y := testkit.Column(testkit.ReadCSV(testkit.Shared(t, "reference/stats/br_monthly.csv")), "PMC_HIPER")
	reference := testkit.ReadJSON[struct {
		Cases map[Seasonality]struct {
			Start            peerFit
			Fixed, Optimised struct{ R peerFit }
			Default          struct{ R peerFit } `json:"default_start"`
		} `json:"holt_winters"`
	}](testkit.Shared(t, "reference/stats/results.json"))
	asGood := func(w weights, sse float64, want peerFit) {
		t.Helper()
		t.Logf("weights %.6f, SSE %.1e from R's", w, sse-want.SSE)
		nearAll(t, "weight", w[:], []float64{want.Alpha, want.Beta, want.Gamma}, 1e-3)
		testkit.Near(t, "SSE", max(sse, want.SSE), want.SSE, 1e-6)
	}
	for _, kind := range []Seasonality{Additive, Multiplicative} {
		c := reference.Cases[kind]
		s := smoother{y, 12, true, kind == Multiplicative, state{c.Start.Level, c.Start.Slope, c.Start.Seasonal}}
		want := c.Fixed.R
		w := weights{want.Alpha, want.Beta, want.Gamma}
		end, fitted := s.run(w)
		testkit.Near(t, "SSE", s.sse(fitted), want.SSE, 1e-8)
		nearAll(t, "state", flatten(end), flatten(state{want.Level, want.Slope, want.Seasonal}), 1e-8)
		nearAll(t, "forecast", testkit.Must(s.forecast(end, w, 1, 12)).Mean, want.Forecast, 1e-8)

		w, _, _ = s.optimise(weights{}, []int{alpha, beta, gamma})
		_, fitted = s.run(w)
		asGood(w, s.sse(fitted), c.Optimised.R)

		want = c.Default.R
		testkit.Must(0, s.initialise())
		nearAll(t, "start", flatten(s.start), flatten(state{want.StartLevel, want.StartSlope, want.StartSeasonal}), 1e-8)
		got := testkit.Must(HoltWinters{Seasonal: kind}.Fit(t.Context(), problem("2000-01", y)))
		asGood(weights{value(got, "alpha"), value(got, "beta"), value(got, "gamma")}, value(got, "sse"), want)
		got = testkit.Must(HoltWinters{Seasonal: kind, Alpha: &want.Alpha, Beta: &want.Beta, Gamma: &want.Gamma}.Fit(t.Context(), problem("2000-01", y)))
		nearAll(t, "forecast", got.Forecast.Mean, want.Forecast, 1e-8)
	}
}

// simulated is quarterly data from the additive model, in its error-correction form.
func simulated(seed uint64, n int, w weights) []float64 {
	rng, y := rand.New(rand.NewPCG(seed, 1)), make([]float64, n)
	level, slope, seasonal := 1000.0, 2.0, []float64{50, -20, 10, -40}
	for t := range y {
		e := rng.NormFloat64()
		y[t] = level + slope + seasonal[t%4] + e
		level, slope = level+slope+w[alpha]*e, slope+w[alpha]*w[beta]*e
		seasonal[t%4] += w[gamma] * (1 - w[alpha]) * e
	}
	return y
}

func TestRecoversKnownWeights(t *testing.T) {
	want := weights{0.5, 0.2, 0.4}
	got := testkit.Must(HoltWinters{}.Fit(t.Context(), problem("1000Q1", simulated(1, 3000, want))))
	nearAll(t, "estimate", []float64{value(got, "alpha"), value(got, "beta"), value(got, "gamma"), value(got, "sd")}, append(want[:], 1), 0.05)
}

// A small shock, fed through the recursion itself, moves the later forecasts as the density says.
func TestShocksAreTheRecursionsResponses(t *testing.T) {
	const steps, sd = 10, 1e-6
	w := weights{0.4, 0.3, 0.6}
	for _, multiplies := range []bool{false, true} {
		y := simulated(2, 30, w)
		s := smoother{y: y, period: 4, trend: true, multiplies: multiplies}
		testkit.Must(0, s.initialise())
		end, _ := s.run(w)
		f := testkit.Must(s.forecast(end, w, sd, steps))
		for at, shock := range f.Shocks {
			s.y = slices.Concat(y, f.Mean[:at], []float64{f.Mean[at] + shock[at]})
			end, _ = s.run(w)
			for h, moved := range testkit.Must(s.forecast(end, w, sd, steps-at-1)).Mean {
				testkit.Near(t, "response", (moved-f.Mean[at+1+h])/shock[at], shock[at+1+h]/shock[at], 1e-4)
			}
		}
	}
}

func TestFullWeightOnTheLevelIsARandomWalk(t *testing.T) {
	got := testkit.Must(HoltWinters{Trend: new(false), Alpha: new(1.0)}.Fit(t.Context(), problem("2000", []float64{1, 3, 1, 3, 5})))
	if density := got.Forecast.Density(3); density != (series.Normal{Mean: 5, SD: 4}) {
		t.Errorf("four steps ahead: %v", density)
	}
	testkit.Near(t, "loglik", got.LogLik, -2*(math.Log(8*math.Pi)+1), 1e-12)
}

func TestForecastsScaleWithTheData(t *testing.T) {
	ctx := t.Context()
	testkit.Check(t, func(t *rapid.T) {
		m := HoltWinters{
			Seasonal: rapid.SampledFrom([]Seasonality{Additive, Multiplicative, None}).Draw(t, "seasonal"),
			Trend:    new(rapid.Bool().Draw(t, "trend")), Period: rapid.SampledFrom([]int{0, 2, 5}).Draw(t, "period"),
		}
		y := simulated(rapid.Uint64().Draw(t, "seed"), rapid.IntRange(20, 60).Draw(t, "n"), weights{0.5, 0.1, 0.3})
		want, scale := testkit.Must(m.Fit(ctx, problem("2000Q1", y))), rapid.SampledFrom([]float64{1e-9, 1e9}).Draw(t, "scale")
		floats.Scale(scale, y)
		got := testkit.Must(m.Fit(ctx, problem("2000Q1", y)))
		for i, path := range append(got.Forecast.Shocks[:1], got.Forecast.Mean) {
			floats.Scale(1/scale, path)
			nearAll(t, "path", path, [][]float64{want.Forecast.Shocks[0], want.Forecast.Mean}[i], 1e-4)
		}
		if !got.Converged {
			t.Fatalf("stopped with %s", got.Stop)
		}
	})
}

func TestExactSeriesHaveNoError(t *testing.T) {
	line := floats.Span(make([]float64, 42), 0.1, 4.2)
	for _, c := range []struct {
		m HoltWinters
		y []float64
	}{{HoltWinters{}, make([]float64, 42)}, {HoltWinters{Seasonal: None}, line}, {HoltWinters{Seasonal: Multiplicative, Period: 3}, slices.Repeat([]float64{0.1, 0.7, 0.3}, 14)}} {
		got := testkit.Must(c.m.Fit(t.Context(), problem("2000-01", c.y[:30])))
		nearAll(t, "forecast", got.Forecast.Mean, c.y[30:], 1e-12)
		if value(got, "sd") != 0 || got.Stop != "exact fit" {
			t.Errorf("sd %v after %s", value(got, "sd"), got.Stop)
		}
	}
}

func TestBadDataAndOptionsAreNamed(t *testing.T) {
	falling, multiplies := floats.Span(make([]float64, 20), 20, 1), HoltWinters{Seasonal: Multiplicative}
	for words, err := range map[string]error{
		"too short":       second(HoltWinters{}.Fit(t.Context(), problem("2000-01", falling))),
		"as period":       second(multiplies.Fit(t.Context(), problem("2000-01-03", falling))),
		"positive values": second(multiplies.Fit(t.Context(), problem("2000Q1", make([]float64, 20)))),
		"breaks down":     second(multiplies.Fit(t.Context(), problem("2000Q1", falling))),
	} {
		testkit.Fails(t, err, "{0}", words)
	}
	for key, m := range map[string]HoltWinters{
		"seasonal": {Seasonal: "both"}, "alpha": {Alpha: new(1.5)}, "period": {Period: 1}, "window": {Window: estimate.Window{Window: -1}},
		"beta": {Trend: new(false), Beta: new(0.1)}, "gamma": {Seasonal: None, Gamma: new(0.1)},
	} {
		if bad, ok := errors.AsType[*estimate.OptionError](m.Validate()); !ok || bad.Key != key {
			t.Errorf("%s: error %v", key, m.Validate())
		}
	}
}

func second(_ estimate.Result, err error) error { return err }
