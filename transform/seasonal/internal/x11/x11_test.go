package x11

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/vindima/vindima/internal/testkit"
)

func figures(d Diagnostics) []float64 {
	all := append([]float64{d.ICRatio, d.ISRatio, d.Q, d.QWithoutM2, float64(d.Dominance)}, d.M...)
	for _, test := range []Test{d.StableB1, d.Stable, d.KruskalWallis, d.Moving, d.Residual, d.RecentResidual} {
		all = append(all, test.Statistic, test.P)
	}
	return all
}

func drawInput(t *rapid.T) Input {
	in := Input{
		Period: rapid.SampledFrom([]int{4, 12}).Draw(t, "period"), Multiplicative: rapid.Bool().Draw(t, "multiplicative"),
		Filter: rapid.SampledFrom(append(Filters(), Auto)).Draw(t, "filter"), Henderson: rapid.SampledFrom([]int{0, 0, 5, 7, 11}).Draw(t, "terms"),
	}
	in.Start, in.Forecasts = rapid.IntRange(0, in.Period-1).Draw(t, "start"), rapid.IntRange(0, 2*in.Period).Draw(t, "forecasts")
	n := rapid.IntRange(3*in.Period, 22*in.Period).Draw(t, "n")
	in.Values = simulated(n+in.Forecasts, in.Period, rapid.Float64Range(0.001, 0.4).Draw(t, "noise"))
	return in
}

func TestResultsScaleWithTheData(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		in, scale := drawInput(t), rapid.SampledFrom([]float64{1e-8, 1e10}).Draw(t, "scale")
		want := testkit.Must(Adjust(in))
		in.Values = floats.ScaleTo(make([]float64, len(in.Values)), scale, in.Values)
		got := testkit.Must(Adjust(in))
		for i, y := range got.passes.combine(got.Trend, got.Seasonal, got.Irregular) {
			testkit.Near(t, "recomposed", y/in.Values[i], 1, 1e-12)
			testkit.Near(t, "adjusted", got.Adjusted[i]/scale, want.Adjusted[i], 1e-9)
			testkit.Near(t, "trend", got.Trend[i]/scale, want.Trend[i], 1e-9)
		}
		wanted := figures(want.Diagnose())
		for i, figure := range figures(got.Diagnose()) {
			testkit.Near(t, "diagnostic", figure, wanted[i], 1e-6)
		}
		qs := testkit.Must(QS(want.passes.Values, in.Period, 1))
		testkit.Near(t, "QS", testkit.Must(QS(in.Values, in.Period, 1)).Statistic, qs.Statistic, 1e-9)
	})
}

// Flat stretches, steps and spikes leave components that are zero or only rounding error.
func TestRoughSeriesGiveFiniteResults(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		in := drawInput(t)
		in.Values = slices.Repeat([]float64{0.1}, len(in.Values))
		for range rapid.IntRange(1, 4).Draw(t, "events") {
			from := rapid.IntRange(0, len(in.Values)-1).Draw(t, "from")
			to := min(len(in.Values), from+rapid.SampledFrom([]int{1, 2, 1000}).Draw(t, "length"))
			floats.Scale(rapid.SampledFrom([]float64{1e-3, 2, 1e4}).Draw(t, "size"), in.Values[from:to])
		}
		r, err := Adjust(in)
		if errors.Is(err, ErrNoVariation) {
			return
		}
		all := slices.Concat(figures(testkit.Must(r, err).Diagnose()), r.Weights, r.SI, r.Adjusted)
		factors := slices.Concat(r.Trend, r.Seasonal, r.Irregular, r.Project(40))
		if finite(all) != nil || finite(factors) != nil || in.Multiplicative && slices.Min(factors) <= 0 {
			t.Fatalf("results %v, components %v", all, factors)
		}
	})
}

func TestRecoversAnExactPattern(t *testing.T) {
	pattern := []float64{0.7, 1.1, 0.9, 1.3}
	r := testkit.Must(Adjust(Input{Values: slices.Repeat(pattern, 9), Forecasts: 2, Period: 4, Multiplicative: true}))
	for i, s := range slices.Concat(r.Seasonal, r.Project(11)) {
		testkit.Near(t, "seasonal", s, pattern[i%4], 1e-14)
	}
	if d := r.Diagnose(); d.Identifiable != Present || d.Q >= 1 || d.Residual.P != 1 || slices.Min(r.Weights) != 1 {
		t.Errorf("weights %v, diagnostics %+v", r.Weights, d)
	}
}

func TestProjectionContinuesTheForecastsThenDamps(t *testing.T) {
	y := simulated(100, 12, 0.05)
	r := testkit.Must(Adjust(Input{Values: y, Forecasts: 5, Period: 12}))
	s := slices.Concat(r.Seasonal, r.Project(30))
	if !slices.Equal(s[:100], r.passes.seasonal) || len(r.Project(2)) != 2 {
		t.Fatal("the projection does not start with the forecasts' factors")
	}
	testkit.Near(t, "a year ahead", s[103], 1.5*s[91]-0.5*s[79], 1e-12)
}

func TestNoiseIsRarelyCalledSeasonal(t *testing.T) {
	rng, identified, rejected := rand.New(rand.NewPCG(1, 2)), 0, 0
	for range 200 {
		y := make([]float64, 120)
		for i := 1; i < len(y); i++ {
			y[i] = y[i-1] + rng.NormFloat64()
		}
		if testkit.Must(Adjust(Input{Values: y, Period: 12})).Diagnose().Identifiable == Present {
			identified++
		}
		if testkit.Must(QS(y, 12, 1)).P < 0.01 {
			rejected++
		}
	}
	if identified > 4 || rejected > 4 {
		t.Errorf("of 200 simulated random walks, %d have identifiable seasonality and %d fail QS", identified, rejected)
	}
}

func TestBadInputsGetNamedErrors(t *testing.T) {
	good, line := simulated(48, 12, 0.1), floats.Span(make([]float64, 48), 1e12/3, 1e12/7)
	with := func(v float64) []float64 { return append([]float64{v}, good...) }
	for _, c := range []struct {
		in       Input
		want, qs error
	}{
		{Input{Values: good, Forecasts: 13}, ErrTooShort, nil},
		{Input{Values: good[:26]}, ErrTooShort, ErrTooShort},
		{Input{Values: good, Henderson: 49}, ErrTooShort, nil},
		{Input{Values: good, Henderson: 12}, ErrFilter, nil},
		{Input{Values: good, Filter: "3x7"}, ErrFilter, nil},
		{Input{Values: with(math.NaN())}, ErrNotFinite, ErrNotFinite},
		{Input{Values: with(0), Multiplicative: true}, ErrNotPositive, nil},
		{Input{Values: make([]float64, 48)}, ErrNoVariation, ErrNoVariation},
		{Input{Values: line, Multiplicative: true}, ErrNoVariation, ErrNoVariation},
	} {
		c.in.Period = 12
		_, err := Adjust(c.in)
		if _, qs := QS(c.in.Values, 12, 1); !errors.Is(err, c.want) || !errors.Is(qs, c.qs) {
			t.Errorf("errors %v and %v, want %v and %v", err, qs, c.want, c.qs)
		}
	}
	if _, err := QS(floats.CumSum(line, line), 12, 1); !errors.Is(err, ErrNoVariation) {
		t.Errorf("QS of a parabola: %v", err)
	}
}

func BenchmarkAdjust(b *testing.B) {
	in := Input{Values: simulated(212, 12, 0.05), Forecasts: 12, Period: 12, Multiplicative: true}
	for b.Loop() {
		testkit.Must(Adjust(in)).Diagnose()
	}
}
