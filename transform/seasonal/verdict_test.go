package seasonal

import (
	"flag"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/vindima/vindima/internal/testkit"
)

var draws = flag.Int("draws", 60, "simulated series for each rate at which seasonality is found")

// autoregression returns n values of yₜ = Σ cⱼyₜ₋ⱼ + eₜ, with cⱼ given by lag.
func autoregression(n int, c map[int]float64, e func() float64) []float64 {
	y := make([]float64, n+50)
	for t := range y {
		y[t] = e()
		for lag := 1; lag <= min(t, 13); lag++ {
			y[t] += c[lag] * y[t-lag]
		}
	}
	return y[50:]
}

func TestRatesAtWhichSeasonalityIsFound(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	normal := random.NormFloat64
	cauchy := func() float64 { return normal() / normal() }
	walk := map[int]float64{1: 1}
	with := func(y []float64, s int, size float64) []float64 {
		return generate(len(y), func(t int) float64 { return y[t] + size*math.Sqrt2*pattern(t, s) })
	}
	for _, c := range []struct {
		name     string
		seasonal bool
		draw     func(n, s int) []float64
	}{
		{"white noise", false, func(n, _ int) []float64 { return autoregression(n, nil, normal) }},
		{"random walk", false, func(n, _ int) []float64 { return autoregression(n, walk, normal) }},
		{"Cauchy walk", false, func(n, _ int) []float64 { return autoregression(n, walk, cauchy) }},
		{"persistent growth", false, func(n, _ int) []float64 { return autoregression(n, map[int]float64{1: 1.8, 2: -0.8}, normal) }},
		{"cycle", false, func(n, _ int) []float64 { return autoregression(n, map[int]float64{1: 1.5, 2: -0.7}, normal) }},
		{"change over a year", false, func(n, s int) []float64 {
			y := autoregression(n+s, walk, normal)
			return generate(n, func(t int) float64 { return y[t+s] - y[t] })
		}},
		{"walk and a pattern of 1 SD", true, func(n, s int) []float64 { return with(autoregression(n, walk, normal), s, 1) }},
		{"noise and a pattern of 1 SD", true, func(n, s int) []float64 { return with(autoregression(n, nil, normal), s, 1) }},
		{"pattern and a crisis of 30 SD", true, func(n, s int) []float64 {
			y := with(autoregression(n, walk, normal), s, 1)
			y[n/2] -= 30
			return y
		}},
		{"seasonal AR of 0.7", true, func(n, s int) []float64 {
			return autoregression(n, map[int]float64{1: 1, s: 0.7, s + 1: -0.7}, normal)
		}},
	} {
		var rates []float64
		for _, size := range []struct {
			first string
			n, s  int
		}{{"2000-01", 180, 12}, {"2000Q1", 60, 4}, {"2000-01", 48, 12}, {"2000Q1", 16, 4}} {
			found := 0.0
			for range *draws {
				y := mapped(c.draw(size.n, size.s), func(v float64) float64 { return v - 1e3 })
				if testkit.Must(Test(testkit.Series(size.first, y...))).Found {
					found++
				}
			}
			rates = append(rates, 100*found/float64(*draws))
		}
		t.Logf("%-30s %5.1f%% in 15 years of months and of quarters, then in 4", c.name, rates)
		if c.seasonal && min(rates[0], rates[1]) < 85 || !c.seasonal && max(rates[0], rates[1], rates[2], rates[3]) > 7 {
			t.Fail()
		}
	}
}

func TestSmoothAndExactSeriesGetNoVerdictByAccident(t *testing.T) {
	for name, value := range map[string]func(t float64) float64{
		"parabola": func(t float64) float64 { return t*t - 9 },
		"wave":     func(t float64) float64 { return 5 + math.Sin(t/9) },
		"logistic": func(t float64) float64 { return 1 / (1 + math.Exp(5-t/10)) },
		"one step": func(t float64) float64 { return 1 + math.Floor(t/70) },
		"one kink": func(t float64) float64 { return math.Abs(t - 50) },
		"one blip": func(t float64) float64 { return max(0, 1-math.Abs(t-50)) },
	} {
		for _, first := range []string{"2000-01", "2000Q1"} {
			for _, scale := range []float64{1e-6, 1, 1e12} {
				x := testkit.Series(first, generate(120, func(t int) float64 { return scale * value(float64(t)) })...)
				if v := testkit.Must(Test(x)); v.Found {
					t.Errorf("the %s from %s, times %g: %+v", name, first, scale, v)
				}
			}
			x := testkit.Series(first, generate(80, func(t int) float64 { return value(float64(t)) })...)
			if _, err := Adjust(x, options("method", methodSEATS)); err != nil && !named(err) {
				t.Errorf("the %s from %s: %v", name, first, err)
			}
		}
	}
	raises := monthly(generate(120, func(t int) float64 { return 100 + 7*float64(t/12) }))
	if v := testkit.Must(Test(raises)); !v.Found {
		t.Errorf("a raise every January: %+v", v)
	}
}
