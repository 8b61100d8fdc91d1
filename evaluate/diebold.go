package evaluate

import (
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// A Test is a statistic and its p-value. Note says why they are unknown, or what departed from the usual method.
type Test struct {
	Statistic, P float64
	Note         string
}

func untested(reason string) Test { return Test{math.NaN(), math.NaN(), reason} }

// fewest is how many values a test needs when those fewer than h apart may be correlated.
func fewest(h int) int { return max(8, 2*h) }

func tooFew(h int) Test { return untested("needs " + strconv.Itoa(fewest(h)) + " errors") }

// rounding is the share of the largest value below which a difference is taken for none.
const rounding = 1e-12

// DieboldMariano tests, two-sided, that two runs of errors have the same mean
// square; a positive statistic favours the second. Errors fewer than h apart may
// be correlated. It has the small-sample factor and Student's t of Harvey,
// Leybourne and Newbold (1997).
func DieboldMariano(first, second []float64, h int) Test {
	test := zeroMean(lossGains(first, second), h)
	if test.Note != "" {
		test.Note = "dm_p " + test.Note
	}
	return test
}

// clarkWest tests that a model gains nothing on a smaller one that it nests, against the
// alternative that it does (Clark and West 2007). It credits the larger model with the noise of
// estimating coefficients that are zero: e₁² − e₂² + (e₁ − e₂)² = 2e₁(e₁ − e₂).
func clarkWest(smaller, larger []float64, h int) Test {
	return oneSided(zeroMean(scaled(smaller, larger, func(a, b float64) float64 { return 2 * a * (a - b) }), h))
}

func oneSided(t Test) Test {
	if t.P /= 2; t.Statistic < 0 {
		t.P = 1 - t.P
	}
	return t
}

// lossGains returns how much smaller each squared error of the second run is, in no units.
func lossGains(first, second []float64) []float64 {
	return scaled(first, second, func(a, b float64) float64 { return (a - b) * (a + b) })
}

// scaled applies f to each pair, over the largest of all the values, so that no result depends on the units.
func scaled(first, second []float64, f func(a, b float64) float64) []float64 {
	scale := max(largest(first), largest(second))
	d := make([]float64, len(first))
	for t := range d {
		d[t] = f(first[t]/scale, second[t]/scale)
	}
	return d
}

func largest(x []float64) float64 { return floats.Norm(x, math.Inf(1)) }

// centred returns x less its mean, and whether more than rounding is left of values that are of order 1.
func centred(x []float64) (deviations []float64, mean float64, varies bool) {
	deviations, mean = slices.Clone(x), stat.Mean(x, nil)
	floats.AddConst(-mean, deviations)
	return deviations, mean, largest(deviations) > rounding
}

const steadyLosses = "needs losses whose difference varies"

// zeroMean is the Diebold-Mariano test of any loss differences of order 1.
func zeroMean(differences []float64, h int) Test {
	if len(differences) < fewest(h) {
		return tooFew(h)
	}
	d, mean, varies := centred(differences)
	if !varies {
		return untested(steadyLosses)
	}
	n := float64(len(d))
	variance := floats.Dot(d, d) / n
	for lag := 1; lag < h; lag++ {
		variance += 2 * floats.Dot(d[lag:], d[:len(d)-lag]) / n
	}
	var test Test
	if variance <= 0 {
		variance, test.Note = bartlett(d, d, h-1)/n, "uses Bartlett weights"
	}
	steps := float64(h)
	test.Statistic = mean / math.Sqrt(variance/n) * math.Sqrt((n+1-2*steps+steps*(steps-1)/n)/n)
	test.P = 2 * distuv.StudentsT{Sigma: 1, Nu: n - 1}.CDF(-math.Abs(test.Statistic))
	return test
}
