package models

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/series"
)

func spec(kind, options string) Spec {
	var given map[string]json.RawMessage
	testkit.Must(0, json.Unmarshal([]byte(options), &given))
	var list []Option
	for key, value := range given {
		list = append(list, Option{key, value})
	}
	return testkit.Must(NewSpec(kind, list))
}

func task(kind, options string, variables ...series.Series) Task {
	return Task{spec(kind, options), NewInputs(variables, slices.Repeat([]int{3}, len(variables)))}
}

func run(t testkit.T, task Task) (estimate.Forecast, Details) {
	t.Helper()
	outcome := testkit.Must(task.Run(context.Background(), nil))
	if outcome.Failure != "" {
		t.Fatalf("%v failed: %s", task.Spec, outcome.Failure)
	}
	return testkit.Must(outcome.ReadForecast()), testkit.Must(outcome.ReadDetails())
}

func noise(seed uint64, n int) []float64 {
	random, values := rand.New(rand.NewPCG(seed, 0)), make([]float64, n)
	for i := range values {
		values[i] = random.NormFloat64()
	}
	return values
}

// iterative are the kinds that stop near an optimum rather than solve for it. Their packages check them against R.
var iterative = map[string]bool{"arima": true, "holt-winters": true}

// leastSquaresKinds are those checked here. Every other family's package checks it against a peer and in other units.
func leastSquaresKinds() []string {
	return []string{"rw", "mean", "trend", "ar", "var", "arima", "holt-winters"}
}

// Both sides solve small, well-conditioned least squares directly, so only rounding separates them.
func TestKindsMatchStatsmodelsOnARaggedEdge(t *testing.T) {
	golden := testkit.ReadJSON[struct {
		A, B  []float64
		Cases []struct {
			Kind     string
			Options  json.RawMessage
			Mean, SD []float64
			LogLik   float64
		}
	}]("testdata/golden.json")
	covered := maps.Clone(iterative)
	for _, c := range golden.Cases {
		covered[c.Kind] = true
		t.Run(c.Kind+string(c.Options), func(t *testing.T) {
			f, d := run(t, task(c.Kind, string(c.Options), testkit.Series("2000Q1", golden.A...), testkit.Series("2001Q1", golden.B...)))
			testkit.Near(t, "loglik", *d.LogLik, c.LogLik, 1e-10)
			for i := range c.Mean {
				testkit.Near(t, fmt.Sprint("mean ", i), f.Mean[i], c.Mean[i], 1e-10)
				testkit.Near(t, fmt.Sprint("sd ", i), f.Density(i).StdDev(), c.SD[i], 1e-10)
			}
		})
	}
	if len(covered) != len(leastSquaresKinds()) {
		t.Errorf("the goldens cover %v of %v", covered, leastSquaresKinds())
	}
}

func TestForecastsScaleWithTheUnits(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		kind, options := rapid.SampledFrom(leastSquaresKinds()).Draw(t, "kind"), "{}"
		if strings.HasSuffix(kind, "ar") {
			options = rapid.SampledFrom([]string{`{"lags": 2}`, `{"lags": "aic"}`}).Draw(t, "options")
		}
		seed, scale := rapid.Uint64().Draw(t, "seed"), math.Pow10(rapid.IntRange(-9, 14).Draw(t, "scale"))
		x, scaled := noise(seed, 50), noise(seed, 50)
		for i := range scaled {
			scaled[i] *= scale
		}
		other := testkit.Series("2000Q1", noise(seed+1, 50)...)
		want, _ := run(t, task(kind, options, testkit.Series("2000Q1", x...), other))
		got, _ := run(t, task(kind, options, testkit.Series("2000Q1", scaled...), other))
		tolerance := 1e-9
		if iterative[kind] {
			tolerance = 1e-6
		}
		for i, unit := range []float64{scale, scale, scale, 1, 1, 1} {
			testkit.Near(t, "mean", got.Mean[i]/unit, want.Mean[i], tolerance)
			testkit.Near(t, "sd", got.Density(i).StdDev()/unit, want.Density(i).StdDev(), tolerance)
		}
	})
}

func TestBadSamplesFailWithTheirReason(t *testing.T) {
	x := testkit.Series("2000Q1", noise(1, 20)...)
	gapped := x.Slice(0, 5).Fill(x.Slice(6, 20))
	for want, bad := range map[string]Task{
		"gap in the sample: {1} has no value for 2001Q2":      task("var", "{}", x, gapped),
		"gap in the sample: {0} has no value for 2001Q2":      task("rw", "{}", gapped),
		"{0} has no value for 2015-02-18":                     task("mean", "{}", testkit.Series("2015-02-12", 1, 2, math.NaN(), 4)),
		"mixed frequencies: {0} is quarterly and {1} is mont": task("var", "{}", x, testkit.Series("2000-01", noise(2, 60)...)),
		"has 5 periods and the model needs 6":                 task("ar", `{"lags": 2}`, x.Slice(0, 5)),
		"has 1 periods and the model needs 2":                 task("rw", "{}", x.Slice(0, 1)),
		"has 2 periods and the model needs 3":                 task("trend", `{"window": 2}`, x),
		"no period in common":                                 task("var", "{}", x.Slice(0, 9), x.Slice(9, 20)),
		"singular design: from 2000Q1 to 2004Q4, {1} lag 1":   task("var", "{}", x, x),
		"{0} lag 1 is constant":                               task("ar", "{}", testkit.Series("2000Q1", slices.Repeat([]float64{0.1}, 20)...)),
		"not finite":                                          task("ar", "{}", testkit.Series("2000Q1", 1e100, 2e130, 1e160, 3e190, 1e280)),
	} {
		if got := testkit.Must(bad.Run(t.Context(), nil)); !strings.Contains(got.Failure, want) || got.Forecast != nil {
			t.Errorf("got %q, want %q", got.Failure, want)
		}
	}
	if f, _ := run(t, task("mean", `{"window": 14}`, gapped)); len(f.Mean) != 3 {
		t.Errorf("a gap before the window gave %v", f.Mean)
	}
}

func TestTVPVARTakesItsOptionsAndRepeatsItself(t *testing.T) {
	one := task("tvpvar", `{"draws": 300, "burn": 100, "thin": 4, "drift": false, "impulse_dates": ["2008Q4"]}`, testkit.Series("2000Q1", noise(1, 50)...))
	f, d := run(t, one)
	if again, _ := run(t, one); len(f.Draws) != 50 || d.LogLik != nil || !slices.Equal(f.Mean, again.Mean) {
		t.Errorf("%d draws, and means of %v and %v", len(f.Draws), f.Mean, again.Mean)
	}
}

func TestOptionsOfTheWrongTypeSayWhatIsWanted(t *testing.T) {
	for key, want := range map[string]string{"draws": "a whole number", "k_q": "a number", "drift": "true or false", "impulse_dates": "a list"} {
		_, err := NewSpec("tvpvar", []Option{{key, json.RawMessage(`"text"`)}})
		testkit.Fails(t, err, key+" must be "+want)
	}
}

func TestExactFitHasNoSpreadAndNoLikelihood(t *testing.T) {
	f, d := run(t, task("trend", "{}", testkit.Series("2000Q1", 0.1, 0.2, 0.3, 0.4, 0.5)))
	if testkit.Near(t, "forecast", f.Mean[2], 0.8, 1e-14); f.Density(2).StdDev() != 0 || d.LogLik != nil {
		t.Errorf("SD %v, log-likelihood %v", f.Density(2).StdDev(), d.LogLik)
	}
}

func TestKeyCoversWhatAFitDependsOn(t *testing.T) {
	x, y := testkit.Series("2000Q1", 1, 2, 3), testkit.Series("2000Q1", 1, 2, 4)
	base := task("ar", "{}", x, y)
	if base.Key() != task("ar", `{"lags": 1, "window": 0}`, x, y).Key() {
		t.Error("spelling out the defaults changed the key")
	}
	next := base
	next.Spec.Version++
	keys := map[Key]bool{}
	others := []Task{
		base, next, task("var", "{}", x, y), task("ar", `{"lags": 2}`, x, y), task("ar", "{}", y, x), task("ar", "{}", x, x),
		task("ar", "{}", testkit.Series("2000Q2", 1, 2, 3), y), {base.Spec, NewInputs([]series.Series{x, y}, []int{3, 4})},
	}
	for _, other := range others {
		keys[other.Key()] = true
	}
	if len(keys) != len(others) {
		t.Errorf("%d keys for %d tasks", len(keys), len(others))
	}
	_, err := next.Run(t.Context(), nil)
	testkit.Fails(t, err, "does not have version")
}

func TestSharingWorkChangesNoFit(t *testing.T) {
	shared := &estimate.Shared{}
	x, y := testkit.Series("2000Q1", noise(1, 60)...), testkit.Series("2000Q1", noise(2, 60)...)
	for _, options := range []string{`{"lags": "aic"}`, `{"lags": "hq"}`, `{"lags": "aic", "window": 45}`, `{"lags": "aic", "max_lags": 2}`} {
		for _, one := range []Task{task("ar", options, x, y), task("var", options, x, y), task("var", options, y)} {
			if alone, together := testkit.Must(one.Run(t.Context(), nil)), testkit.Must(one.Run(t.Context(), shared)); !slices.Equal(alone.Forecast, together.Forecast) {
				t.Errorf("%v differs in a grid", one.Spec)
			}
		}
	}
}

// A sampler draws its forecast, or panics.
type sampler struct {
	Panic bool `json:"panic"`
}

func (sampler) Validate() error { return nil }

func (s sampler) Fit(_ context.Context, p estimate.Problem) (estimate.Result, error) {
	if s.Panic {
		panic("out of range")
	}
	path := []float64{p.Rand.Float64(), 0, 0}
	return estimate.Result{Forecast: estimate.Forecast{Steps: p.Steps, Mean: path, Draws: [][]float64{path}}}, nil
}

func TestKeySeedsTheFitAndAPanicIsAFailure(t *testing.T) {
	kinds["sampler"] = kind{version: 1, defaults: func() estimate.Model { return &sampler{} }}
	defer delete(kinds, "sampler")
	draw := func(value float64) float64 {
		f, _ := run(t, task("sampler", "{}", testkit.Series("2000", value)))
		return f.Draws[0][0]
	}
	if first, again, other := draw(1), draw(1), draw(2); first != again || first == other {
		t.Errorf("draws %v and %v on the same input, %v on another", first, again, other)
	}
	if got := testkit.Must(task("sampler", `{"panic": true}`, testkit.Series("2000", 1)).Run(t.Context(), nil)); !strings.Contains(got.Failure, "panicked: out of range") {
		t.Errorf("got %+v", got)
	}
}
