package tvpvar

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/internal/testkit"
)

// The simulated economy is a VAR(1) in three variables. Its coefficients, and the SDs of its shocks,
// are functions of how far through the sample a period is, from 0 to 1.
var trueA = [3][3]float64{{1}, {-0.5, 1}, {0.3, -0.4, 1}}

func steadyCoefficients(float64) [3][4]float64 {
	return [3][4]float64{{0.4, 0.5, 0.1, 0}, {-0.2, 0.2, 0.3, -0.1}, {1, 0, 0.25, 0.7}}
}

func steadyVolatility(float64) [3]float64 { return [3]float64{1, 0.5, 0.8} }

func wavingVolatility(at float64) [3]float64 {
	return [3]float64{math.Exp(0.7 * math.Sin(7*at)), 0.5 * math.Exp(-at), 0.8 * math.Exp(0.6*math.Cos(5*at))}
}

func simulated(seed uint64, periods int, coefficients func(float64) [3][4]float64, volatility func(float64) [3]float64) [][]float64 {
	random, columns, last := rand.New(rand.NewPCG(seed, 7)), table(3, periods), [3]float64{1, 0, 3}
	for t := range periods {
		at := float64(t) / float64(periods-1)
		var residuals [3]float64
		for i, b := range coefficients(at) {
			residuals[i] = volatility(at)[i] * random.NormFloat64()
			for j := range i {
				residuals[i] -= trueA[i][j] * residuals[j]
			}
			columns[i][t] = b[0] + b[1]*last[0] + b[2]*last[1] + b[3]*last[2] + residuals[i]
		}
		last = [3]float64{columns[0][t], columns[1][t], columns[2][t]}
	}
	return columns
}

// problem asks for four steps of quarterly variables that start in 1900.
func problem(seed uint64, columns ...[]float64) estimate.Problem {
	p := estimate.Problem{Steps: slices.Repeat([]int{4}, len(columns)), Rand: rand.New(rand.NewPCG(seed, 1))}
	for _, column := range columns {
		p.Variables = append(p.Variables, testkit.Series("1900Q1", column...))
	}
	return p
}

// brief is the default model with a short chain, and then any changes.
func brief(changes ...func(*Model)) *Model {
	m := Default()
	m.Draws, m.Burn = 600, 100
	for _, change := range changes {
		change(m)
	}
	return m
}

// fit returns a result that can be stored, and whose bands are in order.
func fit(t *testing.T, m *Model, p estimate.Problem) estimate.Result {
	t.Helper()
	result, err := m.Fit(t.Context(), p)
	if err == nil {
		_, err = result.Forecast.MarshalBinary()
	}
	if err != nil {
		t.Fatal(err)
	}
	for _, spreads := range result.Forecast.Spreads {
		if !(slices.Min(spreads) > 0) {
			t.Fatalf("spreads of %v", spreads)
		}
	}
	for _, path := range result.Paths {
		for i, v := range path.Values {
			if finite(v+path.Lower[i]+path.Upper[i]) != nil || path.Lower[i] > path.Upper[i] {
				t.Fatalf("%s has %v from %v to %v", path.Chart, v, path.Lower[i], path.Upper[i])
			}
		}
	}
	return result
}

// chart returns the first path of that chart.
func chart(t *testing.T, result estimate.Result, name string) estimate.Path {
	t.Helper()
	i := slices.IndexFunc(result.Paths, func(p estimate.Path) bool { return p.Chart == name })
	if i < 0 {
		t.Fatalf("no chart %q", name)
	}
	return result.Paths[i]
}

func parameter(t *testing.T, result estimate.Result, name string) estimate.Parameter {
	t.Helper()
	i := slices.IndexFunc(result.Parameters, func(p estimate.Parameter) bool { return p.Name == name })
	if i < 0 {
		t.Fatalf("no parameter %q", name)
	}
	return result.Parameters[i]
}
