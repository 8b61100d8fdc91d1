package kernel

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/vindima/vindima/internal/testkit"
)

func randomSmoother(t testing.TB, seed uint64, periods, each, k int) *Smoother {
	random, s := rand.New(rand.NewPCG(seed, 5)), NewSmoother(periods, each, k)
	s.Start, s.Drift = covariance(t, random, k), covariance(t, random, k)
	s.Moves, s.Loadings = fenced(t, random, periods, k), fenced(t, random, periods*each, k)
	for j := range s.Values {
		s.Values[j], s.Noises[j] = random.NormFloat64(), 0.1+random.Float64()
	}
	return s
}

// conditioned stacks all the moves in one normal vector, and conditions it on all the observations at once.
func conditioned(s *Smoother) *mat.Dense {
	n, k := len(s.Values), s.Start.Rows
	prior, z := mat.NewDense(s.periods*k, s.periods*k, nil), mat.NewDense(n, s.periods*k, nil)
	for t := range s.periods {
		block := s.Drift
		if t == 0 {
			block = s.Start
		}
		prior.Slice(t*k, (t+1)*k, t*k, (t+1)*k).(*mat.Dense).Copy(dense(block))
		for j := t * s.each; j < n; j++ {
			copy(z.RawRowView(j)[t*k:], s.Loadings.Row(j))
		}
	}
	mean := mat.NewVecDense(s.periods*k, dense(s.Moves).RawMatrix().Data)
	var cross, total mat.Dense
	cross.Mul(prior, z.T())
	total.Mul(z, &cross)
	total.Add(&total, mat.NewDiagDense(n, s.Noises))
	var miss, weights, shift mat.VecDense
	miss.MulVec(z, mean)
	miss.SubVec(mat.NewVecDense(n, s.Values), &miss)
	testkit.Must(0, weights.SolveVec(&total, &miss))
	shift.MulVec(&cross, &weights)
	mean.AddVec(mean, &shift)
	return mat.NewDense(s.periods, k, mean.RawVector().Data)
}

func TestSmootherMatchesItsTwinAndDirectConditioning(t *testing.T) {
	for _, k := range sizes {
		for seed, shape := range [][2]int{{1, 1}, {1, 3}, {6, 1}, {5, 3}, {7, 2}} {
			what := fmt.Sprintf("%d states, %v", k, shape)
			s, twin := randomSmoother(t, uint64(seed), shape[0], shape[1], k), randomSmoother(t, uint64(seed), shape[0], shape[1], k)
			if shape[0] == 7 { // a constant state
				clear(s.Drift.Data)
				clear(twin.Drift.Data)
			}
			copy(twin.cov.Data, twin.Start.Data)
			copy(twin.mean, twin.Moves.Data)
			forwardPlain(twin)
			backwardPlain(twin)
			want, moves := conditioned(s), slices.Clone(s.Moves.Data)
			for range 2 { // nothing is left over from an earlier call
				copy(s.Moves.Data, moves)
				if !s.Smooth() {
					t.Fatalf("%s: failed", what)
				}
				agree(t, what+": gains", s.gains.Data, twin.gains.Data, 1e-11)
				agree(t, what+": scores", s.scores.Data, twin.scores.Data, 1e-11)
				equals(t, what, s.Moves, want, 1e-10)
			}
		}
	}
}

func TestSmootherOwnsUpToLostPrecision(t *testing.T) {
	s := randomSmoother(t, 1, 9, 2, 3)
	s.Noises[4] = 1e-15
	if s.Smooth() {
		t.Error("a noise 10¹⁵ times smaller than the signal went unnoticed")
	}
}

func BenchmarkSmoother(b *testing.B) {
	for _, k := range []int{1, 3, 21, 55} {
		b.Run(fmt.Sprint(k, " states"), func(b *testing.B) {
			s := randomSmoother(b, 1, 100, 3, k)
			moves := slices.Clone(s.Moves.Data)
			for b.Loop() {
				copy(s.Moves.Data, moves)
				s.Smooth()
			}
		})
	}
}
