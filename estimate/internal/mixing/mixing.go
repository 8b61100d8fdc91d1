// Package mixing thins and judges the draws of a Markov chain.
package mixing

import (
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// A Gauge measures how well chains have mixed, as Vehtari, Gelman, Simpson, Carpenter and Bürkner
// (2021) do. It takes draws of one length, chain after chain, and splits each chain in two.
type Gauge struct {
	chains, each int
	scores       []float64 // the normal quantile of each rank
	fft          *fourier.FFT
}

// A chain has mixed poorly if an effective sample size is under LeastESS, or a split R̂ over MostRHat.
const (
	LeastESS = 100
	MostRHat = 1.05
)

// leastHalf is the shortest half of a chain that says anything.
const leastHalf = 4

// NewGauge returns one for that many chains, of that many draws each.
func NewGauge(chains, each int) Gauge {
	g := Gauge{chains, each, make([]float64, chains*each), fourier.NewFFT(1 << bits.Len(uint(each)))}
	for rank := range g.scores {
		g.scores[rank] = distuv.UnitNormal.Quantile((float64(rank) + 0.625) / (float64(len(g.scores)) + 0.25))
	}
	return g
}

// Ranked measures the normal scores of the draws' ranks, which heavy tails cannot upset.
func (g Gauge) Ranked(draws []float64) (ess, rHat float64) {
	sorted, scores := slices.Sorted(slices.Values(draws)), make([]float64, len(draws))
	for i, v := range draws {
		first, _ := slices.BinarySearch(sorted, v)
		scores[i] = g.scores[first]
	}
	return g.Measure(scores)
}

// Measure returns the effective sample size of the draws' mean, and split R̂.
// They are NaN if the draws are too few, or never change.
func (g Gauge) Measure(draws []float64) (ess, rHat float64) {
	n := g.each / 2
	if n < leastHalf || slices.Min(draws) == slices.Max(draws) {
		return math.NaN(), math.NaN()
	}
	// The halves' mean autocovariance is the inverse transform of their mean periodogram.
	size, halves := g.fft.Len(), 2*g.chains
	centred, wave, power := make([]float64, size), make([]complex128, size/2+1), make([]complex128, size/2+1)
	means := make([]float64, halves)
	for i := range means {
		half := draws[i/2*g.each+i%2*(g.each-n):][:n]
		means[i] = stat.Mean(half, nil)
		for t, v := range half {
			centred[t] = v - means[i]
		}
		for f, z := range g.fft.Coefficients(wave, centred) {
			power[f] += complex((real(z)*real(z)+imag(z)*imag(z))/float64(size)/float64(halves*n), 0)
		}
	}
	covariances := g.fft.Sequence(centred, power)
	within, total := covariances[0]*float64(n)/float64(n-1), covariances[0]+stat.Variance(means, nil)

	// Geyer's initial monotone sequence: sums of pairs of correlations, while they are positive.
	time, pair := -1.0, math.Inf(1)
	for lag := 0; lag+1 < n; lag += 2 {
		if pair = min(pair, 2-(2*within-covariances[lag]-covariances[lag+1])/total); pair <= 0 {
			break
		}
		time += 2 * pair
	}
	return float64(halves*n) / max(time, 1), math.Sqrt(total / within)
}

// Among reports whether a sweep is one of some that are evenly spaced among the total.
func Among(sweep, some, total int) bool { return int64(sweep+1)*int64(some)%int64(total) < int64(some) }
