package mixing

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/vindima/vindima/internal/testkit"
)

func autoregression(n int, rho float64) []float64 {
	random, x := rand.New(rand.NewPCG(8, 8)), make([]float64, n)
	for i := 1; i < n; i++ {
		x[i] = rho*x[i-1] + random.NormFloat64()
	}
	return x
}

func TestEffectiveSizeOfAnAutoregression(t *testing.T) {
	const n = 80_004
	for _, chains := range []int{1, 4} {
		g := NewGauge(chains, n/chains)
		for _, rho := range []float64{0, 0.5, 0.9} {
			x, want := autoregression(n, rho), n*(1-rho)/(1+rho)
			ess, rHat := g.Measure(x)
			testkit.Near(t, "effective size", ess, want, 0.1)
			testkit.Near(t, "R-hat", rHat, 1, 0.003)
			for i := range x {
				x[i] = math.Exp(5 * x[i])
			}
			ess, _ = g.Ranked(x)
			testkit.Near(t, "effective size of a heavy-tailed function", ess, want, 0.1)
		}
	}
}

func TestRHatSeesChainsThatDisagreeOrDrift(t *testing.T) {
	x := autoregression(4000, 0)
	floats.AddConst(1, x[2000:])
	for chains, between := range map[int]float64{1: 0.5, 2: 1.0 / 3} { // the variance of the halves' means
		ess, rHat := NewGauge(chains, len(x)/chains).Measure(x)
		if testkit.Near(t, "R-hat", rHat, math.Sqrt(1+between), 0.03); ess > 10 {
			t.Errorf("an effective size of %v", ess)
		}
	}
}
