package arima

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// tie is the relative lead that one t-statistic needs over another. Two outliers
	// can be the same regressor, as all kinds are in the last period, and then the
	// first must win whatever the rounding.
	tie = 1e-7
	// explained is the share of an outlier's squared length below which the model already has it.
	explained = 1e-8
)

// largestOutlier returns the outlier with the greatest |t|, on a scale that outliers do not inflate.
func (l *likelihood) largestOutlier(kinds []Kind) (best Outlier, largest float64) {
	for i, statistics := range l.scan(kinds) {
		for at, t := range statistics {
			if math.Abs(t) > largest*(1+tie) && !math.IsNaN(l.observed[at]) {
				best, largest = Outlier{kinds[i], at}, math.Abs(t)
			}
		}
	}
	return best, largest / l.robustScale()
}

// robustScale estimates σ by the median absolute residual. In a series that mostly
// stands still that says nothing, and the ordinary estimate is used.
func (l *likelihood) robustScale() float64 {
	sizes := make([]float64, l.n)
	for t, r := range l.residuals[l.filter.m:] {
		sizes[t] = math.Abs(r)
	}
	slices.Sort(sizes)
	robust, ordinary := (sizes[(l.n-1)/2]+sizes[l.n/2])/2/0.6745, math.Sqrt(l.variance())
	if robust < 1e-3*ordinary {
		return ordinary
	}
	return robust
}

// scan returns, by kind and date, σ times the t-statistic that an outlier would have
// if it joined the model as last evaluated; 0 if it would add nothing. A level shift
// is taken for a step up, which is the same given a difference or a constant.
//
// With x the outlier after differencing and Πφ(B), that is x′e / √(x′x − Σ(x′q)²), where e
// are the residuals and q runs over an orthonormal basis for the start and the
// regressors. One backward pass gives x′q at every date, so the whole scan costs
// O(n(m + k)), where a regression for each date would cost n times that.
func (l *likelihood) scan(kinds []Kind) [][]float64 {
	f, o, n := &l.filter, l.spec.Order, len(l.y)
	decays, lengths, left := make([]float64, len(kinds)), make([][]float64, len(kinds)), make([][]float64, len(kinds))
	for i, kind := range kinds {
		decays[i] = kind.decay(o.Period)
		lengths[i] = l.squaredLengths(decays[i])
		left[i] = slices.Clone(lengths[i])
	}
	back := make([]float64, n)
	// transpose leaves in back, latest date first, x′q for each additive outlier.
	transpose := func(q []float64) {
		clear(back[:o.Lost()])
		copy(back[o.Lost():], q)
		slices.Reverse(back)
		f.overMA(back[:l.n])
		f.timesAR(back[:l.n])
		o.difference(back)
	}
	takeOut := func(q []float64) {
		transpose(q)
		for i, decay := range decays {
			product, rest := 0.0, left[i]
			for t, v := range back {
				product = v + decay*product
				rest[n-1-t] -= product * product
			}
		}
	}
	start, q := make([]float64, f.m), make([]float64, l.n)
	for j := range start {
		f.d.shock(start, j)
		clear(q)
		f.innovations(q, start)
		takeOut(q)
	}
	for j := range l.basis.Len() {
		takeOut(l.basis.Direction(j)[f.m:])
	}
	transpose(l.residuals[f.m:])
	for i, decay := range decays {
		product := 0.0
		for t, v := range back {
			product = v + decay*product
			if at := n - 1 - t; left[i][at] > explained*max(lengths[i][at], 1) {
				left[i][at] = product / math.Sqrt(left[i][at])
			} else {
				left[i][at] = 0
			}
		}
	}
	return left
}

// squaredLengths returns x′x for an outlier at each date. Past the values that
// differencing takes, each x is the one before, delayed.
func (l *likelihood) squaredLengths(decay float64) []float64 {
	n, lost := len(l.y), l.spec.Order.Lost()
	shape, lengths, x := make([]float64, n), make([]float64, n), make([]float64, l.n)
	shape[0] = 1
	divide(shape, []float64{decay}, 1)
	l.spec.Order.difference(shape)
	for at := range lost + 1 {
		copy(x, shape[lost-at:])
		l.filter.timesAR(x)
		l.filter.overMA(x)
		lengths[at] = floats.Dot(x, x)
	}
	sum := 0.0
	for t, v := range x {
		sum += v * v
		lengths[n-1-t] = sum
	}
	return lengths
}
