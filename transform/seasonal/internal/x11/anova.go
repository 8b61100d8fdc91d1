package x11

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"
)

// A Test is a statistic and its p-value, from 0 to 1.
type Test struct{ Statistic, P float64 }

// A variation is a sum of squares and its degrees of freedom.
type variation struct {
	squares float64
	freedom int
}

// fTest compares two variations. The residual one is at least that of rounding error, so
// that an exact pattern gives a huge but finite F, and rounding error alone gives 0.
func fTest(explained, residual variation, noise float64) Test {
	d1, d2 := float64(explained.freedom), float64(residual.freedom)
	if explained.squares <= noise*noise*(d1+d2) {
		return Test{0, 1}
	}
	f := explained.squares / d1 / max(residual.squares/d2, noise*noise)
	return Test{f, mathext.RegIncBeta(d2/2, d1/2, d2/(d2+d1*f))}
}

// bySeason returns the variation between the seasons' means, and x less those means.
func bySeason(x []float64, period int) (between variation, rest []float64) {
	between.freedom, rest = period-1, slices.Clone(x)
	overall := mean(x)
	var years []float64
	for first := range period {
		years = season(years, x, first, period)
		m := mean(years)
		between.squares += float64(len(years)) * (m - overall) * (m - overall)
		for t := first; t < len(x); t += period {
			rest[t] -= m
		}
	}
	return between, rest
}

// stableF is the one-way analysis of variance by season.
func stableF(x []float64, period int, noise float64) Test {
	between, rest := bySeason(x, period)
	return fTest(between, variation{floats.Dot(rest, rest), len(x) - period}, noise)
}

// movingF tests whether the seasonal's size changes from year to year: it is the year effect in
// the two-way analysis of variance of |SI − centre| over complete calendar years (Higginson 1975).
func (x *passes) movingF(si []float64) Test {
	si = si[(x.Period-x.Start)%x.Period:]
	years := len(si) / x.Period
	sizes := make([]float64, years*x.Period)
	for t := range sizes {
		sizes[t] = math.Abs(si[t] - x.neutral)
	}
	_, rest := bySeason(sizes, x.Period)
	between := variation{freedom: years - 1}
	for year := range slices.Chunk(rest, x.Period) {
		m := mean(year)
		between.squares += float64(x.Period) * m * m
		floats.AddConst(-m, year)
	}
	return fTest(between, variation{floats.Dot(rest, rest), (years - 1) * (x.Period - 1)}, x.noise)
}

// kruskalWallis is the rank test for a difference between seasons (Kruskal and Wallis 1952).
// Values within rounding error of each other share their mean rank.
func kruskalWallis(x []float64, period int, noise float64) Test {
	n := len(x)
	sorted, order, ranks := slices.Clone(x), make([]int, n), make([]float64, n)
	floats.Argsort(sorted, order)
	for from, to := 0, 0; from < n; from = to {
		for to < n && sorted[to]-sorted[from] <= noise {
			to++
		}
		for _, t := range order[from:to] {
			ranks[t] = float64(from+to+1) / 2
		}
	}
	between, _ := bySeason(ranks, period)
	h := 12 * between.squares / float64(n*(n+1))
	return Test{h, distuv.ChiSquared{K: float64(between.freedom)}.Survival(h)}
}
