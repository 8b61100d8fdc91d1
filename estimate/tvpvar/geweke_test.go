package tvpvar

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distmat"

	"github.com/vindima/vindima/internal/kernel"
	"github.com/vindima/vindima/internal/testkit"
)

// Geweke's (2004) test. Parameters drawn from the prior must still have that distribution after any number
// of rounds of simulating data from them and running a sweep on those data. Each trial starts afresh
// from the prior, so the changes in any statistic are independent and their mean has a plain z-test.
const (
	gewekeVariables, gewekePeriods = 3, 6
	gewekeTrials, gewekeRounds     = 4000, 12
	// With up to 60 statistics, a sound sampler passes the bound about once in 250 seeds.
	gewekeBound = 4
)

// gewekeDesign is a VAR(1) whose walks all move enough to matter in a few periods.
func gewekeDesign(drift, volatility bool) *design {
	n, m := gewekeVariables, 1+gewekeVariables
	walk := func(k int, mean, start, step float64, moves bool) prior {
		df := float64(k + 6)
		return prior{slices.Repeat([]float64{mean}, k), scaled(start, kernel.Identity(k)), scaled(5*step, kernel.Identity(k)), df, moves}
	}
	return &design{
		n: n, lags: 1, m: m, ols: kernel.NewMatrix(n, m), basis: kernel.Identity(m),
		x: kernel.NewMatrix(gewekePeriods, m), y: kernel.NewMatrix(gewekePeriods, n),
		b: walk(n*m, 0, 0.08, 0.005, drift), h: walk(n, -0.5, 0.7, 0.2, volatility),
		a: []prior{walk(1, 0.4, 0.3, 0.1, volatility), walk(2, -0.3, 0.3, 0.1, volatility)}, offsets: make([]float64, n),
	}
}

func symmetric(m kernel.Matrix) *mat.SymDense {
	return mat.NewSymDense(m.Rows, mat.DenseCopyOf(mat.NewDense(m.Rows, m.Stride, m.Data).Slice(0, m.Rows, 0, m.Cols)).RawMatrix().Data)
}

// fromPrior draws a walk with gonum, so that it shares no mistake with the sampler. The prior's matrices are diagonal.
func fromPrior(w *walk, p prior, random *rand.Rand) {
	k := len(p.mean)
	if p.moves {
		var factor mat.Cholesky
		var drawn mat.SymDense
		wishart, _ := distmat.NewWishart(symmetric(scaled(1/p.scale.Data[0], kernel.Identity(k))), p.df, random)
		wishart.RandCholTo(&factor)
		testkit.Must(0, factor.InverseTo(&drawn))
		factor.Factorize(&drawn)
		copy(w.root.Data, matrixOf(k, k, factor.RawU().At).Data)
		w.square()
	}
	clear(w.Moves.Data)
	for j, mean := range p.mean {
		w.Moves.Row(0)[j] = mean + math.Sqrt(p.cov.Row(j)[j])*random.NormFloat64()
		for t := 1; t < w.path.Rows; t++ {
			floats.AddScaled(w.Moves.Row(t), random.NormFloat64(), w.root.Row(j))
		}
	}
	kernel.Accumulate(w.path, w.Moves)
}

// simulateData draws the data given the chain's parameters.
func simulateData(c *chain, random *rand.Rand) {
	last := []float64{0.5, -1, 1}
	for t := range c.y.Rows {
		x, y, residuals := c.x.Row(t), c.y.Row(t), c.residuals[t*c.n:]
		x[0] = 1
		copy(x[1:], last)
		for i := range y {
			c.shocks[t*c.n+i] = math.Exp(c.h.at(t)[i]/2) * random.NormFloat64()
			if residuals[i] = c.shocks[t*c.n+i]; i > 0 {
				residuals[i] -= floats.Dot(c.a[i-1].at(t), residuals[:i])
			}
			y[i] = floats.Dot(c.b.at(t)[i*c.m:][:c.m], x) + residuals[i]
		}
		last = y
	}
}

// statistics are bounded or logarithms, so that they have variances. They come with their names if those are asked for.
func statistics(c *chain, names *[]string) (values []float64) {
	add := func(walk, name string, value float64) {
		if values = append(values, value); names != nil {
			*names = append(*names, walk+": "+name)
		}
	}
	for i, w := range slices.Concat([]*walk{c.b, c.h}, c.a) {
		name, k, first, last := []string{"b", "h", "a2", "a3"}[i], w.path.Cols, w.at(0), w.at(gewekePeriods-1)
		add(name, "first value", math.Atan(first[0]))
		add(name, "last value", math.Atan(last[k-1]))
		add(name, "distance of the first from its mean", math.Log(floats.Distance(first, w.mean, 2)))
		add(name, "distance of the last from its mean", math.Log(floats.Distance(last, w.mean, 2)))
		if !w.moves {
			continue
		}
		cov := symmetric(w.Drift)
		logDet, _ := mat.LogDet(cov)
		add(name, "distance walked", math.Log(floats.Distance(first, last, 2)))
		add(name, "determinant of the steps' covariance", logDet)
		add(name, "first step variance", math.Log(cov.At(0, 0)))
		add(name, "size of a step over its sd", math.Atan(math.Abs(w.at(1)[k-1]-first[k-1])/math.Sqrt(cov.At(k-1, k-1))))
		if k > 1 {
			correlation := cov.At(0, k-1) / math.Sqrt(cov.At(0, 0)*cov.At(k-1, k-1))
			add(name, "last step variance", math.Log(cov.At(k-1, k-1)))
			add(name, "correlation of the steps", correlation)
			add(name, "its square", correlation*correlation)
		}
	}
	for i := range c.n {
		size := 0.0
		for t := range gewekePeriods {
			size += math.Atan(math.Abs(c.shocks[t*c.n+i]) / math.Exp(c.h.at(t)[i]/2))
		}
		add("data", fmt.Sprint("size of shock ", i), size)
	}
	return values
}

// geweke returns the largest |z| of any statistic.
func geweke(t *testing.T, d *design, rejecting bool, rounds int, spoil func(*chain), sweep func(*chain) error) float64 {
	random := rand.New(rand.NewPCG(2004, 1))
	c := newChain(d, rejecting, kernel.NewRandom(random))
	if spoil != nil {
		spoil(c)
	}
	var names []string
	changes := table(len(statistics(c, &names)), gewekeTrials)
	for trial := range gewekeTrials {
		for fromPrior(c.b, d.b, random); rejecting && c.roots.anyExplosive(c.b.path); {
			fromPrior(c.b, d.b, random)
		}
		c.stable = true
		copy(c.former, c.b.Moves.Data)
		fromPrior(c.h, d.h, random)
		for i, row := range c.a {
			fromPrior(row, d.a[i], random)
		}
		c.setVariances()
		simulateData(c, random)
		before := statistics(c, nil)
		for range rounds {
			simulateData(c, random)
			testkit.Must(0, sweep(c))
		}
		for i, after := range statistics(c, nil) {
			changes[i][trial] = after - before[i]
		}
	}
	z := make([]float64, len(names))
	for i, change := range changes {
		mean, sd := stat.MeanStdDev(change, nil)
		z[i] = math.Abs(mean / sd * math.Sqrt(gewekeTrials))
	}
	if floats.HasNaN(z) {
		t.Fatalf("%q gave %v", names, z)
	}
	t.Logf("largest |z| of %d: %.1f, for %s", len(z), floats.Max(z), names[floats.MaxIdx(z)])
	return floats.Max(z)
}

func TestSamplersKeepTheJointDistribution(t *testing.T) {
	for _, c := range []struct {
		name                         string
		drift, volatility, rejecting bool
	}{
		{"TVP-VAR-SV", true, true, false}, {"VAR-SV", false, true, false}, {"TVP-VAR", true, false, false},
		{"VAR", false, false, false}, {"TVP-VAR-SV without explosive draws", true, true, true},
	} {
		t.Run(c.name, func(t *testing.T) {
			if geweke(t, gewekeDesign(c.drift, c.volatility), c.rejecting, gewekeRounds, nil, (*chain).sweep) > gewekeBound {
				t.Error("the sampler does not keep the joint distribution")
			}
		})
	}
}

// originalOrder draws h given indicators that were drawn before b and a changed, as Primiceri (2005) did.
func originalOrder(c *chain) error {
	defer c.setVariances()
	c.setLogSquares()
	c.drawIndicators()
	err := errors.Join(c.drawCoefficients(), c.drawRelations())
	c.setLogSquares()
	return errors.Join(err, c.drawVolatilities())
}

func TestGewekesTestCatchesKnownMistakes(t *testing.T) {
	for _, c := range []struct {
		name   string
		rounds int
		spoil  func(*chain)
		sweep  func(*chain) error
	}{
		{"the original order", 2, nil, originalOrder}, // in more rounds it overflows
		{"a degree of freedom too many for Q", gewekeRounds, func(c *chain) { c.b.df++ }, (*chain).sweep},
		{"a degree of freedom too many for W", gewekeRounds, func(c *chain) { c.h.df++ }, (*chain).sweep},
		{"a degree of freedom too few for S", gewekeRounds, func(c *chain) { c.a[1].df-- }, (*chain).sweep},
	} {
		t.Run(c.name, func(t *testing.T) {
			if geweke(t, gewekeDesign(true, true), false, c.rounds, c.spoil, c.sweep) < 2*gewekeBound {
				t.Error("the mistake was not plainly seen")
			}
		})
	}
}
