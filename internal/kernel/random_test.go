package kernel

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/vindima/vindima/internal/testkit"
)

func seeded() *Random { return NewRandom(rand.New(rand.NewPCG(6, 6))) }

// evenlySpread is Pearson's test that probabilities are uniform, with a test of their serial correlation.
func evenlySpread(t *testing.T, what string, p []float64) {
	t.Helper()
	const bins = 500
	counts, statistic, expected := [bins]float64{}, 0.0, float64(len(p))/bins
	for _, v := range p {
		counts[int(v*bins)]++
	}
	for _, count := range counts {
		statistic += (count - expected) * (count - expected) / expected
	}
	if chance := (distuv.ChiSquared{K: bins - 1}).Survival(statistic); chance < 1e-3 {
		t.Errorf("%s: p = %g", what, chance)
	}
	testkit.Near(t, what+": serial correlation", stat.Correlation(p[1:], p[:len(p)-1], nil), 0, 4/math.Sqrt(float64(len(p))))
}

func TestRandomNumbersHaveTheirDistributions(t *testing.T) {
	r, p := seeded(), make([]float64, 2_000_000)
	r.Uniforms(p)
	evenlySpread(t, "uniform", p)
	r.Normals(p)
	for i, z := range p {
		p[i] = distuv.UnitNormal.CDF(z)
	}
	evenlySpread(t, "normal", p)
	p = p[:100_000]
	for _, df := range []float64{0.4, 1, 2, 7.5, 190} {
		for i := range p {
			p[i] = distuv.ChiSquared{K: df}.CDF(r.ChiSquared(df))
		}
		evenlySpread(t, "χ²", p)
	}
}

func TestNormalTailsHaveTheirWeight(t *testing.T) {
	const rounds = 5000
	r, z, bounds := seeded(), make([]float64, 10_000), []float64{3, 3.7, tailStart, 4.4}
	var above, below [4]float64
	for range rounds {
		r.Normals(z)
		for _, v := range z {
			for i := 0; i < len(bounds) && math.Abs(v) > bounds[i]; i++ {
				if v > 0 {
					above[i]++
				} else {
					below[i]++
				}
			}
		}
	}
	for i, bound := range bounds {
		want := rounds * float64(len(z)) * distuv.UnitNormal.Survival(bound)
		testkit.Near(t, "upper tail", above[i], want, 4/math.Sqrt(want))
		testkit.Near(t, "lower tail", below[i], want, 4/math.Sqrt(want))
	}
}

func TestZigguratEndsAtThePeak(t *testing.T) {
	testkit.Near(t, "the top layer's area over the lowest's", edges[layers-1]*(1-heights[layers-1])/(edges[0]*heights[1]), 1, 1e-9)
}

func BenchmarkNormals(b *testing.B) {
	r, z := seeded(), make([]float64, 1000)
	for b.Loop() {
		r.Normals(z)
	}
}
