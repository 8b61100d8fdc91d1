package seasonal

import (
	"errors"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/series"
)

// awkward draws series from the ordinary to the degenerate.
func awkward(t *rapid.T) (first string, y []float64) {
	first = rapid.SampledFrom([]string{"1995-01", "2001-08", "1990Q1", "2003Q3"}).Draw(t, "first")
	perYear := testkit.Period(first).Frequency().PerYear()
	seed := rapid.Uint64().Draw(t, "seed")
	random, level := rand.New(rand.NewPCG(seed, 1)), 10.0
	logs := simulated(seed, rapid.IntRange(3*perYear, 12*perYear).Draw(t, "n"), perYear)
	shapes := map[string]func(t int) float64{
		"seasonal": func(t int) float64 { return math.Exp(logs[t]) },
		"signed":   func(t int) float64 { return pattern(t, perYear) + random.NormFloat64() },
		"walk":     func(int) float64 { level += random.NormFloat64(); return level },
		"wild":     func(int) float64 { return math.Exp(2 * random.NormFloat64() / (0.3 + random.Float64())) },
		"soaring":  func(int) float64 { level *= 1 + 0.4*random.Float64(); return level },
		"steps": func(t int) float64 {
			if random.IntN(8) == 0 || t == 2 {
				level += random.NormFloat64()
			}
			return level
		},
	}
	y = generate(len(logs), shapes[rapid.SampledFrom(slices.Sorted(maps.Keys(shapes))).Draw(t, "shape")])
	for _, gap := range rapid.SliceOfN(rapid.IntRange(1, len(y)-2), 0, 2).Draw(t, "gaps") {
		y[gap] = math.NaN()
	}
	return first, y
}

func named(err error) bool {
	return slices.ContainsFunc([]error{ErrTooShort, ErrConstant, ErrLinear, ErrNotPositive, ErrGaps, ErrExact}, func(e error) bool { return errors.Is(err, e) })
}

func TestComponentsAddUpAndScale(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		first, y := awkward(t)
		o := options("method", rapid.SampledFrom(methods).Draw(t, "method"))
		scale := rapid.SampledFrom([]float64{1e-6, 3.7e-2, 1e3, 1e12}).Draw(t, "scale")
		x := testkit.Series(first, y...)
		r, err := Adjust(x, o)
		scaled, errScaled := Adjust(testkit.Series(first, mapped(y, func(v float64) float64 { return v * scale })...), o)
		if err != nil || errScaled != nil {
			if !named(err) || !named(errScaled) {
				t.Fatalf("%v; when scaled, %v", err, errScaled)
			}
			return
		}
		for _, name := range []string{"seasonality", "method", "transform", "arima", "outliers", "calendar"} {
			if got, want := entry(t, scaled, name), entry(t, r, name); got != want {
				t.Fatalf("%s is %s, and %s when scaled", name, want, got)
			}
		}
		again := testkit.Must(Adjust(x, o))
		if !again.Adjusted.Equal(r.Adjusted) || !slices.Equal(again.Report, r.Report) || r.Found != testkit.Must(Test(x)).Found {
			t.Fatalf("a second run differs")
		}
		if r.Adjusted.Len() != x.Len() || r.Irregular.Len() != x.Len() || testkit.Must(r.Project(30)).Len() != 30 {
			t.Fatalf("values are missing")
		}
		size := median(mapped(values(r.Trend), math.Abs))
		for i := range x.Len() {
			whole, adjusted := 0.0, r.Adjusted.Value(i)
			if r.Multiplicative {
				whole, size = 1, adjusted
			}
			for _, part := range []series.Series{r.Trend, r.Irregular, r.Transitory, r.Seasonal} {
				if v, ok := part.At(x.Period(i)); ok && r.Multiplicative {
					whole *= v
				} else {
					whole += v
				}
			}
			testkit.Near(t, "the components together", whole/size, x.Value(i)/size, 1e-8)
			testkit.Near(t, "the scaled adjusted series", scaled.Adjusted.Value(i)/scale/size, adjusted/size, 1e-5)
		}
	})
}

func TestSeriesWithNothingToAdjustAreRefused(t *testing.T) {
	y := mapped(simulated(3, 60, 12), math.Exp)
	change := func(at func(t int) bool, to float64) series.Series {
		return monthly(generate(60, func(t int) float64 { return map[bool]float64{true: to, false: y[t]}[at(t)] }))
	}
	check := func(x series.Series, want error, o Options) {
		t.Helper()
		if _, err := Adjust(x, o); !errors.Is(err, want) {
			t.Errorf("got %v, want %v", err, want)
		}
		if _, err := Test(x); o == (Options{}) && !errors.Is(err, want) {
			t.Errorf("the test gave %v, want %v", err, want)
		}
	}
	for _, scale := range []float64{0, 1e-6, -0.1, 1e12} {
		check(monthly(generate(60, func(int) float64 { return scale })), ErrConstant, Options{})
	}
	for _, scale := range []float64{1e-6, 1, 1e12} {
		check(monthly(generate(60, func(t int) float64 { return scale * (0.1*float64(t) - 2) })), ErrLinear, Options{})
		check(monthly(generate(60, func(t int) float64 { return scale * math.Pow(1.01, float64(t)) })), ErrLinear, Options{})
	}
	check(series.Series{}, ErrTooShort, Options{})
	check(monthly(y[:35]), ErrTooShort, Options{})
	check(monthly(y[:36]), ErrTooShort, options("arima", "(0 1 1)(0 1 2)"))
	check(testkit.Series("1950", y...), ErrFrequency, Options{})
	check(testkit.Series("2020-01-02", y...), ErrFrequency, Options{})
	check(change(func(t int) bool { return t == 7 }, 0), ErrNotPositive, options("transform", inLogs))
	check(change(func(t int) bool { return t == 7 }, math.NaN()), ErrGaps, options("arima", none))
	check(change(func(t int) bool { return t%12 == 7 }, math.NaN()), ErrGaps, Options{})
	check(change(func(t int) bool { return t > 15 && t < 38 }, math.NaN()), ErrGaps, Options{})
}

func TestFallbacksAreRecorded(t *testing.T) {
	x := monthly(mapped(simulated(4, 120, 12), math.Exp))
	exact := monthly(generate(120, func(t int) float64 { return 50 + 0.1*float64(t) + pattern(t, 12) }))
	random := rand.New(rand.NewPCG(4, 1))
	// A seasonal moving average of 1 + 0.95B¹² leaves the irregular a negative variance.
	e := generate(132, func(int) float64 { return random.NormFloat64() })
	smoothSeasons := generate(120, func(t int) float64 { return e[t+12] + 0.95*e[t] })
	for _, lag := range []int{1, 12} {
		for t := lag; t < 120; t++ {
			smoothSeasons[t] += smoothSeasons[t-lag]
		}
	}
	for want, r := range map[string]Result{
		"no noise to fit":           testkit.Must(Adjust(exact, options("method", methodSEATS))),
		"the airline model is used": testkit.Must(Adjust(x, options("method", methodSEATS, "arima", "(0 1 1)"))),
		"X-11 is used":              testkit.Must(Adjust(monthly(smoothSeasons), options("method", methodSEATS, "arima", "(0 1 1)(0 1 1)", "outliers", none))),
		"no outliers are sought":    testkit.Must(Adjust(monthly(generate(120, func(t int) float64 { return math.Pow(1.1, float64(t/12)) + float64(t/50) })), Options{})),
		"AO2020-04 is left out":     testkit.Must(Adjust(x, options("outliers", "auto, AO2020-04"))),
		"carnival is left out":      testkit.Must(Adjust(testkit.Series("2000Q1", simulated(5, 60, 4)...), options("calendar", "carnival"))),
	} {
		if got := entry(t, r, "fallbacks").Text; !strings.Contains(got, want) || len(r.Fallbacks) == 0 || !r.Found {
			t.Errorf("got %q, want %q; seasonality found: %t", got, want, r.Found)
		}
	}
	r := testkit.Must(Adjust(exact, Options{}))
	testkit.Near(t, "the exact series' slope", r.Adjusted.Value(61)-r.Adjusted.Value(60), 0.1, 1e-3)
}

func TestAdjustsOrRefusesEveryRealSeries(t *testing.T) {
	refused, fellBack, all := 0, 0, panel(t)
	for name, x := range all {
		r, err := Adjust(x, options("method", methodSEATS))
		if err != nil {
			if refused++; !named(err) {
				t.Errorf("%s: %v", name, err)
			}
			t.Logf("%s: %v", name, err)
		} else if len(r.Fallbacks) > 0 {
			fellBack++
			t.Logf("%s: %q", name, r.Fallbacks)
		}
	}
	if t.Logf("of %d series, %d are refused and %d fall back", len(all), refused, fellBack); refused+fellBack > len(all)/5 {
		t.Fail()
	}
}
