package favar

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/vindima/vindima/internal/kernel"
	"github.com/vindima/vindima/internal/testkit"
)

// explained returns the R² of y on a constant and the columns.
func explained(y []float64, columns [][]float64) float64 {
	basis, _ := basisOf(append([][]float64{ones(len(y))}, columns...))
	residuals := slices.Clone(y)
	basis.Remove(residuals, make([]float64, basis.Len()))
	return 1 - stat.Variance(residuals, nil)/stat.Variance(y, nil)
}

func TestGibbsRecoversASimulatedEconomy(t *testing.T) {
	const periods = 300
	e := simulate(6, periods, 2, 2, 40)
	r := testkit.Must(fit(`{"method":"gibbs","factors":2,"draws":1500,"burn":500}`, e.problem(2)))
	// The factors are identified up to a rotation and a multiple of the variables.
	space := append([][]float64{path(r, "factor 1").Values, path(r, "factor 2").Values}, e.variables...)
	for i, f := range e.factors {
		if got, without := explained(f, space), explained(f, e.variables); got < 0.97 || without > 0.5 {
			t.Errorf("factor %d: R² %.3f, and %.3f on the variables alone", i+1, got, without)
		}
	}
	// A forecast's error of estimation is about √(5/300) = 0.13, and that of an SD about 1/√600 = 0.04.
	testkit.Near(t, "the miss of the forecast", r.Forecast.Mean[0]-e.expected(periods-1), 0, 0.3)
	testkit.Near(t, "its sd", sds(r.Forecast)[0], 1, 0.12)
	own := path(r, "{1} after a shock to {1}")
	near(t, "response", own.Values[:3], []float64{1, persistence, persistence * persistence}, 0.12)
	if !(own.Lower[1] < own.Values[1] && own.Values[1] < own.Upper[1]) || !r.Converged || len(r.Warnings) > 0 {
		t.Errorf("band %v to %v about %v; %s; %q", own.Lower[1], own.Upper[1], own.Values[1], r.Stop, r.Warnings)
	}
}

// Principal components take in a series' noise, where the sampler weighs it down. So it does not merely keep its start.
func TestGibbsImprovesOnComponentsWhenNoiseIsUneven(t *testing.T) {
	e, random := simulate(7, 200, 1, 1, 4), rand.New(rand.NewPCG(7, 7))
	for i := range 16 {
		x := testkit.SimulateAR(random, 200, 0, 0)
		floats.AddScaled(x, map[bool]float64{true: 4, false: 0.3}[i < 2], e.factors[0])
		e.panel = append(e.panel, x)
	}
	missed := func(method string) float64 {
		r := testkit.Must(fit(fmt.Sprintf(`{"method":%q,"factors":1,"draws":600}`, method), e.problem(1)))
		return 1 - explained(e.factors[0], [][]float64{path(r, "factor 1").Values, e.variables[0]})
	}
	if gibbs, pca := missed("gibbs"), missed("pca"); gibbs > pca/2 {
		t.Errorf("the sampler misses %.3f of the factor's variance, and the component %.3f", gibbs, pca)
	}
}

// conjugate returns the posterior mean of a regression with the given prior precisions, (X′X + precisions)⁻¹, and what is left of Y′Y.
func conjugate(x, y mat.Matrix, precisions []float64) (mean, inverse, left *mat.Dense) {
	mean, inverse, left = new(mat.Dense), new(mat.Dense), new(mat.Dense)
	var products, fitted mat.Dense
	products.Mul(x.T(), x)
	products.Add(&products, mat.NewDiagDense(len(precisions), precisions))
	testkit.Must(0, inverse.Inverse(&products))
	mean.Product(inverse, x.T(), y)
	left.Mul(y.T(), y)
	fitted.Product(mean.T(), &products, mean)
	left.Sub(left, &fitted)
	return mean, inverse, left
}

func dense(m kernel.Matrix) *mat.Dense {
	d := mat.NewDense(m.Rows, m.Cols, nil)
	for i := range m.Rows {
		d.SetRow(i, m.Row(i))
	}
	return d
}

// The sample is short, so that a degree of freedom too many or too few is over ten standard errors.
func TestParametersAreDrawnFromTheirConditionals(t *testing.T) {
	const periods, n, draws = 14, 3, 20_000
	e, variances := simulate(8, periods, 1, 2, 3), []float64{1, 2, 3}
	c := newChain(e.panel, slices.Concat(e.factors, e.variables), 1, 2, variances, kernel.NewRandom(rand.New(rand.NewPCG(8, 8))))
	testkit.Must(0, c.sweep())
	for t := range periods {
		copy(c.now.Row(t), c.path.Row(t))
	}
	now := dense(c.now)
	beta, betaScale, left := conjugate(dense(c.path.Slice(0, periods-1)), now.Slice(1, periods, 0, n), []float64{1, 2, 3, 2, 4, 6})
	sigma := func(i, j int) float64 { // the mean of an inverse Wishart with periods − 1 + n + 2 degrees of freedom
		return (left.At(i, j) + mat.NewDiagDense(n, variances).At(i, j)) / periods
	}
	lambda, lambdaScale, squares := conjugate(now, mat.NewVecDense(periods, e.panel[2]), ones(n))
	noise := func(squares float64) float64 { return (noiseScale + squares) / (noiseFreedom + periods - 2) }
	want := []float64{
		sigma(0, 0), sigma(2, 2), sigma(0, 2), beta.At(4, 1), sigma(1, 1) * betaScale.At(4, 4),
		noise(math.Pow(floats.Distance(e.panel[0], mat.Col(nil, 0, now), 2), 2)), noise(squares.At(0, 0)), lambda.At(1, 0), noise(squares.At(0, 0)) * lambdaScale.At(1, 1),
	}
	samples := make([][]float64, len(want))
	for range draws {
		if !c.drawLoadings() || !c.drawDynamics() {
			t.Fatal("singular")
		}
		s := c.system
		b, l := s.Transition.Row(1)[4], s.Loadings.Row(2)[1]
		for i, v := range []float64{
			s.Shocks.Row(0)[0], s.Shocks.Row(2)[2], s.Shocks.Row(0)[2], b, math.Pow(b-beta.At(4, 1), 2), s.Noise[0], s.Noise[2], l, math.Pow(l-lambda.At(1, 0), 2),
		} {
			samples[i] = append(samples[i], v)
		}
	}
	for i, sample := range samples {
		if mean, sd := stat.MeanStdDev(sample, nil); math.Abs(mean-want[i]) > 4*sd/math.Sqrt(draws) {
			t.Errorf("moment %d is %v, want %v", i, mean, want[i])
		}
	}
}

func TestAShortChainIsFlagged(t *testing.T) {
	r := testkit.Must(fit(`{"method":"gibbs","draws":60}`, simulate(9, 60, 2, 2, 12).problem(2)))
	if r.Converged || len(r.Warnings) != 1 || !strings.Contains(r.Warnings[0], "poor mixing") || len(r.Forecast.Draws) != 20 {
		t.Errorf("%d draws; %s; %q", len(r.Forecast.Draws), r.Stop, r.Warnings)
	}
}

func TestAChainStopsWhenInterrupted(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	stop()
	p := simulate(9, 60, 2, 2, 12).problem(2)
	p.Rand = rand.New(rand.NewPCG(1, 1))
	if _, err := model(`{"method":"gibbs"}`).Fit(ctx, p); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
