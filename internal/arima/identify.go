package arima

import (
	"math"
	"math/cmplx"
	"slices"
)

// The bounds on an inverse root, from Gómez and Maravall (2001).
const (
	nearUnit = 0.96 // in an autoregression, a unit root
	highRoot = 0.88 // in a mixed model, a unit root unless the moving average cancels it
	cancels  = 0.1  // the distance within which it does
)

// An identifier fits models with no regressor but a constant to one series, each once.
type identifier struct {
	*likelihood
	period int
	// free allows a constant, and forced demands one.
	free, forced bool
	fits         map[Order]Fit
}

// identify returns the best model of z, which must be free of outliers and other effects.
func identify(z []float64, period int, free, forced bool) (Fit, error) {
	id := identifier{newLikelihood(z), period, free, forced, map[Order]Fit{}}
	o := id.differences()
	best := id.orders(o)
	// The orders may reveal unit roots that the smaller models did not.
	if _, seasonalAR, _, _ := best.Order.Split(best.ARMA); largestRealRoot(seasonalAR) > highRoot {
		o.SD = 1
		best = id.orders(o)
	}
	if ar, _, _, _ := best.Order.Split(best.ARMA); o.D < 2 && largestRealRoot(ar) > nearUnit {
		o.D++
		best = id.orders(o)
	}
	if best.N == 0 {
		return Fit{}, ErrTooShort
	}
	return best, nil
}

// fit returns the zero Fit if the model cannot be estimated.
func (id identifier) fit(o Order) Fit {
	fit, done := id.fits[o]
	if !done {
		spec := Spec{Order: o, Constant: id.forced || id.free && o.D+o.SD < 2}
		fit, _ = id.estimate(spec, nil, 10*rough)
		id.fits[o] = fit
	}
	return fit
}

// differences decides on the regular difference by an autoregression's roots, on the
// seasonal one by a mixed model's, and then on further regular ones likewise.
func (id identifier) differences() Order {
	o := Order{Period: id.period}
	seasons := min(1, id.period-1)
	if fit := id.fit(Order{P: 2, SP: seasons, Period: id.period}); fit.N > 0 && largestRealRoot(fit.ARMA[:2]) > nearUnit {
		o.D = 1
	}
	if seasons > 0 && id.seasonalRoot(o) {
		o.SD = 1
	}
	for ; o.D < 2; o.D++ {
		fit := id.fit(Order{P: 1, D: o.D, Q: 1, SP: seasons - o.SD, SD: o.SD, SQ: seasons, Period: id.period})
		if fit.N == 0 {
			break
		}
		if ar, _, ma, _ := fit.Order.Split(fit.ARMA); ar[0] < highRoot || ar[0]-ma[0] < cancels {
			break
		}
	}
	return o
}

// seasonalRoot reports whether a seasonal ARMA(1,1) has a high root and is worth its
// two coefficients. The roots of a stable pattern nearly cancel, so their distance
// cannot tell it from no pattern at all; the likelihood can.
func (id identifier) seasonalRoot(o Order) bool {
	o.P, o.Q = 1, 1
	plain := id.fit(o)
	o.SP, o.SQ = 1, 1
	fit := id.fit(o)
	if fit.N == 0 || plain.N == 0 {
		return true
	}
	_, seasonalAR, _, _ := o.Split(fit.ARMA)
	return seasonalAR[0] > highRoot && fit.BIC() < plain.BIC()
}

// orders minimises BIC in three passes: over the seasonal orders with a regular
// AR(3), over the regular orders, and over the seasonal ones again.
func (id identifier) orders(o Order) Fit {
	o.P = min(3, id.most(o)-2)
	best := id.lowest(id.seasonalOrders(o))
	if best.N > 0 {
		o = best.Order
	}
	var regular []Order
	for _, pq := range [][2]int{{0, 0}, {0, 1}, {1, 0}, {0, 2}, {1, 1}, {2, 0}, {1, 2}, {2, 1}, {3, 0}, {2, 2}} {
		o.P, o.Q = pq[0], pq[1]
		regular = append(regular, o)
	}
	if best = id.lowest(regular); best.N == 0 {
		return best
	}
	return id.lowest(id.seasonalOrders(best.Order))
}

// most is the number of coefficients that the sample bears. Near a perfect fit the
// likelihood rises without bound, and any criterion takes the largest model.
func (id identifier) most(o Order) int { return max(2, (len(id.y)-len(id.missing)-o.Lost())/8) }

// seasonalOrders lists the variants of o. A seasonal autoregression on top of a
// seasonal difference is left out: it seldom wins, and seldom has a decomposition.
func (id identifier) seasonalOrders(o Order) []Order {
	var all []Order
	seasons := min(1, id.period-1)
	for o.SP = 0; o.SP <= seasons-o.SD; o.SP++ {
		for o.SQ = 0; o.SQ <= seasons; o.SQ++ {
			all = append(all, o)
		}
	}
	return all
}

// lowest returns the sound model with the lowest BIC; the first wins a tie.
func (id identifier) lowest(orders []Order) (best Fit) {
	lowest := math.Inf(1)
	for _, o := range orders {
		if o.size() > id.most(o) {
			continue
		}
		fit := id.fit(o)
		if fit.N == 0 || !sound(fit) {
			continue
		}
		if score := fit.BIC(); score < lowest-10*rough {
			best, lowest = fit, score
		}
	}
	return best
}

// sound refuses a mixed model with a root on the unit circle away from frequency
// zero. Such a fit has pinned one ordinate of the periodogram, and has no maximum.
func sound(fit Fit) bool {
	ar, seasonalAR, ma, seasonalMA := fit.Order.Split(fit.ARMA)
	pinned := func(ar, ma []float64) bool {
		return len(ar) > 0 && len(ma) > 0 && slices.ContainsFunc(append(inverseRoots(ar), inverseRoots(ma)...), func(root complex128) bool {
			return cmplx.Abs(root) > startRadius && (imag(root) != 0 || real(root) < 0)
		})
	}
	return !pinned(ar, ma) && !pinned(seasonalAR, seasonalMA)
}
