package mle

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/vindima/vindima/internal/testkit"
)

func normals(random *rand.Rand, columns, rows int) (all [][]float64) {
	for range columns {
		all = append(all, testkit.Tabulate(rows, func(float64) float64 { return random.NormFloat64() }))
	}
	return all
}

func anyShape(t *rapid.T, n int) Shape {
	some := rapid.Map(rapid.SliceOfNDistinct(rapid.IntRange(0, n-1), 1, n, rapid.ID), func(v []int) []int { return slices.Sorted(slices.Values(v)) })
	shape := Shape{MA: rapid.IntRange(0, 3).Draw(t, "ma"), Terms: rapid.SliceOfN(some, 0, n).Draw(t, "terms")}
	if len(shape.Terms) > 0 && rapid.Bool().Draw(t, "has G") {
		shape.G = some.Draw(t, "g")
	}
	return shape
}

// A finite likelihood also shows that every H is positive definite, whatever the signs of A and G.
func TestGradientAgreesWithFiniteDifferences(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		n, rows := rapid.IntRange(1, 5).Draw(t, "n"), rapid.IntRange(20, 60).Draw(t, "rows")
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		l := newLikelihood(normals(random, n, rows), normals(random, rapid.IntRange(0, 6).Draw(t, "k"), rows), anyShape(t, n))
		theta := testkit.Tabulate(l.of, func(float64) float64 { return 1.8*random.Float64() - 0.9 })
		floats.Scale(0.9/float64(max(1, n*l.MA)), theta[l.atMA:l.atC])
		for i := range n {
			theta[l.atC+pair(i, i)] += 2
		}
		gradient, unused := make([]float64, l.of), make([]float64, l.of)
		if math.IsInf(l.evaluate(theta, gradient), 0) {
			t.Fatalf("there is no likelihood")
		}
		for i, held := range theta {
			const h = 1e-5
			theta[i] = held + h
			up := l.evaluate(theta, unused)
			theta[i] = held - h
			testkit.Near(t, fmt.Sprint("slope ", i), gradient[i], (up-l.evaluate(theta, unused))/(2*h), 1e-5)
			theta[i] = held
		}
	})
}

// In one regression they are White's (1980): those of the slope on a lone x are √Σx²e² / Σx².
func TestRobustErrorsAreWhites(t *testing.T) {
	data := normals(rand.New(rand.NewPCG(1, 2)), 2, 500)
	y, x := data[0], data[1]
	floats.Mul(y, x)
	f := fit(t, data[:1], data[1:], Shape{})
	products := floats.MulTo(make([]float64, len(x)), x, f.Errors[0])
	testkit.Near(t, "robust", f.Robust.B[0][0], floats.Norm(products, 2)/floats.Dot(x, x), 1e-6)
	testkit.Near(t, "ordinary", f.StdErrors.B[0][0], f.C[0][0]/floats.Norm(x, 2), 1e-6)
}

func TestUnitsDoNotMatter(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	p := invented(random)
	y, x := withLags(p.simulate(random, nil, 500, random.NormFloat64), nil)
	plain := fit(t, y, x, diagonal)
	y[0] = floats.ScaleTo(make([]float64, len(y[0])), 1e9, y[0])
	scaled := fit(t, y, x, diagonal)
	testkit.Near(t, "log-likelihood", scaled.LogLik+498*math.Log(1e9), plain.LogLik, 1e-8)
	testkit.Near(t, "M", scaled.M[0][1]/1e9, plain.M[0][1], 1e-3)
	testkit.Near(t, "its error", scaled.StdErrors.M[0][1]/1e9, plain.StdErrors.M[0][1], 1e-3)
}

// In a run of zeros the variance can fall to zero, so the likelihood has no bound.
func TestNoMaximumIsReportedAsNone(t *testing.T) {
	y := normals(rand.New(rand.NewPCG(5, 6)), 1, 120)
	clear(y[0][10:])
	f := fit(t, y, nil, Shape{Terms: [][]int{{0}}})
	if f.Converged || !strings.HasPrefix(f.Stop, "no maximum") || !math.IsNaN(f.StdErrors.A[0][0]) {
		t.Errorf("converged %v: %s, with errors %v", f.Converged, f.Stop, f.StdErrors)
	}
}

func TestOneSampleOfThePapersSize(t *testing.T) {
	y, x := papersSize(0)
	if f := fit(t, y, x, diagonal); !f.Converged || f.Spread == nil {
		t.Error(f.Stop)
	}
}
