package tvpvar

import (
	"bytes"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/vindima/vindima/estimate/internal/balanced"
	"github.com/vindima/vindima/internal/kernel"
	"github.com/vindima/vindima/internal/testkit"
)

func (c component) density(r float64) float64 {
	return c.weight * distuv.Normal{Mu: c.mean, Sigma: math.Sqrt(c.variance)}.Prob(r)
}

func TestMixtureHasTheMomentsOfALogChiSquared(t *testing.T) {
	var total, mean, square float64
	for _, c := range components {
		total, mean, square = total+c.weight, mean+c.weight*c.mean, square+c.weight*(c.variance+c.mean*c.mean)
	}
	testkit.Near(t, "weight", total, 1, 1e-12)
	testkit.Near(t, "mean", mean, -0.5772156649-math.Ln2, 1e-4)
	testkit.Near(t, "variance", square-mean*mean, math.Pi*math.Pi/2, 1e-4)
}

func TestMixtureGivesItsDensityAndItsIndicatorsProbabilities(t *testing.T) {
	const size = 50_001
	x, indicators, random := newMixture(size), make([]uint8, size), kernel.NewRandom(problem(1).Rand)
	densities := func(r float64) (each []float64) {
		for _, normal := range components {
			each = append(each, normal.density(r))
		}
		return each
	}
	for _, r := range []float64{-200, -9, -3, 0, 1.5, 5, 200} {
		copy(x.r, slices.Repeat([]float64{r}, size))
		x.draw(indicators, random)
		want := densities(max(-30, min(r, 30))) // further out they all underflow, and the widest is as certain
		for s := range want {
			testkit.Near(t, "share", float64(bytes.Count(indicators, []byte{byte(s)}))/size, want[s]/floats.Sum(want), 0.008)
		}
		if x.r[0] = 0; math.Abs(r) < 30 {
			got := x.logDensities()
			testkit.Near(t, "log density", got[1]-got[0], math.Log(floats.Sum(want)/floats.Sum(densities(0))), 1e-12)
		}
	}
}

func TestExplosiveAgreesWithEigenvalues(t *testing.T) {
	random, seen := rand.New(rand.NewPCG(9, 9)), map[bool]int{}
	for range 2000 {
		n, lags := 1+random.IntN(4), 1+random.IntN(3)
		m := 1 + n*lags
		beta, companion := make([]float64, n*m), mat.NewDense(m-1, m-1, nil)
		for j := range beta {
			if beta[j] = 0.8 * random.NormFloat64() / math.Sqrt(float64(m-1)); j%m > 0 {
				companion.Set(j/m, j%m-1, beta[j])
			}
		}
		for i := n; i < m-1; i++ {
			companion.Set(i, i-n, 1)
		}
		var eigen mat.Eigen
		eigen.Factorize(companion, mat.EigenNone)
		want := slices.ContainsFunc(eigen.Values(nil), func(z complex128) bool { return cmplx.Abs(z) >= 1 })
		if seen[want]++; newRoots(&design{n: n, m: m, ols: kernel.NewMatrix(n, m), basis: kernel.Identity(m)}).explosive(beta) != want {
			t.Fatalf("wrong for the eigenvalues %v", eigen.Values(nil))
		}
	}
	if min(seen[true], seen[false]) < 300 {
		t.Errorf("too few of one kind: %v", seen)
	}
}

func growing(rate float64) []float64 {
	random, y := rand.New(rand.NewPCG(8, 8)), make([]float64, 80)
	for t := range y[1:] {
		y[t+1] = random.NormFloat64() + rate*y[t]
	}
	return y
}

func TestExplosiveDrawsAreCountedOrRejected(t *testing.T) {
	const ever = "share of draws explosive in some period"
	rejecting := func(m *Model) { m.Explosive = reject }
	kept, screened := fit(t, brief(), problem(1, growing(1.01))), fit(t, brief(rejecting), problem(1, growing(1.01)))
	share := parameter(t, kept, ever).Value
	if share < 0.1 || share > 0.9 || parameter(t, screened, ever).Value != 0 {
		t.Errorf("explosive shares of %v kept, and %v after rejection", share, parameter(t, screened, ever).Value)
	}
	testkit.Near(t, "share rejected", parameter(t, screened, "share of draws rejected as explosive").Value, share, 0.1)

	if result := fit(t, brief(), problem(1, growing(1.15))); !warns(result, "100% of the draws are explosive") {
		t.Errorf("warnings: %q", result.Warnings)
	}
	_, err := brief(rejecting).Fit(t.Context(), problem(1, growing(1.15)))
	testkit.Fails(t, err, "every draw of the burn-in was explosive")
}

// With no lags and one variable, y at step s is the intercept plus s of its steps plus a shock, whose log variance has taken s steps too.
func TestForecastsLetTheParametersWalkOn(t *testing.T) {
	const q, w = 0.09, 0.04
	m := brief(func(m *Model) { m.Lags, m.Draws = 0, 45_100 })
	p := problem(1, economy(30)[0])
	d := testkit.Must(m.train(testkit.Must(balanced.Cut(p, m.Window.Window, 0))))
	c, future := newChain(d, false, kernel.NewRandom(p.Rand)), m.newPredictive(d, []int{0}, p.Steps)
	c.b.root.Data[0], c.h.root.Data[0] = math.Sqrt(q)/d.basis.Data[0]/d.units[0], math.Sqrt(w)
	for range future.eachChain {
		future.add(c)
	}
	f, now := future.forecast(), math.Exp(d.h.mean[0])*d.units[0]*d.units[0]
	for step := range 4 {
		s := float64(step + 1)
		var centres, logVariances, draws []float64
		for j, draw := range f.Draws {
			centres, logVariances, draws = append(centres, f.Centres[j][step]), append(logVariances, 2*math.Log(f.Spreads[j][step])), append(draws, draw[step])
		}
		testkit.Near(t, "mean", f.Mean[step], d.units[0]*d.ols.Data[0], 0.01)
		testkit.Near(t, "variance of the centres over the truth", stat.Variance(centres, nil)/(s*q), 1, 0.08)
		testkit.Near(t, "variance of the log variances over the truth", stat.Variance(logVariances, nil)/(s*w), 1, 0.03)
		testkit.Near(t, "sd of the mixture", f.Density(step).StdDev(), math.Sqrt(s*q+now*math.Exp(s*w/2)), 0.01)
		testkit.Near(t, "sd of the draws", stat.StdDev(draws, nil), math.Sqrt(s*q+now*math.Exp(s*w/2)), 0.05)
	}
}

func TestQuantileMatchesSorting(t *testing.T) {
	random := rand.New(rand.NewPCG(10, 10))
	for n := 1; n < 200; n++ {
		x := make([]float64, n)
		for i := range x {
			x[i] = float64(random.IntN(1 + n/2))
		}
		sorted := slices.Sorted(slices.Values(x))
		for _, p := range []float64{0, 0.16, 0.5, 0.84, 1} {
			testkit.Near(t, "quantile", quantile(x, p), sorted[int(math.Round(p*float64(n-1)))], 0)
		}
	}
}

func TestEachDrawnStepIsNormalGivenThoseBefore(t *testing.T) {
	m := Default()
	m.Draws, m.Burn = 2200, 200
	f := testkit.Must(m.Fit(t.Context(), problem(1, simulated(1, 80, steadyCoefficients, wavingVolatility)...))).Forecast
	for value := range f.Mean {
		var z, centres []float64
		for j, draw := range f.Draws {
			z, centres = append(z, (draw[value]-f.StepCentres[j][value])/f.StepSpreads[j][value]), append(centres, f.StepCentres[j][value])
		}
		// Four standard errors of 2,000 draws.
		if mean, sd := stat.MeanStdDev(z, nil); math.Abs(mean) > 0.09 || math.Abs(sd-1) > 0.065 || math.Abs(stat.Correlation(z, centres, nil)) > 0.09 {
			t.Errorf("the standardised steps of value %d have mean %.3f and SD %.3f, or follow their centres", value, mean, sd)
		}
	}
}
