package favar

import (
	"context"
	"encoding/json"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/series"
)

// model returns the defaults with the options of a JSON object.
func model(options string) *Model {
	m := Default()
	testkit.Must(0, json.Unmarshal([]byte(options), m))
	return testkit.Must(m, m.Validate())
}

func fit(options string, p estimate.Problem) (estimate.Result, error) {
	p.Rand = rand.New(rand.NewPCG(2005, 2014))
	return model(options).Fit(context.Background(), p)
}

func monthly(columns [][]float64) (all []series.Series) {
	for _, column := range columns {
		all = append(all, testkit.Series("2002-01", column...))
	}
	return all
}

func problem(variables, panel [][]float64, steps int) estimate.Problem {
	return estimate.Problem{Variables: monthly(variables), Panel: monthly(panel), Steps: slices.Repeat([]int{steps}, len(variables))}
}

// An economy is a simulated FAVAR(1) with unit shocks, in which the factors drive the first variable.
type economy struct{ factors, variables, panel [][]float64 }

const persistence, pull = 0.6, 0.8

func simulate(seed uint64, periods, factors, variables, width int) (e economy) {
	random := rand.New(rand.NewPCG(seed, 369))
	for range factors {
		e.factors = append(e.factors, testkit.SimulateAR(random, periods, 0, persistence))
	}
	for range variables {
		e.variables = append(e.variables, testkit.SimulateAR(random, periods, 0, persistence))
	}
	for t := 1; t < periods; t++ {
		e.variables[0][t] = e.expected(t-1) + random.NormFloat64()
	}
	for i := range width {
		x := testkit.SimulateAR(random, periods, 0, 0)
		for j, cause := range slices.Concat(e.factors, e.variables) {
			loading := random.NormFloat64()
			if j >= factors {
				loading *= 0.3 * float64(i%2)
			}
			for t := range x {
				x[t] += loading * cause[t]
			}
		}
		e.panel = append(e.panel, x)
	}
	return e
}

// expected returns the mean of the first variable in the period after t.
func (e economy) expected(t int) float64 {
	mean := persistence * e.variables[0][t]
	for _, f := range e.factors {
		mean += pull * f[t]
	}
	return mean
}

func (e economy) problem(steps int) estimate.Problem { return problem(e.variables, e.panel, steps) }

func sds(f estimate.Forecast) []float64 {
	return testkit.Tabulate(len(f.Mean), func(i float64) float64 { return f.Density(int(i)).StdDev() })
}

func near(t testkit.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("%s has %d values, want %d", what, len(got), len(want))
	}
	for i := range want {
		testkit.Near(t, what, got[i], want[i], tolerance)
	}
}

func parameter(r estimate.Result, name string) float64 {
	if i := slices.IndexFunc(r.Parameters, func(p estimate.Parameter) bool { return p.Name == name }); i >= 0 {
		return r.Parameters[i].Value
	}
	return math.NaN()
}

func path(r estimate.Result, chart string) estimate.Path {
	return r.Paths[slices.IndexFunc(r.Paths, func(p estimate.Path) bool { return p.Chart == chart })]
}
