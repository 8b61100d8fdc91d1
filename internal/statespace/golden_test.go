package statespace

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/vindima/vindima/internal/kernel"
)

func TestAgainstStatsmodels(t *testing.T) {
	var cases []struct {
		Z, T, Q, Means, Cov [][]float64
		H, Filtered         []float64
		Y                   [][]*float64
		Diffuse             []int
		LogLik              float64
	}
	text, err := os.ReadFile("testdata/golden.json")
	if err != nil {
		t.Fatal(err)
	}
	if err := json.Unmarshal(text, &cases); err != nil || len(cases) == 0 {
		t.Fatal(err)
	}
	matrix := func(rows [][]float64) kernel.Matrix {
		m := kernel.NewMatrix(len(rows), len(rows[0]))
		for i, row := range rows {
			copy(m.Row(i), row)
		}
		return m
	}
	for _, c := range cases {
		s := NewSystem(len(c.T), len(c.H))
		s.Loadings, s.Noise, s.Transition, s.Shocks, s.Stationary, s.Diffuse = matrix(c.Z), c.H, matrix(c.T), matrix(c.Q), true, c.Diffuse
		data := kernel.NewMatrix(len(c.Y), len(c.H))
		for p, row := range c.Y {
			for i, y := range row {
				if data.Row(p)[i] = math.NaN(); y != nil {
					data.Row(p)[i] = *y
				}
			}
		}
		var f Filter
		near(t, "log-likelihood", run(t, &f, s, data), c.LogLik, 1e-11)
		nearAll(t, "means", asDense(f.Means()), asDense(matrix(c.Means)))
		nearAll(t, "covariance", asDense(f.Cov(8)), asDense(matrix(c.Cov)))
		mean, _ := f.Filtered(8)
		nearAll(t, "filtered mean", mat.NewVecDense(len(mean), mean), mat.NewVecDense(len(mean), c.Filtered))
	}
}

func TestUnitsDoNotMatter(t *testing.T) {
	for seed, d := range designs {
		s, data := d.build(uint64(seed))
		var f Filter
		want, means := run(t, &f, s, data), asDense(f.Means())
		states := slices.Repeat([]float64{1e-9, 1e7, 1}, s.Transition.Rows)[:s.Transition.Rows]
		for i, by := range states {
			s.StartMean[i] *= by
			for j, other := range states {
				s.Transition.Row(i)[j] *= by / other
				s.Shocks.Row(i)[j] *= by * other
				s.StartCov.Row(i)[j] *= by * other
			}
			if slices.Contains(s.Diffuse, i) {
				want += math.Log(by)
			}
		}
		for i := range s.Noise {
			by := []float64{1e-8, 1e10}[i%2]
			s.Noise[i] *= by * by
			for j, other := range states {
				s.Loadings.Row(i)[j] *= by / other
			}
			for p := range data.Rows {
				if data.Row(p)[i] *= by; !math.IsNaN(data.Row(p)[i]) {
					want -= math.Log(by)
				}
			}
		}
		near(t, d.name, run(t, &f, s, data), want, 1e-10)
		got := new(mat.Dense)
		got.Apply(func(_, j int, x float64) float64 { return x / states[j] }, asDense(f.Means()))
		nearAll(t, d.name, got, means)
	}
}

// BenchmarkWidth shows that cost is linear in the number of series.
func BenchmarkWidth(b *testing.B) {
	random := kernel.NewRandom(rand.New(rand.NewPCG(1, 2)))
	for _, width := range []int{25, 100, 400} {
		s, data := design{factors: 2, lags: 5, read: 4, noisy: width, periods: 192, cycle: 3, stationary: true}.build(1)
		var f Filter
		b.Run(fmt.Sprint("moments/", width), func(b *testing.B) {
			for b.Loop() {
				run(b, &f, s, data)
				f.Means()
				for t := 1; t < data.Rows; t++ {
					f.Cov(t)
				}
			}
		})
		b.Run(fmt.Sprint("draw/", width), func(b *testing.B) {
			for b.Loop() {
				run(b, &f, s, data)
				f.Draw(random)
			}
		})
	}
}
