package components

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/vindima/vindima/internal/kernel"
)

func panel(n, t int) [][]float64 {
	rng := rand.New(rand.NewPCG(uint64(n), uint64(t)))
	columns := make([][]float64, n)
	for i := range columns {
		for j := range t {
			columns[i] = append(columns[i], math.Sin(float64(j*(1+i%3)))+rng.NormFloat64())
		}
	}
	z, _ := Standardise(columns)
	return z
}

func TestComponentsMatchTheSingularValueDecomposition(t *testing.T) {
	for _, shape := range [][2]int{{1, 9}, {2, 30}, {7, 40}, {33, 33}, {60, 21}, {101, 150}} {
		n, periods := shape[0], shape[1]
		z := panel(n, periods)
		dense := mat.NewDense(periods, n, nil)
		for i, column := range z {
			dense.SetCol(i, column)
		}
		var svd mat.SVD
		var v mat.Dense
		svd.Factorize(dense, mat.SVDThin)
		svd.VTo(&v)
		c := Principal(z, 6)
		if len(c.Loadings) != min(n, 6) {
			t.Fatalf("%v: %d components", shape, len(c.Loadings))
		}
		for j, singular := range svd.Values(nil) {
			if want := singular * singular / float64(periods-1); math.Abs(c.Values[j]-want) > 1e-11 {
				t.Errorf("%v: eigenvalue %d is %v, want %v", shape, j, c.Values[j], want)
			}
		}
		for j, got := range c.Loadings {
			want := mat.Col(nil, j, &v)
			orient(want)
			var score mat.VecDense
			score.MulVec(dense, mat.NewVecDense(n, want))
			if !floats.EqualApprox(got, want, 1e-10) || !floats.EqualApprox(c.Scores[j], score.RawVector().Data, 1e-9) {
				t.Errorf("%v: component %d differs", shape, j)
			}
		}
	}
}

func TestNoMoreComponentsThanDimensions(t *testing.T) {
	z := panel(2, 20)
	if c := Principal([][]float64{z[0], z[1], z[0], make([]float64, 20)}, 4); len(c.Scores) != 2 {
		t.Errorf("%d components of two distinct columns", len(c.Scores))
	}
	if c := Principal([][]float64{make([]float64, 5)}, 1); len(c.Scores) != 0 {
		t.Error("zeros have a component")
	}
}

func TestEqualEigenvaluesGetOrthogonalVectors(t *testing.T) {
	a := kernel.NewMatrix(5, 5)
	for i, v := range []float64{3, 1, 3, 3, 2} {
		a.Row(i)[i] = v
	}
	_, vectors := Leading(a, 3)
	for i, u := range vectors {
		if math.Abs(u[1])+math.Abs(u[4]) > 1e-12 || math.Abs(floats.Dot(u, vectors[(i+1)%3])) > 1e-12 {
			t.Errorf("vectors %v", vectors)
		}
	}
}

func TestScaleSkipsGapsInAnyUnits(t *testing.T) {
	for _, unit := range []float64{1e-200, 1, 1e200} {
		s := ScaleOf([]float64{unit, math.NaN(), 2 * unit, 3 * unit})
		if math.Abs(s.Mean/unit-2) > 1e-14 || math.Abs(s.SD/unit-1) > 1e-14 {
			t.Errorf("in units of %v: %+v", unit, s)
		}
	}
	if s := ScaleOf([]float64{0.1, 0.1, 0.1}); s.SD != 0 {
		t.Errorf("a constant has SD %v", s.SD)
	}
}

func BenchmarkPrincipal(b *testing.B) {
	z := panel(100, 200)
	for b.Loop() {
		Principal(z, 2)
	}
}
