package unitroot_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/transform/unitroot"
)

// battery returns every statistic with those terms, and each test's error.
func battery(x []float64, terms unitroot.Terms, lags unitroot.Lags, window int) (all []unitroot.Test, errs []error) {
	adf, adfErr := unitroot.ADF(x, terms, lags)
	tau, alpha, ppErr := unitroot.PhillipsPerron(x, terms, window)
	all, errs = append([]unitroot.Test{adf.Test, tau, alpha}, adf.Phi...), []error{adfErr, ppErr}
	if terms != unitroot.None {
		kpss, err := unitroot.KPSS(x, terms, window)
		all, errs = append(all, kpss), append(errs, err)
	}
	return all, errs
}

var allTerms = []unitroot.Terms{unitroot.None, unitroot.Constant, unitroot.Trend}

// This checks every table of critical values, between its rows too, to four standard errors.
func TestCriticalValuesHaveTheirSize(t *testing.T) {
	const runs = 4000
	random := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{35, 180} {
		beyond := map[string]*[3]float64{}
		for range runs {
			walk, noise := testkit.SimulateAR(random, n, 0, 1), testkit.SimulateAR(random, n, 0, 0)
			for _, terms := range allTerms {
				all, _ := battery(walk, terms, unitroot.Fixed(0), 0)
				if terms != unitroot.None {
					all[len(all)-1] = testkit.Must(unitroot.KPSS(noise, terms, 0))
				}
				for _, test := range all {
					key := fmt.Sprint(test.Name, " ", terms, " ", n)
					if beyond[key] == nil {
						beyond[key] = new([3]float64)
					}
					for level, critical := range test.Critical {
						if (test.Statistic-critical)*(test.Critical[0]-test.Critical[2]) > 0 {
							beyond[key][level]++
						}
					}
				}
			}
		}
		for key, counts := range beyond {
			for level, size := range []float64{0.01, 0.05, 0.10} {
				testkit.Near(t, key, counts[level]/runs, size, 4*math.Sqrt(size*(1-size)/runs))
			}
		}
	}
}

func integrated(x []float64) []float64 { return floats.CumSum(x, x) }

func TestSizeWithLagsChosenFromTheData(t *testing.T) {
	size := testkit.Share(2000, func(random *rand.Rand) bool {
		return testkit.Must(unitroot.ADF(integrated(testkit.SimulateAR(random, 200, 0, 0.5)), unitroot.Constant, unitroot.Lags{})).P < 0.05
	})
	testkit.Near(t, "size", size, 0.05, 0.02)
}

// Each root is wrongly rejected about one time in six, since it faces up to five tests.
func TestDifferencesFindTheOrderOfSimulatedSeries(t *testing.T) {
	for _, c := range []struct {
		name            string
		drift, rho      float64
		sums            int
		slope           float64
		want            int
		least           float64
		trending, found bool
	}{
		{name: "stationary", drift: 5, rho: 0.5, want: 0, least: 0.9, found: true},
		{name: "stationary about a line", rho: 0.5, slope: 0.1, want: 0, least: 0.95, trending: true, found: true},
		{name: "random walk", rho: 1, want: 1, least: 0.75, found: true},
		{name: "random walk with drift", drift: 0.5, rho: 1, want: 1, least: 0.8, found: true},
		{name: "integrated twice", rho: 1, sums: 1, want: 2, least: 0.65, found: true},
		{name: "integrated three times", rho: 1, sums: 2, want: 2, least: 0.5},
	} {
		share := testkit.Share(400, func(random *rand.Rand) bool {
			x := testkit.SimulateAR(random, 200, c.drift, c.rho)
			for range c.sums {
				integrated(x)
			}
			floats.Add(x, testkit.Tabulate(200, func(t float64) float64 { return c.slope * t }))
			d, verdicts, err := unitroot.Differences(x, unitroot.Lags{})
			last := verdicts[testkit.Must(d, err)]
			return d == c.want && last.Rejected == c.found && (!c.trending || last.Trending)
		})
		if t.Logf("%s: %.3f", c.name, share); share < c.least {
			t.Errorf("%s: right in %.2f of the samples, want %.2f", c.name, share, c.least)
		}
	}
}

func TestEndersStopsWhereATermBelongs(t *testing.T) {
	for want, x := range map[string][]float64{
		"[tau trend] true": testkit.SimulateAR(rand.New(rand.NewPCG(1, 1)), 200, 0, 0.2),
		"[tau trend phi3 trend tau constant phi1 constant tau none] false":            testkit.SimulateAR(rand.New(rand.NewPCG(1, 2)), 200, 0, 1),
		"[tau trend phi3 trend tau constant phi1 constant tau_normal constant] false": testkit.SimulateAR(rand.New(rand.NewPCG(1, 1)), 200, 1, 1),
		"[tau trend phi3 trend tau_normal trend] false":                               testkit.SimulateAR(rand.New(rand.NewPCG(1, 1)), 200, 1, 1.02),
	} {
		verdict := testkit.Must(unitroot.Enders(x, unitroot.Fixed(0)))
		var steps []string
		for _, step := range verdict.Steps {
			steps = append(steps, step.Name, step.Terms.String())
		}
		if got := fmt.Sprint(steps, verdict.Rejected); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestUnitsAndLevelsDoNotMatter(t *testing.T) {
	x := integrated(testkit.SimulateAR(rand.New(rand.NewPCG(3, 4)), 200, 0, 0.6))
	x = testkit.Each(x, func(v float64) float64 { return math.Round(v*1024) / 1024 }) // so that a level adds no rounding
	for _, terms := range allTerms {
		want, _ := battery(x, terms, unitroot.Lags{}, unitroot.Automatic)
		for _, c := range []struct {
			unit, level, slope float64
			needs              unitroot.Terms
		}{{unit: 1e-6}, {unit: 1e12}, {unit: 1e-200}, {unit: 1e200}, {1, 1e12, 0, unitroot.Constant}, {1, 1e9, 1e3, unitroot.Trend}} {
			y := testkit.Tabulate(200, func(t float64) float64 { return c.unit*x[int(t)] + c.level + c.slope*t })
			got, _ := battery(y, terms, unitroot.Lags{}, unitroot.Automatic)
			for i, test := range got {
				if terms >= c.needs && (c.slope == 0 || test.Name != "phi2") {
					testkit.Near(t, fmt.Sprint(want[i].Name, terms, c), test.Statistic, want[i].Statistic, 1e-8)
				}
			}
		}
	}
}

// In logs, a change of units is a change of level.
func TestDifferencesDoNotDependOnWhereZeroLies(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	for range 100 {
		x := testkit.SimulateAR(random, 100, 0.25, 1)
		order := func(level float64) int {
			d, _, err := unitroot.Differences(testkit.Each(x, func(v float64) float64 { return v + level }), unitroot.Lags{})
			return testkit.Must(d, err)
		}
		if above, below := order(1e4), order(-1e4); above != below {
			t.Fatalf("%d differences above zero, and %d below", above, below)
		}
	}
}

func TestDegenerateSeriesGetNamedErrors(t *testing.T) {
	for i, c := range []struct {
		x    []float64
		want error
	}{
		{nil, unitroot.ErrTooShort},
		{testkit.Tabulate(14, math.Sqrt), unitroot.ErrTooShort},
		{testkit.Tabulate(50, math.Log), unitroot.ErrNotFinite},
		{testkit.Tabulate(50, func(float64) float64 { return 0.1 }), unitroot.ErrConstant},
		{testkit.Tabulate(50, func(t float64) float64 { return 1e-6 * t }), unitroot.ErrLinear},
		{testkit.Tabulate(50, func(t float64) float64 { return 1e12 + 0.1*t }), unitroot.ErrLinear},
	} {
		_, _, err := unitroot.Differences(c.x, unitroot.Lags{})
		for _, terms := range allTerms {
			_, errs := battery(c.x, terms, unitroot.Lags{}, unitroot.Automatic)
			for _, err := range append(errs, err) {
				if !errors.Is(err, c.want) {
					t.Errorf("series %d, %s: %v, want %v", i, terms, err, c.want)
				}
			}
		}
	}
	for name, f := range map[string]func(t float64) float64{
		"quadratic":     func(t float64) float64 { return 1e10 + 0.1*t*t },
		"exponential":   func(t float64) float64 { return math.Pow(1.01, t) },
		"seasonal":      func(t float64) float64 { return math.Mod(t, 4) + 0.1*t },
		"one late move": func(t float64) float64 { return math.Floor(t / 99) },
	} {
		if _, _, err := unitroot.Differences(testkit.Tabulate(100, f), unitroot.Lags{}); !errors.Is(err, unitroot.ErrExact) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestEveryLengthFromFifteenHasAnAnswer(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for n := 15; n < 60; n++ {
		x := testkit.SimulateAR(random, n, 0, 1)
		_, errs := battery(x, unitroot.Trend, unitroot.Lags{}, unitroot.Automatic)
		_, _, err := unitroot.Differences(x, unitroot.Lags{})
		if err := errors.Join(append(errs, err)...); err != nil {
			t.Errorf("%d values: %v", n, err)
		}
		_, errs = battery(x, unitroot.Trend, unitroot.AIC(n), n)
		for _, err := range errs {
			testkit.Fails(t, err, "too few values")
		}
	}
}
