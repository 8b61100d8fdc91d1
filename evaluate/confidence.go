package evaluate

import (
	"cmp"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

const (
	// contenders is how many models are compared pair by pair, which takes time in their square.
	contenders = 50
	// The numbers of resamples for those, and for the rest.
	manyResamples, fewResamples = 4000, 500
)

// A candidate is one model's loss, in no units.
type candidate struct {
	model int
	mean  float64
	sums  []float64 // of each block
}

// confidenceSet returns each model's p-value in the model confidence set of Hansen, Lunde and Nason (2011),
// on squared errors. It takes their range statistic: the other one, T_max, compares a model with the
// average, and so keeps any number of bad models that are alike. The runs of errors are of one length.
func confidenceSet(errs [][]float64, h int, seed uint64) []float64 {
	return confidence(errs, newBootstrap(len(errs[0]), h, manyResamples, seed))
}

func confidence(errs [][]float64, b bootstrap) []float64 {
	sizes := make([]float64, len(errs))
	for i, e := range errs {
		sizes[i] = largest(e)
	}
	scale := cmp.Or(slices.Min(sizes), slices.Max(sizes), 1) // of a good model, since another may have exploded
	set, losses := make([]candidate, len(errs)), make([]float64, len(errs[0]))
	for i, e := range errs {
		for t := range e {
			losses[t] = min(e[t]/scale*(e[t]/scale), 1e100)
		}
		set[i] = candidate{i, stat.Mean(losses, nil), b.sums(losses)}
	}
	slices.SortStableFunc(set, func(a, b candidate) int { return cmp.Compare(a.mean, b.mean) })
	p := slices.Repeat([]float64{1}, len(set))
	if eliminate(set[:min(len(set), contenders)], b, p); len(set) > contenders {
		screen(set, b, p)
	}
	return p
}

// excess returns how far c's mean loss is above another's, in the given standard errors. Models that differ by rounding are tied.
func (c candidate) excess(better candidate, se float64) float64 {
	if c.mean-better.mean <= rounding*c.mean {
		return 0
	}
	return (c.mean - better.mean) / se
}

// eliminate sets the p-values of candidates that are in order of mean loss. The order in which they
// leave needs only each pair's t, so the resampled statistics can be built up from the last to leave.
func eliminate(set []candidate, b bootstrap, p []float64) {
	t, left, gap := make([][]float64, len(set)), make([]int, len(set)), make([]float64, len(set[0].sums))
	for i, c := range set {
		left[i] = i
		for _, better := range set[:i] {
			t[i] = append(t[i], c.excess(better, b.standardError(floats.SubTo(gap, c.sums, better.sums))))
		}
	}
	statistics := make([]float64, len(set))
	for n := len(set); n > 1; n-- { // left[:n] are in the set, in order; those that have gone follow, the first of them last
		worst := n - 1
		for a, i := range left[:n] {
			for _, j := range left[:a] {
				if t[i][j] > statistics[n-1] {
					worst, statistics[n-1] = a, t[i][j]
				}
			}
		}
		leaving := left[worst]
		copy(left[worst:], left[worst+1:n])
		left[n-1] = leaving
	}
	null, own := make([]float64, len(b.starts)), make([]float64, len(set))
	for a, i := range left {
		for _, j := range left[:a] {
			b.raise(null, floats.SubTo(gap, set[i].sums, set[j].sums))
		}
		own[a] = float64(floats.Count(func(square float64) bool { return square >= statistics[a]*statistics[a] }, null)) / float64(len(null))
	}
	for a, i := range left {
		p[set[i].model] = slices.Max(own[a:])
	}
}

// screen sets the p-values of those beyond the contenders, in time that is linear in their number. It gives every
// model an interval for its loss less the contenders' average, all at one level, and finds the level at which a model's
// clears some contender's. That asks for more than a test of the pair would, so it errs towards keeping a model.
func screen(set []candidate, b bootstrap, p []float64) {
	average, gap := make([]float64, len(set[0].sums)), make([]float64, len(set[0].sums))
	for _, c := range set[:contenders] {
		floats.AddScaled(average, 1.0/contenders, c.sums)
	}
	null, se := make([]float64, fewResamples), make([]float64, len(set))
	for i, c := range set {
		se[i] = b.standardError(floats.SubTo(gap, c.sums, average))
		b.raise(null, gap)
	}
	slices.Sort(null)
	for i := contenders; i < len(set); i++ {
		t := 0.0
		for j, better := range set[:contenders] {
			t = max(t, set[i].excess(better, se[i]+se[j]))
		}
		p[set[i].model] = float64(len(null)-sort.SearchFloat64s(null, t*t)) / float64(len(null))
	}
}
