package evaluate

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
)

// A bootstrap is circular block resamples of n values.
type bootstrap struct {
	block  int
	starts [][]int32 // of each resample's blocks
}

// newBootstrap takes blocks long enough to hold the correlation of values that are fewer than h apart, and twice that while ten still fit.
func newBootstrap(n, h, resamples int, seed uint64) bootstrap {
	random := rand.New(rand.NewPCG(seed, 2011))
	b := bootstrap{min(n/2, max(h, min(2*h-1, n/10), int(math.Round(math.Cbrt(float64(n)))))), make([][]int32, resamples)}
	blocks := n / b.block
	all := make([]int32, blocks*resamples)
	for i := range all {
		all[i] = random.Int32N(int32(n))
	}
	for i := range b.starts {
		b.starts[i] = all[i*blocks:][:blocks]
	}
	return b
}

// sums returns the sum of the block at each start, less the mean of those.
func (b bootstrap) sums(values []float64) []float64 {
	d, _, _ := centred(values)
	sums := make([]float64, len(d))
	sums[0] = floats.Sum(d[:b.block])
	for t := 1; t < len(d); t++ {
		sums[t] = sums[t-1] - d[t-1] + d[(t-1+b.block)%len(d)]
	}
	return sums
}

// standardError returns that of a mean, from its block sums.
func (b bootstrap) standardError(sums []float64) float64 {
	return math.Sqrt(floats.Dot(sums, sums) / float64(len(sums)*b.block*(len(sums)-b.block)))
}

// raise lifts each resample's largest t² to that of these block sums, if that is larger. Each resample is studentised by
// its own blocks. With one standard error for all, forty errors at horizon 4 would reject a true hypothesis five times too often.
func (b bootstrap) raise(squares, sums []float64) {
	k := float64(len(b.starts[0]))
	for i := range squares {
		var sum, sumOfSquares float64
		for _, start := range b.starts[i] {
			sum, sumOfSquares = sum+sums[start], sumOfSquares+sums[start]*sums[start]
		}
		if above, below := (k-1)*sum*sum, max(0, k*sumOfSquares-sum*sum); above > squares[i]*below {
			squares[i] = above / below
		}
	}
}
