package dfm

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/internal/regress"
	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/series"
)

const firstMonth = "2000-01"

// An economy is simulated from the model itself, with independent AR(1) factors. Its first series is quarterly.
type economy struct {
	factors, loadings, columns [][]float64
}

const factorRoot, ownRoot, ownSD = 0.7, 0.4, 0.6

func simulate(seed uint64, factors, count, months int) (e economy) {
	random := rand.New(rand.NewPCG(seed, 8))
	for range factors {
		e.factors = append(e.factors, testkit.SimulateAR(random, months, 0, factorRoot))
	}
	for i := range count {
		x := testkit.Each(testkit.SimulateAR(random, months, 0, ownRoot), func(v float64) float64 { return ownSD * v })
		loadings := testkit.Tabulate(factors, func(float64) float64 { return math.Copysign(0.5+random.Float64(), random.NormFloat64()) })
		if x = regress.Residuals(e.factors, x, testkit.Each(loadings, func(v float64) float64 { return -v })); i == 0 {
			x = summed(x)
			for t := range x {
				if t%3 != 2 {
					x[t] = math.NaN()
				}
			}
		}
		e.loadings, e.columns = append(e.loadings, loadings), append(e.columns, x)
	}
	return e
}

// until returns the first months, with a ragged edge: the quarterly series trails by three, and the others by up to two.
func (e economy) until(months int) estimate.Problem {
	p := estimate.Problem{Variables: []series.Series{sheet{first: firstMonth}.quarterly(e.columns[0][:months-3])}, Steps: []int{3}}
	for i, x := range e.columns[1:] {
		p.Panel = append(p.Panel, testkit.Series(firstMonth, x[:months-i%3]...))
	}
	return p
}

// withMonthlyVariable moves the panel's last series among the variables.
func withMonthlyVariable(p estimate.Problem) estimate.Problem {
	last := len(p.Panel) - 1
	return estimate.Problem{Variables: append(slices.Clone(p.Variables), p.Panel[last]), Steps: append(slices.Clone(p.Steps), 4), Panel: p.Panel[:last]}
}

func modelOf(method string, factors, lags int) *Model {
	m := Default()
	m.Method, m.Factors, m.Lags = method, Count(factors), lags
	return m
}

func parameter(result estimate.Result, name string) float64 {
	return result.Parameters[slices.IndexFunc(result.Parameters, func(p estimate.Parameter) bool { return p.Name == name })].Value
}
