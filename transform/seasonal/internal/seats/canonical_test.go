package seats

import (
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/vindima/vindima/internal/testkit"
)

// drawModel builds each polynomial from partial autocorrelations, which keeps its roots outside the unit circle.
func drawModel(t *rapid.T, largestMA int) Model {
	coefficients := func(name string, order, percent int) (c []float64) {
		for _, partial := range rapid.SliceOfN(rapid.IntRange(-percent, percent), 0, order).Draw(t, name) {
			r, reversed := float64(partial)/100, slices.Clone(c)
			slices.Reverse(reversed)
			floats.AddScaled(c, -r, reversed)
			c = append(c, r)
		}
		return c
	}
	return Model{
		Period: rapid.SampledFrom([]int{4, 12}).Draw(t, "period"), Mean: rapid.Bool().Draw(t, "mean"),
		D: rapid.IntRange(0, 2).Draw(t, "d"), SeasonalD: rapid.IntRange(0, 1).Draw(t, "D"),
		AR: coefficients("ar", 3, 90), SeasonalAR: coefficients("sar", 1, 90),
		MA: coefficients("ma", 3, largestMA), SeasonalMA: coefficients("sma", 1, largestMA),
	}
}

func TestCanonicalSpectraAddUpAndTouchZero(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		d, err := canonical(drawModel(t, 100))
		if errors.Is(err, ErrInadmissible) {
			return
		}
		testkit.Must(d, err)
		// Rounding error grows with the fractions' numerators, which are huge when many roots crowd near 1.
		rounding := 1e-12 * floats.Norm(slices.Concat(d.total.ma, d.trend.ma, d.seasonal.ma, d.transitory.ma), 1) * floats.Norm(d.total.denominator().squared(), 1)
		const points = 2000
		least := []float64{math.Inf(1), math.Inf(1), math.Inf(1)}
		for i := range points {
			sin, cos := math.Sincos((float64(i) + 0.5) * math.Pi / points)
			sum, product := d.irregular, 1.0
			for j, c := range []component{d.trend, d.seasonal, d.transitory} {
				gain := c.denominator().gain(complex(cos, sin))
				sum, product = sum+c.ma.at(cos)/gain, product*gain
				least[j] = min(least[j], c.ma.at(cos)/max(gain, 1e-3))
			}
			testkit.Near(t, "numerator", sum*product, d.total.ma.at(cos), rounding)
		}
		if slices.Min(least) < -1e-7 || slices.Max(least) > 0.01 || d.irregular < -negligible {
			t.Fatalf("minima %v, irregular variance %v", least, d.irregular)
		}
	})
}

func TestRootsGoWhereSEATSPutsThem(t *testing.T) {
	pair := func(modulus, degrees float64) []float64 {
		return []float64{2 * modulus * math.Cos(degrees*math.Pi/180), -modulus * modulus}
	}
	for _, c := range []struct {
		m    Model
		want [3]int // roots in the trend, the seasonal and the transitory
	}{
		{Model{AR: []float64{0.6}}, [3]int{1, 0, 0}},
		{Model{AR: []float64{0.4}}, [3]int{0, 0, 1}},
		{Model{AR: []float64{-0.6}}, [3]int{0, 0, 1}},
		{Model{AR: []float64{-0.6}, SeasonalD: 1}, [3]int{0, 1, 0}},
		{Model{AR: pair(0.8, 10)}, [3]int{2, 0, 0}},
		{Model{AR: pair(0.8, 61), SeasonalD: 1}, [3]int{0, 2, 0}},
		{Model{AR: pair(0.8, 63), SeasonalD: 1}, [3]int{0, 0, 2}},
		{Model{AR: []float64{0, 0, -0.3}}, [3]int{0, 1, 2}},
		{Model{SeasonalAR: []float64{0.5}}, [3]int{1, 11, 0}},
		{Model{SeasonalAR: []float64{-0.5}}, [3]int{0, 0, 12}},
	} {
		c.m.Period = 12
		d := testkit.Must(allocate(c.m))
		if got := [3]int{d.trend.ar.degree(), d.seasonal.ar.degree(), d.transitory.ar.degree()}; got != c.want {
			t.Errorf("%+v has roots %v, want %v", c.m, got, c.want)
		}
	}
}
