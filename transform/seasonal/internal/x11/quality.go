package x11

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// quality fills in the M and Q statistics of Lothian and Morry (1978), as X-13 defines them.
func (x *passes) quality(d *Diagnostics, irregular []float64) {
	months := float64(12 / x.Period) // in a period
	var span float64
	d.Dominance, span = x.dominance(irregular)
	weak, moving := d.strains()
	d.M = []float64{
		10 * x.shareOfChange(d.ModifiedIrregular),
		10 * x.shareOfVariance(d.ModifiedIrregular),
		(d.ICRatio*months - 1) / 2,
		x.runsStatistic(irregular),
		(span*months - 0.5) / 5,
		math.Abs(d.ISRatio-4) / 2.5,
		math.Sqrt((weak + moving) / 2),
	}
	// Without M8 to M11, their weights pass to M7, M1 and M2.
	weights := []float64{14, 15, 10, 8, 11, 10, 32}
	if x.observed >= 6*x.Period && x.filter != Stable {
		d.M, weights = append(d.M, x.seasonalMovement()...), []float64{10, 11, 10, 8, 11, 10, 18, 7, 7, 4, 4}
	}
	for i, m := range d.M {
		d.M[i] = min(max(m, 0), 3)
	}
	if !x.picked { // M6 asks only whether a 3x5 suits the series
		weights[5] = 0
	}
	d.Q = stat.Mean(d.M, weights)
	weights[1] = 0
	d.QWithoutM2 = stat.Mean(d.M, weights)
}

// shareOfChange is the irregular's share in the components' squared mean changes over a quarter.
func (x *passes) shareOfChange(irregular []float64) float64 {
	var squares []float64
	for _, component := range [][]float64{irregular, x.trend, x.seasonal, x.Calendar} {
		change := x.meanChange(component[:min(len(component), x.observed)], x.Period/4)
		squares = append(squares, change*change)
	}
	return ratio(squares[0], floats.Sum(squares))
}

// shareOfVariance is the irregular's share in the variance of the series about a straight trend, in logs if multiplicative.
func (x *passes) shareOfVariance(irregular []float64) float64 {
	additive := func(component []float64) []float64 {
		component = slices.Clone(component[:x.observed])
		if x.multiplies {
			for t, v := range component {
				component[t] = math.Log(v)
			}
		}
		return component
	}
	time := floats.Span(make([]float64, x.observed), 1, float64(x.observed))
	slope := stat.Covariance(time, additive(x.trend), nil) / stat.Variance(time, nil)
	stationary := additive(x.combine(irregular, x.trend, x.seasonal, x.Calendar, x.LevelShifts))
	floats.AddScaled(stationary, -slope, time)
	outliers := additive(x.combine(slices.Repeat([]float64{x.neutral}, x.observed), x.LevelShifts, x.Outliers))
	e := additive(irregular)
	if largest(e) <= x.noise {
		return 0
	}
	// As in X-13, the variance of all outliers comes off a total that holds only the level shifts.
	return ratio(floats.Dot(e, e)/float64(x.observed), math.Abs(stat.PopVariance(stationary, nil)-stat.PopVariance(outliers, nil)))
}

// runsStatistic is M4. It reaches 1 when the number of runs up and down rejects a random irregular at 1%.
func (x *passes) runsStatistic(irregular []float64) float64 {
	runs, last := 0.0, 0.0
	for _, change := range difference(irregular, 1) {
		if direction := math.Copysign(1, change); math.Abs(change) > x.noise && direction != last {
			runs, last = runs+1, direction
		}
	}
	if runs == 0 {
		return 0
	}
	n := float64(len(irregular))
	return math.Abs(3*runs-2*n+1) / (2.577 * math.Sqrt(1.6*n-2.9))
}

// dominance returns the span, up to a year, from which on the trend changes more than the
// irregular, and the fractional span at which their ratio crosses 1.
func (x *passes) dominance(irregular []float64) (span int, crossing float64) {
	at := func(span int) float64 {
		return ratio(x.meanChange(irregular, span), x.meanChange(x.trend[:x.observed], span))
	}
	span = x.Period
	if at(span) < 1 {
		for span > 1 && at(span-1) < 1 {
			span--
		}
	}
	if span == 1 {
		if at(1) == at(2) {
			return 1, 0.5
		}
		return 1, min(max(1+(at(1)-1)/(at(1)-at(2)), 0.5), 1)
	}
	if fall := at(span-1) - at(span); fall > 0 {
		return span, float64(span) + (at(span)-1)/fall
	}
	return span, math.Inf(1)
}

// seasonalMovement returns M8 to M11: the yearly fluctuation and drift of the standardised seasonal,
// over all years and then over the four that end two years before the last, which the end weights do not flatten.
func (x *passes) seasonalMovement() []float64 {
	s := slices.Clone(x.seasonal[:x.observed])
	floats.AddConst(-x.neutral, s)
	m := make([]float64, 4)
	size := math.Sqrt(floats.Dot(s, s) / float64(len(s)))
	if size <= x.noise {
		return m
	}
	var years []float64
	for first := range x.Period {
		years = season(years, s, first, x.Period)
		changes := difference(years, 1)
		recent := changes[len(changes)-5:][:3]
		m[0] += floats.Norm(changes, 1) / float64(len(s)-x.Period)
		m[1] += math.Abs(mean(changes)) / float64(x.Period)
		m[2] += floats.Norm(recent, 1) / float64(3*x.Period)
		m[3] += math.Abs(mean(recent)) / float64(x.Period)
	}
	floats.Scale(10/size, m)
	return m
}
