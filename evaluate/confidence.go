package evaluate

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

const (
	// oneByOne is the number of models up to which they leave the set one at a time. Of more, the worst
	// twentieth leave together, each judged against the whole set, which can only raise its p-value.
	oneByOne = 100
	// resampleCells bounds the memory of a large grid, by giving it fewer resamples.
	resampleCells = 20_000_000
)

// A candidate is one model's mean loss, and how far each resample moves it.
type candidate struct {
	model int
	mean  float64
	moves []float64
	t     float64
}

// confidenceSet returns each model's p-value in the model confidence set of Hansen, Lunde and Nason
// (2011), by their T_max statistic on squared errors. The runs of errors are of one length.
func confidenceSet(errs [][]float64, h int, seed uint64) []float64 {
	return eliminate(errs, resamples(len(errs[0]), h, min(max(resampleCells/len(errs), 500), 5000), seed))
}

func eliminate(errs, weights [][]float64) []float64 {
	scale := 0.0
	for _, e := range errs {
		scale = max(scale, largest(e))
	}
	set, loss := make([]candidate, len(errs)), make([]float64, len(errs[0]))
	for i, e := range errs {
		for t := range loss {
			loss[t] = e[t] / cmp.Or(scale, 1) * (e[t] / cmp.Or(scale, 1))
		}
		set[i] = candidate{model: i, mean: stat.Mean(loss, nil), moves: make([]float64, len(weights))}
		for b, w := range weights {
			set[i].moves[b] = floats.Dot(w, loss)
		}
	}
	p, level := slices.Repeat([]float64{1}, len(errs)), 0.0
	for len(set) > 1 {
		null := studentise(set)
		slices.SortStableFunc(set, func(a, b candidate) int { return cmp.Compare(b.t, a.t) })
		if set[0].t <= 0 { // those that are left are one and the same
			break
		}
		leaving := 1
		if len(set) > oneByOne {
			leaving = len(set) / 20
		}
		for _, c := range set[:leaving] {
			level = max(level, float64(len(null)-sort.SearchFloat64s(null, c.t))/float64(len(null)))
			p[c.model] = level
		}
		set = set[leaving:]
	}
	return p
}

// resamples returns, for each circular block resample of n values, the weights that give its mean less the sample's.
func resamples(n, h, count int, seed uint64) [][]float64 {
	random := rand.New(rand.NewPCG(seed, 2011))
	block := min(n/2, max(2*h-1, int(math.Round(math.Cbrt(float64(n))))))
	all := make([][]float64, count)
	for b := range all {
		all[b] = slices.Repeat([]float64{-1 / float64(n)}, n)
		for t, at := 0, 0; t < n; t, at = t+1, at+1 {
			if t%block == 0 {
				at = random.IntN(n)
			}
			all[b][at%n] += 1 / float64(n)
		}
	}
	return all
}

// studentise sets each candidate's t, its loss over the set's mean in standard errors, and returns the largest t of each resample, sorted.
func studentise(set []candidate) []float64 {
	count, share := len(set[0].moves), 1/float64(len(set))
	mean, common := 0.0, make([]float64, count)
	for _, c := range set {
		mean += share * c.mean
		floats.AddScaled(common, share, c.moves)
	}
	null, own := make([]float64, count), make([]float64, count)
	for i, c := range set {
		floats.SubTo(own, c.moves, common)
		// Models that differ by rounding alone are tied; one that is worse by a constant is infinitely so.
		se := max(math.Sqrt(floats.Dot(own, own)/float64(count)), rounding*mean)
		if set[i].t = 0; math.Abs(c.mean-mean) > 100*rounding*mean {
			set[i].t = (c.mean - mean) / se
		}
		for b, inverse := 0, 1/se; b < count; b++ {
			if t := own[b] * inverse; t > null[b] {
				null[b] = t
			}
		}
	}
	slices.Sort(null)
	return null
}
