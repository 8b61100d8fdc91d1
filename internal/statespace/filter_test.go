package statespace

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/vindima/vindima/internal/kernel"
)

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*(1+math.Abs(want))) {
		t.Fatalf("%s is %v, want %v", what, got, want)
	}
}

func nearAll(t *testing.T, what string, got, want mat.Matrix) {
	t.Helper()
	if !mat.EqualApprox(got, want, 1e-9) {
		t.Fatalf("%s is\n%v, want\n%v", what, mat.Formatted(got), mat.Formatted(want))
	}
}

func run(t testing.TB, f *Filter, s *System, data kernel.Matrix) float64 {
	t.Helper()
	logLik, err := f.Run(s, data)
	if err != nil {
		t.Fatal(err)
	}
	return logLik
}

func TestAgainstDenseConditioning(t *testing.T) {
	var f Filter // one for all shapes
	for seed, d := range designs {
		t.Run(d.name, func(t *testing.T) {
			s, data := d.build(uint64(seed))
			m := s.Transition.Rows
			logLik, mean, cov := condition(s, data, d.periods)
			near(t, "log-likelihood", run(t, &f, s, data), logLik, 1e-11)
			means := f.Means()
			for p := range d.periods {
				nearAll(t, "mean", mat.NewVecDense(m, means.Row(p)), mean.Slice(p*m, p*m+m, 0, 1))
				nearAll(t, "covariance", asDense(f.Cov(p)), cov.Slice(p*m, p*m+m, p*m, p*m+m))
			}
			if d.periods >= 60 && (len(f.steps) > 40 || len(f.smoother.steps) > 55) {
				t.Errorf("%d steps and %d back: nothing settled", len(f.steps), len(f.smoother.steps))
			}

			periods, weights := []int{d.periods - 1, 0, 2, 2}, kernel.NewMatrix(4, m)
			stacked := mat.NewDense(4, m*d.periods, nil)
			for i, p := range periods {
				for j := range m {
					weights.Row(i)[j] = math.Sin(float64(1 + i + 3*j))
					stacked.Set(i, p*m+j, weights.Row(i)[j])
				}
			}
			nearAll(t, "joint covariance", asDense(f.Joint(periods, weights)), product(stacked, cov, stacked.T()))

			_, mean, cov = condition(s, data, 4)
			a, p := f.Filtered(3)
			nearAll(t, "filtered mean", mat.NewVecDense(m, a), mean.Slice(3*m, 4*m, 0, 1))
			nearAll(t, "filtered covariance", asDense(p), cov.Slice(3*m, 4*m, 3*m, 4*m))
		})
	}
}

func TestScoreAgainstDifferences(t *testing.T) {
	var f Filter
	var g Score
	for seed, d := range designs {
		t.Run(d.name, func(t *testing.T) {
			s, data := d.build(uint64(seed))
			run(t, &f, s, data)
			f.Score(&g)
			check := func(what string, got float64, at ...*float64) {
				t.Helper()
				const step = 1e-6
				was := *at[0]
				value := func(steps float64) float64 {
					for _, x := range at {
						*x = was + steps*step
					}
					return run(t, &f, s, data)
				}
				near(t, what, got, (4*value(1)-value(2)-3*value(0))/(2*step), 5e-5) // one-sided, as a variance may be zero
			}
			for i := range s.Noise {
				check("by h", g.Noise[i], &s.Noise[i])
				check("by y", g.Data.Row(1)[i], &data.Row(1)[i])
				for j := range s.StartMean {
					check("by Z", g.Loadings.Row(i)[j], &s.Loadings.Row(i)[j])
				}
			}
			for i := range s.StartMean {
				check("by a", g.StartMean[i], &s.StartMean[i])
				check("by P", g.StartCov.Row(i)[i], &s.StartCov.Row(i)[i])
				check("by Q", g.Shocks.Row(i)[i], &s.Shocks.Row(i)[i])
				for j := range s.StartMean {
					check("by T", g.Transition.Row(i)[j], &s.Transition.Row(i)[j])
					if j < i && i < d.factors {
						check("by a covariance in Q", 2*g.Shocks.Row(i)[j], &s.Shocks.Row(i)[j], &s.Shocks.Row(j)[i])
					}
				}
			}
		})
	}
}

func TestDrawsHaveTheSmoothedMoments(t *testing.T) {
	const draws = 4000
	random := kernel.NewRandom(rand.New(rand.NewPCG(1, 2)))
	for seed, d := range designs {
		t.Run(d.name, func(t *testing.T) {
			d.periods = 6
			s, data := d.build(uint64(seed))
			var f Filter
			run(t, &f, s, data)
			_, mean, cov := condition(s, data, d.periods)
			size, m := cov.RawMatrix().Rows, s.Transition.Rows
			gaps := mat.NewDense(draws, size, nil)
			for n := range draws {
				path := f.Draw(random)
				for i := range size {
					gaps.Set(n, i, path.Row(i / m)[i%m]-mean.At(i, 0))
				}
				for i := d.noisy; i < len(s.Noise); i++ {
					near(t, "a series without noise", dot(s.Loadings.Row(i), path.Row(1)), data.Row(1)[i], 1e-9)
				}
			}
			second := product(gaps.T(), gaps)
			for i := range size {
				if got := mat.Sum(gaps.ColView(i)) / draws; math.Abs(got) > 5*math.Sqrt(cov.At(i, i)/draws)+1e-9 {
					t.Fatalf("the mean of element %d is off by %v", i, got)
				}
				for j := range i + 1 {
					if got := second.At(i, j) / draws; math.Abs(got-cov.At(i, j)) > 5*math.Sqrt(2*cov.At(i, i)*cov.At(j, j)/draws)+1e-9 {
						t.Fatalf("covariance %d, %d is %v, want %v", i, j, got, cov.At(i, j))
					}
				}
			}
		})
	}
}

func TestSteadyGainIsTheFiltersLast(t *testing.T) {
	s, data := design{factors: 2, lags: 2, read: 3, noisy: 5, exact: 1, periods: 200, stationary: true}.build(1)
	var f Filter
	run(t, &f, s, data)
	gain, err := SteadyGain(s)
	if err != nil {
		t.Fatal(err)
	}
	before, _ := f.Filtered(189)
	after, _ := f.Filtered(190)
	a := product(asDense(s.Transition), mat.NewVecDense(4, before))
	v := product(asDense(s.Loadings), a)
	v.Sub(mat.NewVecDense(6, data.Row(190)), v)
	a.Add(a, product(asDense(gain), v))
	nearAll(t, "filtered mean", a, mat.NewVecDense(4, after))
}

func TestFailuresAreErrors(t *testing.T) {
	for want, spoil := range map[error]func(*System, kernel.Matrix){
		errNotStationary: func(s *System, _ kernel.Matrix) { s.Transition.Row(0)[0] = 1 },
		errNotFinite:     func(_ *System, y kernel.Matrix) { y.Row(1)[0] = math.Inf(1) },
		errContradiction: func(s *System, _ kernel.Matrix) { clear(s.Noise) },
		errNotIdentified: func(s *System, _ kernel.Matrix) { s.Diffuse = []int{0}; clear(s.Loadings.Data) },
	} {
		s, data := design{factors: 1, lags: 1, read: 1, noisy: 2, periods: 8, stationary: true}.build(1)
		spoil(s, data)
		if _, err := new(Filter).Run(s, data); !errors.Is(err, want) {
			t.Errorf("got %v, want %v", err, want)
		}
	}
}

func TestASecondRunAllocatesNothing(t *testing.T) {
	s, data := designs[4].build(1)
	var f Filter
	var g Score
	random := kernel.NewRandom(rand.New(rand.NewPCG(1, 2)))
	if n := testing.AllocsPerRun(3, func() {
		run(t, &f, s, data)
		f.Score(&g)
		f.Draw(random)
	}); n > 0 {
		t.Errorf("%v allocations", n)
	}
}
