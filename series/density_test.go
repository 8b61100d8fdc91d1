package series_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/series"
)

// quantiles returns an evenly spread sample of f(z), for standard normal z.
func quantiles(n int, f func(z float64) float64) series.Draws {
	sample := make([]float64, n)
	for i := range sample {
		sample[i] = f(distuv.UnitNormal.Quantile((float64(i) + 0.5) / float64(n)))
	}
	return series.NewDraws(sample)
}

// The score is defined as ∫(F(x) − 1{x ≥ y})²dx; each density computes it another way.
func TestCRPSIsItsDefiningIntegral(t *testing.T) {
	const y, step = 0.75, 1e-4
	for name, d := range map[string]series.Density{
		"normal":  series.Normal{Mean: 1, SD: 2},
		"point":   series.Normal{Mean: 2},
		"mixture": series.Mixture{{Mean: -3, SD: 0.3}, {Mean: 1, SD: 4}, {Mean: 1.5, SD: 0.1}},
		"draws":   series.NewDraws([]float64{3, -1, 0.5, 0.5, 2}),
	} {
		want := 0.0
		for i := -400_000; i < 400_000; i++ {
			x := (float64(i) + 0.5) * step
			f := d.CDF(x)
			if x >= y {
				f--
			}
			want += f * f * step
		}
		testkit.Near(t, name, d.CRPS(y), want, 1e-7)
	}
}

func TestMixtureMomentsAndFarTail(t *testing.T) {
	m := series.Mixture{{Mean: -1, SD: 1}, {Mean: 1, SD: 2}}
	testkit.Near(t, "SD", m.StdDev(), math.Sqrt(2.5+1), 1e-14)
	testkit.Near(t, "centre", m.LogPDF(1), math.Log((math.Exp(-2)+0.5)/2/math.Sqrt(2*math.Pi)), 1e-14)
	testkit.Near(t, "tail", m.LogPDF(201), -5000-math.Log(4*math.Sqrt(2*math.Pi)), 1e-14)
}

func TestLogScoreOfDraws(t *testing.T) {
	normal := quantiles(2000, func(z float64) float64 { return 3 + 2*z })
	for _, y := range []float64{3, 5, -2, -17} { // the last is ten SDs out
		testkit.Near(t, "normal draws", normal.LogPDF(y), series.Normal{Mean: 3, SD: 2}.LogPDF(y), 0.005)
	}
	// Skewness 0.95, where a normal with the same moments is out by 0.26 to 1.7.
	skewed := quantiles(2000, func(z float64) float64 { return math.Exp(0.3 * z) })
	for _, y := range []float64{0.8, 1.3, 2.1} {
		testkit.Near(t, "log-normal draws", skewed.LogPDF(y), distuv.LogNormal{Sigma: 0.3}.LogProb(y), 0.06)
	}
}

func TestPointMassHasNoLogScore(t *testing.T) {
	for _, d := range []series.Density{series.Normal{Mean: 0.1}, series.NewDraws([]float64{0.1, 0.1, 0.1})} {
		if !math.IsNaN(d.LogPDF(0.1)) || d.StdDev() != 0 {
			t.Errorf("%v: log density %v, SD %v", d, d.LogPDF(0.1), d.StdDev())
		}
	}
}

func TestAPoolOfNormalsIsTheirMixture(t *testing.T) {
	a, b := series.Normal{Mean: -1, SD: 0.5}, series.Normal{Mean: 2, SD: 3}
	pool, mixture := series.Pool{{Weight: 0.25, Mean: -1, Density: a}, {Weight: 0.75, Mean: 2, Density: b}}, series.Mixture{a, b, b, b}
	testkit.Near(t, "SD", pool.StdDev(), mixture.StdDev(), 1e-14)
	for _, y := range []float64{-40, -1, 3} {
		testkit.Near(t, "log density", pool.LogPDF(y), mixture.LogPDF(y), 1e-13)
		testkit.Near(t, "CRPS", pool.CRPS(y), mixture.CRPS(y), 1e-6)
	}
	for _, p := range []float64{0.05, 0.84} {
		testkit.Near(t, "CDF at its quantile", mixture.CDF(series.Quantile(pool, p, 100)), p, 1e-8)
	}
}
