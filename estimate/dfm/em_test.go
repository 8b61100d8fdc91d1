package dfm

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distmv"
	"pgregory.net/rapid"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/internal/regress"
	"github.com/vindima/vindima/internal/testkit"
)

// gappy draws a small model at its starting values, on data with scattered gaps, a long one, a late start and perhaps a block.
func gappy(t *rapid.T) (*fitted, estimate.Problem) {
	const months = 36
	seed := rapid.Uint64().Draw(t, "seed")
	e, random := simulate(seed, 2, 6, months), rand.New(rand.NewPCG(seed, 1))
	for i, x := range e.columns[1:] {
		for range rapid.IntRange(0, 5).Draw(t, "gaps") {
			x[random.IntN(months-3)] = math.NaN()
		}
		if from := 12 * i; i < 2 {
			copy(x[from:], slices.Repeat([]float64{math.NaN()}, rapid.IntRange(0, 12).Draw(t, "run")))
		}
	}
	m, p := modelOf(em, rapid.IntRange(1, 2).Draw(t, "factors"), rapid.IntRange(1, 2).Draw(t, "lags")), withMonthlyVariable(e.until(months))
	if rapid.Bool().Draw(t, "block") {
		m.Blocks = []Block{{"some", []int{0, 2, 3}}}
	}
	f, _, err := m.start(testkit.Must(m.choose(p)), 0)
	if err != nil {
		t.Fatalf("%v", err)
	}
	f.ar.Scale(0.6, f.ar)
	for i := range f.equations {
		f.equations[i].rho = 1.6*random.Float64() - 0.8
	}
	return f, p
}

// autocovariances returns Cov(fₜ, fₜ₋ₖ) for k up to most, from the VAR's moving-average form.
func autocovariances(f *fitted, most int) []mat.Dense {
	r, size := f.ar.Dims()
	companion, v := mat.NewDense(size, size, nil), mat.NewDense(size, size, nil)
	companion.Copy(f.ar)
	for j := r; j < size; j++ {
		companion.Set(j, j-r, 1)
	}
	v.Copy(f.cov)
	for power, terms := mat.DenseCopyOf(companion), 1; terms < 1<<16; terms *= 2 {
		var more mat.Dense
		more.Product(power, v, power.T())
		v.Add(v, &more)
		power.Mul(power, power)
	}
	all := make([]mat.Dense, most+1)
	for k := range all {
		all[k].CloneFrom(v.Slice(0, r, 0, r))
		v.Mul(companion, v)
	}
	return all
}

// denseCov writes out the covariance of some cells, with no filter.
func denseCov(f *fitted, cells []cell) *mat.SymDense {
	gamma, cov := autocovariances(f, f.reach(cells)+len(quarterWeights)), mat.NewSymDense(len(cells), nil)
	known := map[[3]int]float64{}
	monthly := func(i, j, k int) float64 {
		if k < 0 {
			i, j, k = j, i, -k
		}
		c, has := known[[3]int{i, j, k}]
		if a, b, r := f.equations[i], f.equations[j], len(f.factors); !has {
			if c = mat.Inner(mat.NewVecDense(r, a.loadings), &gamma[k], mat.NewVecDense(r, b.loadings)); i == j {
				c += a.variance * math.Pow(a.rho, float64(k)) / (1 - a.rho*a.rho)
			}
			known[[3]int{i, j, k}] = c
		}
		return c
	}
	for i, a := range cells {
		for j, b := range cells[:i+1] {
			for k, v := range weightsOf(f.members[a.of].quarterly) {
				for l, w := range weightsOf(f.members[b.of].quarterly) {
					cov.SetSym(i, j, cov.At(i, j)+v*w*monthly(a.of, b.of, a.row-k-b.row+l))
				}
			}
		}
	}
	return cov
}

func TestAnyGapsGiveTheDenseLikelihoodAndForecast(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		f, p := gappy(t)
		ahead := f.ahead(f.targets, p.Steps)
		s := f.space(f.members, f.reach(ahead))
		logLik := testkit.Must(s.run())
		cells, values, seen := slices.Clone(ahead), []float64{}, []int{}
		for i, z := range s.z {
			for row, v := range z {
				if !math.IsNaN(v) {
					cells, values, seen = append(cells, cell{of: i, row: row}), append(values, v), append(seen, len(cells))
				}
			}
		}
		cov := denseCov(f, cells)
		data, _ := distmv.NewNormal(make([]float64, len(seen)), cov.SliceSym(len(ahead), len(cells)), nil)
		testkit.Near(t, "log-likelihood", logLik, data.LogProb(values), 1e-9)
		var root mat.Cholesky
		var weights, explained mat.Dense
		root.Factorize(cov.SliceSym(len(ahead), len(cells)))
		cross := mat.DenseCopyOf(cov).Slice(len(ahead), len(cells), 0, len(ahead))
		testkit.Must(0, root.SolveTo(&weights, cross))
		explained.Mul(cross.T(), &weights)
		got := s.foresee(ahead)
		for i := range ahead {
			testkit.Near(t, "mean", got.mean[i], mat.Dot(weights.ColView(i), mat.NewVecDense(len(values), values)), 1e-8)
			for j := range ahead {
				testkit.Near(t, "covariance", got.cov.Row(i)[j], cov.At(i, j)-explained.At(i, j), 1e-8)
			}
		}
	})
}

func TestGradientIsTheSlopeOfTheLikelihood(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		f, _ := gappy(t)
		s := testkit.Must(f.space(f.members, 0).moments().search())
		random := rand.New(rand.NewPCG(1, 2))
		direction := testkit.Tabulate(len(s.unit), func(float64) float64 { return random.NormFloat64() })
		along := func(step float64) float64 {
			return testkit.Must(s.move(testkit.Each(direction, func(v float64) float64 { return step * v })))
		}
		want := fd.Derivative(along, 0, &fd.Settings{Formula: fd.Central, Step: 1e-5})
		along(0)
		testkit.Near(t, "slope", mat.Dot(mat.NewVecDense(len(direction), s.gradient()), mat.NewVecDense(len(direction), direction)), want, 1e-5)
	})
}

// EM alone, without the search that finishes a fit, must get what statsmodels' EM cannot.
func TestEMMovesTheLoadings(t *testing.T) {
	p, _ := mixedProblem(t, "old")
	for order := 1; order <= 2; order++ {
		m, want := mixedModel(t, order, "ml")
		f, _, err := m.start(testkit.Must(m.choose(p)), 0)
		if err != nil {
			t.Fatal(err)
		}
		steps, last := f.space(f.members, 0).moments(), math.Inf(-1)
		for i := range 200 {
			logLik := testkit.Must(steps.iterate())
			if logLik < last-1e-3 { // the VAR's step passes over the stationary start
				t.Fatalf("step %d fell from %v to %v", i, last, logLik)
			}
			last = logLik
		}
		if t.Logf("%.3f against %.3f", last, want.Old); last < want.Old-0.1 {
			t.Errorf("EM reached %v, want %v", last, want.Old)
		}
	}
}

func TestEMRecoversItsParameters(t *testing.T) {
	e := simulate(1, 1, 9, 1500)
	result := testkit.Must(modelOf(em, 1, 1).Fit(t.Context(), e.until(1500)))
	testkit.Near(t, "the factor's root", parameter(result, "factor 1: lag 1 of factor 1"), factorRoot, 0.05)
	sign := math.Copysign(1, parameter(result, estimate.Variable(1)+": loading on factor 1")*e.loadings[1][0])
	for i, loadings := range e.loadings {
		name := estimate.Variable(i)
		sd := parameter(result, name+": sd")
		testkit.Near(t, "loading", sign*sd*parameter(result, name+": loading on factor 1"), loadings[0], 0.08)
		if i > 0 { // a quarterly series says little of its monthly root
			testkit.Near(t, "root", parameter(result, name+": idiosyncratic ar"), ownRoot, 0.08)
			testkit.Near(t, "sd", sd*math.Sqrt(parameter(result, name+": idiosyncratic variance")), ownSD, 0.05)
		}
	}
}

func TestABlockFindsItsOwnFactor(t *testing.T) {
	const months = 300
	e, own := simulate(2, 1, 13, months), testkit.SimulateAR(rand.New(rand.NewPCG(3, 3)), months, 0, 0.5)
	m := modelOf(em, 1, 1)
	m.Blocks = []Block{{"prices", []int{1, 2, 3, 4}}}
	for _, i := range m.Blocks[0].Members {
		e.columns[i] = regress.Residuals([][]float64{own}, e.columns[i], []float64{-1})
	}
	result := testkit.Must(m.Fit(t.Context(), e.until(months)))
	for j, truth := range [][]float64{e.factors[0], own} {
		if c := stat.Correlation(result.Paths[j].Values[4:], truth, nil); !result.Converged || math.Abs(c) < 0.9 {
			t.Errorf("%s has a correlation of %.2f with the truth; %s", result.Paths[j].Chart, c, result.Stop)
		}
	}
	if slices.ContainsFunc(result.Parameters, func(p estimate.Parameter) bool { return p.Name == estimate.Variable(5)+": loading on block prices" }) {
		t.Error("a series outside the block loads on it")
	}
}

// Many series share some noise, which the first component follows. A few share a signal almost exactly, which the likelihood prefers.
func TestASecondStartFindsTheHigherPeak(t *testing.T) {
	const months = 200
	e, random := simulate(1, 1, 20, months), rand.New(rand.NewPCG(4, 4))
	signal := testkit.SimulateAR(random, months, 0, 0.5)
	for i := 1; i < len(e.columns); i++ {
		e.columns[i] = testkit.Each(e.factors[0], func(v float64) float64 { return v + 1.5*random.NormFloat64() })
		if i > 14 {
			e.columns[i] = testkit.Each(signal, func(v float64) float64 { return v + 0.1*random.NormFloat64() })
		}
	}
	m := modelOf(em, 1, 1)
	two := testkit.Must(m.Fit(t.Context(), e.until(months)))
	m.Starts = 1
	if one := testkit.Must(m.Fit(t.Context(), e.until(months))); two.LogLik < one.LogLik+100 {
		t.Errorf("two starts reach %v, and one %v", two.LogLik, one.LogLik)
	}
}
