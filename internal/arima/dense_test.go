package arima

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/vindima/vindima/internal/testkit"
)

// The tests here check the fast routines against the textbook's dense matrices, which share no code with them.

// expand multiplies out (1 − Σ aⱼBʲ)(1 − Σ bⱼBʲˢ), and returns its coefficients from B⁰.
func expand(a, b []float64, s int) []float64 {
	product := make([]float64, len(a)+len(b)*s+1)
	for i, u := range append([]float64{-1}, a...) {
		for j, v := range append([]float64{-1}, b...) {
			product[i+j*s] += u * v
		}
	}
	return product
}

// respond returns what θ(B)/φ(B) makes of the shocks.
func respond(phi, theta, shocks []float64) []float64 {
	x := make([]float64, len(shocks))
	for t := range x {
		for j, v := range theta[:min(len(theta), t+1)] {
			x[t] += v * shocks[t-j]
		}
		for j, v := range phi[1:min(len(phi), t+1)] {
			x[t] -= v * x[t-j-1]
		}
	}
	return x
}

func differencing(o Order) []float64 {
	return expand([][]float64{nil, {1}, {2, -1}}[o.D], slices.Repeat([]float64{1}, o.SD), o.Period)
}

func noise(seed uint64, n int) []float64 {
	random, values := rand.New(rand.NewPCG(seed, 0)), make([]float64, n)
	for i := range values {
		values[i] = random.NormFloat64()
	}
	return values
}

// simulate returns n values of the model, with innovations of variance 1.
func simulate(o Order, c []float64, n int, seed uint64) []float64 {
	ar, sar, ma, sma := o.Split(c)
	w := respond(expand(ar, sar, o.Period), expand(ma, sma, o.Period), noise(seed, n+200))
	return respond(differencing(o), []float64{1}, w)[200:]
}

// precision returns Δ′Σ⁻¹Δ for n values in levels, and ln det Σ.
func precision(o Order, c []float64, n int) (*mat.Dense, float64) {
	ar, sar, ma, sma := o.Split(c)
	impulse := make([]float64, 1500)
	impulse[0] = 1
	psi, rows := respond(expand(ar, sar, o.Period), expand(ma, sma, o.Period), impulse), n-o.Lost()
	sigma, delta := mat.NewSymDense(rows, nil), mat.NewDense(rows, n, nil)
	for lag := range rows {
		gamma := 0.0
		for j, v := range psi[lag:] {
			gamma += v * psi[j]
		}
		for i := lag; i < rows; i++ {
			sigma.SetSym(i, i-lag, gamma)
		}
		for j, v := range differencing(o) {
			delta.Set(lag, lag+o.Lost()-j, v)
		}
	}
	var factor mat.Cholesky
	var solved, p mat.Dense
	factor.Factorize(sigma)
	testkit.Must(0, factor.SolveTo(&solved, delta))
	p.Mul(delta.T(), &solved)
	return &p, factor.LogDet()
}

// gls regresses y on the columns, and returns the coefficients, X′PX and the sum of squares.
func gls(p *mat.Dense, y []float64, columns [][]float64) ([]float64, *mat.Dense, float64) {
	x, v := mat.NewDense(len(columns), len(y), slices.Concat(columns...)), mat.NewVecDense(len(y), y)
	var xp, xpx mat.Dense
	var xpy, beta, e mat.VecDense
	xp.Mul(x, p)
	xpx.Mul(&xp, x.T())
	xpy.MulVec(&xp, v)
	testkit.Must(0, beta.SolveVec(&xpx, &xpy))
	e.MulVec(x.T(), &beta)
	e.SubVec(v, &e)
	return beta.RawVector().Data, &xpx, mat.Inner(&e, p, &e)
}

// A problem is a random model and a sample of it, with a few regressors and gaps.
type problem struct {
	spec    Spec
	c, y    []float64
	missing []int
}

const length, horizon = 44, 7

func drawProblem(t *rapid.T) problem {
	upTo := func(most int) int { return rapid.IntRange(0, most).Draw(t, "order") }
	o := Order{P: upTo(3), D: upTo(2), Q: upTo(3), SP: upTo(1), SD: upTo(1), SQ: upTo(2), Period: 4}
	var p problem
	for i, count := range []int{o.P, o.SP, o.Q, o.SQ} {
		factor := []float64{}
		for range count {
			// The moving averages reach the unit circle, and zeros and cancelling factors are common.
			root := rapid.SampledFrom([]float64{0, 0.5, -0.7, 0.85, 0.3, 1}[:5+i/2]).Draw(t, "root")
			if root == 1 && within(factor, 0.99) || root < 1 {
				factor = expand(factor, []float64{root}, 1)[1:]
				for j := range factor {
					factor[j] *= -1
				}
			} else {
				factor = append(factor, 0)
			}
		}
		p.c = append(p.c, factor...)
	}
	seed := rapid.Uint64().Draw(t, "seed")
	p.y = simulate(o, p.c, length, seed)
	start := p.y[0]
	for i := range p.y {
		p.y[i] -= start
	}
	p.spec = Spec{Order: o, Constant: true, Terms: []Term{{Name: "x", Regressors: []Regressor{{"x", noise(seed+1, length+horizon)}}}}}
	p.missing = rapid.SliceOfNDistinct(rapid.IntRange(0, length-1), 0, 3, rapid.ID).Draw(t, "missing")
	for _, at := range p.missing {
		p.y[at] = math.NaN()
	}
	return p
}

// design returns y with zeros for n − length future values and for the gaps, and their dummies, then the regressors.
func (p problem) design(n int) (y []float64, columns [][]float64) {
	y = append(slices.Clone(p.y), slices.Repeat([]float64{math.NaN()}, n-length)...)
	for at := n - 1; at >= 0; at-- {
		if math.IsNaN(y[at]) {
			y[at], columns = 0, append(columns, Outlier{Additive, at}.Values(n, 4))
		}
	}
	for _, x := range p.spec.Regressors(n) {
		columns = append(columns, x.Values[:n])
	}
	return y, columns
}

func TestLikelihoodMatchesTheDenseOne(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		p := drawProblem(t)
		fit := testkit.Must(Evaluate(p.y, p.spec, p.c))
		weights, logDet := precision(p.spec.Order, p.c, length)
		y, columns := p.design(length)
		beta, xpx, squares := gls(weights, y, columns)
		gaps := len(p.missing)
		if gaps > 0 {
			logDet += math.Log(mat.Det(xpx.Slice(0, gaps, 0, gaps)))
		}
		n := float64(length - p.spec.Order.Lost() - gaps)
		testkit.Near(t, "loglik", fit.LogLik, -(n*(math.Log(2*math.Pi*squares/n)+1)+logDet)/2, 1e-6)
		var covariance mat.Dense
		testkit.Must(0, covariance.Inverse(xpx))
		for j, b := range fit.Beta {
			testkit.Near(t, "beta", b, beta[gaps+j], 1e-6)
			testkit.Near(t, "its error", fit.BetaErrors[j], math.Sqrt(covariance.At(gaps+j, gaps+j)*squares/n), 1e-6)
		}
		for j, at := range slices.Backward(slices.Sorted(slices.Values(p.missing))) {
			testkit.Near(t, "filled value", fit.Filled()[at], -beta[gaps-1-j], 1e-6)
		}
	})
}

// A forecast is a missing value past the end.
func TestForecastsMatchTheDenseOnes(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		p := drawProblem(t)
		fit := testkit.Must(Evaluate(p.y, p.spec, p.c))
		f := fit.Forecast(horizon)
		weights, _ := precision(p.spec.Order, p.c, length+horizon)
		y, columns := p.design(length + horizon)
		beta, xpx, _ := gls(weights, y, columns)
		var covariance mat.Dense
		unknown := horizon + len(p.missing)
		testkit.Must(0, covariance.Inverse(xpx.Slice(0, unknown, 0, unknown)))
		for i := range horizon {
			testkit.Near(t, "mean", f.Mean[i], -beta[horizon-1-i], 1e-5)
			for j := range horizon {
				sum := 0.0
				for _, shock := range f.Shocks {
					sum += shock[i] * shock[j]
				}
				testkit.Near(t, "covariance", sum/fit.Variance, covariance.At(horizon-1-i, horizon-1-j), 1e-5)
			}
		}
	})
}

func TestScanMatchesARegressionForEachOutlier(t *testing.T) {
	kinds := []Kind{Additive, LevelShift, Temporary}
	testkit.Check(t, func(t *rapid.T) {
		p := drawProblem(t)
		fit := testkit.Must(Evaluate(p.y, p.spec, p.c))
		for i, statistics := range fit.likelihood().scan(kinds) {
			for at, got := range statistics {
				p.spec.Outliers = []Outlier{{kinds[i], at}}
				want := 0.0
				if wider, err := Evaluate(p.y, p.spec, p.c); err == nil {
					want = wider.Beta[2] / wider.BetaErrors[2] * math.Sqrt(wider.Variance)
				}
				testkit.Near(t, kinds[i].String(), got, want, 1e-5)
			}
		}
	})
}
