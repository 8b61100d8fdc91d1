package x11

import (
	"math"
	"slices"
)

const mostTerms = 101

// estimateTrend smooths an adjusted series, the more the noisier it is.
func (x *passes) estimateTrend(adjusted []float64, p pass) []float64 {
	x.icRatio = x.noiseToTrend(adjusted[:x.observed])
	x.chooseTerms(p)
	average := henderson(x.terms, x.endRatio)
	trend := make([]float64, len(adjusted))
	for t := range trend {
		trend[t] = average.at(adjusted, t)
	}
	if x.multiplies && slices.Min(trend) <= 0 {
		x.mended = true
		mend(trend)
	}
	return trend
}

// noiseToTrend is the I/C ratio: the irregular's changes over those of a symmetric Henderson trend a year long.
func (x *passes) noiseToTrend(adjusted []float64) float64 {
	average, half := movingAverage{centre: hendersonWeights(x.Period + 1)}, x.Period/2
	trend := make([]float64, len(adjusted)-x.Period)
	for t := range trend {
		trend[t] = average.at(adjusted, t+half)
	}
	if x.multiplies && slices.Min(trend) <= 0 {
		return mostRatio
	}
	return ratio(x.meanChange(x.remove(adjusted[half:][:len(trend)], trend), 1), x.meanChange(trend, 1))
}

// chooseTerms sets the trend's length. As in X-13, a return to 13 terms keeps the end ratio of the 9 or 23 before it.
func (x *passes) chooseTerms(p pass) {
	monthly := x.icRatio * 12 / float64(x.Period)
	long := monthly >= 3.5 && p != passB
	switch {
	case x.Henderson != 0:
		x.terms = x.Henderson
	case x.Period == 4 && long:
		x.terms = 7
	case x.Period == 4:
		x.terms = 5
	case long:
		x.terms, x.endRatio = 23, assumedRatio(23, x.Period)
	case monthly < 1:
		x.terms, x.endRatio = 9, assumedRatio(9, x.Period)
	default:
		x.terms = 13
	}
}

// smoothEnds is an I/C ratio so low that the end weights follow a straight line.
const smoothEnds = 0.001

// assumedRatio returns the I/C ratio that goes with a number of terms, 0 if that is yet to be chosen.
func assumedRatio(terms, period int) float64 {
	switch {
	case period == 4 && terms <= 5:
		return smoothEnds
	case period == 4 || terms > 13:
		return 4.5
	case 0 < terms && terms <= 9:
		return 1
	}
	return 3.5
}

func henderson(terms int, icRatio float64) movingAverage {
	average := movingAverage{centre: hendersonWeights(terms)}
	if terms == 7 { // X-11 finishes this one with the 5-term filter
		five := henderson(5, smoothEnds)
		average.ends = slices.Concat(five.ends, [][]float64{five.centre})
		return average
	}
	for j := range terms / 2 {
		average.ends = append(average.ends, musgrave(average.centre, terms/2+1+j, icRatio))
	}
	return average
}

// hendersonWeights are the smoothest that leave a cubic as it is (Henderson 1916).
func hendersonWeights(terms int) []float64 {
	half := terms / 2
	n := float64(half + 2)
	scale := 315 / (8 * n * (n*n - 1) * (4*n*n - 1) * (4*n*n - 9) * (4*n*n - 25))
	weights := make([]float64, terms)
	for i := range weights {
		jj := float64((i - half) * (i - half))
		weights[i] = scale * ((n-1)*(n-1) - jj) * (n*n - jj) * ((n+1)*(n+1) - jj) * (3*n*n - 16 - 11*jj)
	}
	return weights
}

// musgrave returns the m weights, from the end inwards, whose estimate is revised least
// if the series ends as a straight line plus noise with that I/C ratio (Musgrave 1964; Doherty 2001).
func musgrave(symmetric []float64, m int, icRatio float64) []float64 {
	size := float64(m)
	middle, d := (size-1)/2, 4/(math.Pi*icRatio*icRatio)
	var lost, moment float64
	for i := m; i < len(symmetric); i++ {
		lost += symmetric[i]
		moment += (float64(i) - middle) * symmetric[i]
	}
	slope := moment * d / (1 + d*size*(size*size-1)/12)
	weights := make([]float64, m)
	for i := range weights {
		weights[m-1-i] = symmetric[i] + lost/size + (float64(i)-middle)*slope
	}
	return weights
}

// mend replaces each value that is not positive by the mean of the nearest positive one
// on each side. Henderson's negative weights can give such a trend next to a huge value.
func mend(trend []float64) {
	for t, v := range trend {
		if v > 0 {
			continue
		}
		neighbours := slices.Clone(trend[max(t-1, 0):t])
		if next := slices.IndexFunc(trend[t:], func(v float64) bool { return v > 0 }); next >= 0 {
			neighbours = append(neighbours, trend[t+next])
		}
		trend[t] = mean(neighbours)
	}
}
