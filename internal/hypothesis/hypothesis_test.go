package hypothesis_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/vindima/vindima/internal/hypothesis"
	"github.com/vindima/vindima/internal/testkit"
)

type test func(y [][]float64) (hypothesis.Result, error)

func normality(pick func(hypothesis.Normality) hypothesis.Result) test {
	return func(y [][]float64) (hypothesis.Result, error) {
		all, err := hypothesis.Normal(y[0])
		if err != nil {
			return hypothesis.Result{}, err
		}
		return pick(all), nil
	}
}

func rank(c hypothesis.Case, trace bool) test {
	return func(y [][]float64) (hypothesis.Result, error) {
		all, err := hypothesis.Johansen(y, 2, c)
		if err != nil {
			return hypothesis.Result{}, err
		}
		if trace {
			return all[0].Trace, nil
		}
		return all[0].MaxEigen, nil
	}
}

// A null is a test, and three independent autoregressions on which its null is true.
type null struct {
	run        test
	drift, rho float64
}

var nulls = map[string]null{
	"granger pair":  {func(y [][]float64) (hypothesis.Result, error) { return hypothesis.GrangerPair(y[0], y[1], 3) }, 1, 0.5},
	"granger":       {func(y [][]float64) (hypothesis.Result, error) { return hypothesis.Granger(y, 0, 2) }, 1, 0.5},
	"instantaneous": {func(y [][]float64) (hypothesis.Result, error) { return hypothesis.Instantaneous(y, 0, 2) }, 1, 0.5},
	"toda-yamamoto": {func(y [][]float64) (hypothesis.Result, error) { return hypothesis.TodaYamamoto(y, 0, 1, 2, 1) }, 0, 1},
	"ljung-box":     {run: func(y [][]float64) (hypothesis.Result, error) { return hypothesis.LjungBox(y[0], 8, 0) }},
	"portmanteau": {func(y [][]float64) (r hypothesis.Result, err error) {
		if y, err = hypothesis.VARResiduals(y, 1); err == nil {
			_, r, err = hypothesis.Portmanteau(y, 8, 9)
		}
		return r, err
	}, 1, 0.5},
	"arch": {run: func(y [][]float64) (hypothesis.Result, error) {
		lm, _, err := hypothesis.ARCH(y[0], 4)
		return lm, err
	}},
	"ccf": {run: func(y [][]float64) (hypothesis.Result, error) {
		all, err := hypothesis.CrossCorrelations(y[0], y[1], 2)
		return append(all, hypothesis.Result{})[0], err
	}},
	"shapiro-wilk":               {run: normality(func(n hypothesis.Normality) hypothesis.Result { return *n.ShapiroWilk })},
	"jarque-bera":                {run: normality(func(n hypothesis.Normality) hypothesis.Result { return n.JarqueBera })},
	"anderson-darling":           {run: normality(func(n hypothesis.Normality) hypothesis.Result { return n.AndersonDarling })},
	"cramer-von-mises":           {run: normality(func(n hypothesis.Normality) hypothesis.Result { return n.CramerVonMises })},
	"lilliefors":                 {run: normality(func(n hypothesis.Normality) hypothesis.Result { return n.Lilliefors })},
	"trace, none":                {rank(hypothesis.NoTerms, true), 0, 1},
	"trace, restricted constant": {rank(hypothesis.RestrictedConstant, true), 0, 1},
	"trace, constant":            {rank(hypothesis.FreeConstant, true), 1, 1},
	"trace, restricted trend":    {rank(hypothesis.RestrictedTrend, true), 1, 1},
	"trace, trend": {func(y [][]float64) (hypothesis.Result, error) { // this case presumes a quadratic trend
		y = slices.Clone(y)
		y[2] = floats.AddScaledTo(slices.Clone(y[2]), y[2], floats.Max(y[2])-floats.Min(y[2]), testkit.Tabulate(len(y[2]), func(t float64) float64 { return t * t / 1024 }))
		return rank(hypothesis.FreeTrend, true)(y)
	}, 0, 1},
	"max-eigen, constant": {rank(hypothesis.FreeConstant, false), 1, 1},
}

func (n null) simulate(random *rand.Rand) [][]float64 {
	y := make([][]float64, 3)
	for i := range y {
		y[i] = testkit.SimulateAR(random, 200, n.drift, n.rho)
	}
	return y
}

// Over 2,000 simulated samples the share has a standard error of 0.005; the rest of the margin is for T = 200.
func TestSizeIsFivePercent(t *testing.T) {
	for name, n := range nulls {
		size := testkit.Share(2000, func(random *rand.Rand) bool { return testkit.Must(n.run(n.simulate(random))).P < 0.05 })
		t.Logf("%s: %.3f", name, size)
		testkit.Near(t, name, size, 0.05, 0.02)
	}
}

func TestUnitsAndLevelsDoNotMatter(t *testing.T) {
	for name, n := range nulls {
		y := n.simulate(rand.New(rand.NewPCG(5, 6)))
		y[0] = testkit.Each(y[0], func(v float64) float64 { return math.Round(v*1024) / 1024 }) // so that a level adds no rounding
		want := testkit.Must(n.run(y))
		for _, c := range [][2]float64{{1e-6, 0}, {1e12, 0}, {1e-200, 0}, {1e200, 0}, {1, 1e12}} {
			if name == "trace, none" && c[1] != 0 {
				continue
			}
			got, err := n.run([][]float64{testkit.Each(y[0], func(v float64) float64 { return c[0]*v + c[1] }), y[1], y[2]})
			check(t, fmt.Sprint(name, c), testkit.Must(got, err), want.Statistic, want.P)
		}
	}
}

func TestDegenerateSeriesGetNamedErrors(t *testing.T) {
	for name, n := range nulls {
		y := n.simulate(rand.New(rand.NewPCG(7, 8)))
		for i, c := range []struct {
			f    func(t float64) float64
			want error
		}{
			{func(float64) float64 { return 0 }, hypothesis.ErrConstant},
			{func(float64) float64 { return 0.1 }, hypothesis.ErrConstant},
			{func(t float64) float64 { return 0.1*(t+1) - 0.1*t }, hypothesis.ErrConstant},
			{func(t float64) float64 {
				return math.Log(1e12*math.Pow(1.001, t+1)) - math.Log(1e12*math.Pow(1.001, t))
			}, hypothesis.ErrConstant},
			{func(t float64) float64 { return 3 - 0.1*t }, hypothesis.ErrLinear},
			{func(t float64) float64 { return 1e12 + 0.1*t }, hypothesis.ErrLinear},
			{func(t float64) float64 { return math.Sqrt(t - 1) }, hypothesis.ErrNotFinite},
			{math.Log, hypothesis.ErrNotFinite},
		} {
			if _, err := n.run([][]float64{testkit.Tabulate(200, c.f), y[1], y[2]}); !errors.Is(err, c.want) {
				t.Errorf("%s on series %d: %v, want %v", name, i, err, c.want)
			}
		}
		for length := 1; length < 30; length++ {
			got, err := n.run([][]float64{y[0][:length], y[1][:length], y[2][:length]})
			if !errors.Is(err, hypothesis.ErrTooShort) && (err != nil || length < 8 || !(got.P >= 0 && got.P <= 1)) {
				t.Errorf("%s on %d values: %v, %v", name, length, got, err)
			}
		}
	}
}

func TestAnIdentityAmongTheSeriesIsRefused(t *testing.T) {
	for _, name := range []string{"granger", "instantaneous", "toda-yamamoto", "portmanteau", "trace, constant"} {
		for _, level := range []float64{0, 1e11} {
			y := nulls[name].simulate(rand.New(rand.NewPCG(9, 10)))
			floats.AddScaledTo(y[2], y[0], 0.3, y[1])
			floats.AddConst(level, y[0])
			if _, err := nulls[name].run(y); !errors.Is(err, hypothesis.ErrExact) {
				t.Errorf("%s at level %g: %v", name, level, err)
			}
		}
	}
}

func TestCrossCorrelationsSayWhichLeads(t *testing.T) {
	x, y := []float64{0, 0, 8, 0, 0, 0, 0, 0}, []float64{0, 0, 0, 8, 0, 0, 0, 0}
	for i, got := range testkit.Must(hypothesis.CrossCorrelations(x, y, 1)) {
		testkit.Near(t, fmt.Sprint("lag ", i-1), got.Statistic, []float64{55, -8, -9}[i]/56, 1e-14)
	}
}

// The normality tests' approximations turn round, or underflow, far in the tail.
func TestAnOutlierInALongSeriesIsNotNormal(t *testing.T) {
	x := testkit.SimulateAR(rand.New(rand.NewPCG(1, 1)), 6000, 0, 0)
	x[10] = 1e6
	got := testkit.Must(hypothesis.Normal(x))
	for _, r := range []hypothesis.Result{got.JarqueBera, got.AndersonDarling, got.CramerVonMises, got.Lilliefors, got.KolmogorovSmirnov} {
		if !(r.P < 1e-9) || math.IsInf(r.Statistic, 0) || got.ShapiroWilk != nil {
			t.Errorf("got %+v", got)
		}
	}
}
