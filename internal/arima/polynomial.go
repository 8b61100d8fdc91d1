package arima

import (
	"math"
	"math/cmplx"

	"github.com/vindima/vindima/internal/statespace"
)

// In this file, c and step stand for 1 − c₁Bˢᵗᵉᵖ − c₂B²ˢᵗᵉᵖ − …, and a series is zero before its start.

// multiply applies the polynomial to x in place.
func multiply(x, c []float64, step int) {
	if len(c) == 0 || len(x) <= step {
		return
	}
	if len(c) == 1 {
		c1, later := c[0], x[step:]
		earlier := x[:len(later)]
		for t := len(later) - 1; t >= 0; t-- {
			later[t] -= c1 * earlier[t]
		}
		return
	}
	for t := len(x) - 1; t >= step; t-- {
		sum := x[t]
		for j, at := 0, t-step; j < len(c) && at >= 0; j, at = j+1, at-step {
			sum -= c[j] * x[at]
		}
		x[t] = sum
	}
}

// divide applies the polynomial's inverse to x in place. Most of a fit's time is
// spent here, so the low orders keep their past in registers.
func divide(x, c []float64, step int) {
	switch {
	case len(c) == 0 || len(x) <= step:
	case len(c) == 1 && step == 1:
		c1, last := c[0], 0.0
		for t, v := range x {
			last = v + c1*last
			x[t] = last
		}
	case len(c) == 2 && step == 1:
		c1, c2, last, before := c[0], c[1], 0.0, 0.0
		for t, v := range x {
			last, before = v+c2*before+c1*last, last
			x[t] = last
		}
	case len(c) == 1:
		c1, later := c[0], x[step:]
		for t, v := range later {
			later[t] = v + c1*x[t]
		}
	default:
		for t, sum := range x {
			for j, at := 0, t-step; j < len(c) && at >= 0; j, at = j+1, at-step {
				sum += c[j] * x[at]
			}
			x[t] = sum
		}
	}
}

// stepDown takes the coefficients of an autoregression to those of the best
// predictor with one lag fewer, in place, by running Durbin's recursion backwards.
// It returns them and 1 − κ², where κ is the partial autocorrelation dropped.
func stepDown(c []float64) ([]float64, float64) {
	last := len(c) - 1
	kappa := c[last]
	share := 1 - kappa*kappa
	for i, j := 0, last-1; i <= j; i, j = i+1, j-1 {
		c[i], c[j] = (c[i]+kappa*c[j])/share, (c[j]+kappa*c[i])/share
	}
	return c[:last], share
}

// within reports whether every inverse root is shorter than the radius.
func within(c []float64, radius float64) bool {
	var onStack [12]float64
	scaled, power := onStack[:0], 1.0
	for _, v := range c {
		power *= radius
		scaled = append(scaled, v/power)
	}
	for share := 0.0; len(scaled) > 0; {
		if scaled, share = stepDown(scaled); !(share > 0) {
			return false
		}
	}
	return true
}

// shrink draws the inverse roots towards zero until they are within the radius.
func shrink(c []float64, radius float64) {
	for tries := 0; !within(c, radius); tries++ {
		if tries == 100 {
			clear(c)
		}
		for j := range c {
			c[j] *= math.Pow(0.97, float64(j+1))
		}
	}
}

// inverseRoots returns the λ of the factors 1 − λB.
func inverseRoots(c []float64) []complex128 {
	switch len(c) {
	case 0:
		return nil
	case 1:
		return []complex128{complex(c[0], 0)}
	case 2:
		centre, half := complex(c[0]/2, 0), cmplx.Sqrt(complex(c[0]*c[0]/4+c[1], 0))
		return []complex128{centre + half, centre - half}
	}
	return statespace.CompanionRoots(c)
}

// largestRealRoot returns the greatest inverse root on or beside the positive real axis, or 0.
func largestRealRoot(c []float64) float64 {
	largest := 0.0
	for _, root := range inverseRoots(c) {
		if math.Abs(imag(root)) < 0.05 {
			largest = max(largest, real(root))
		}
	}
	return largest
}

// makeInvertible reflects a moving average's roots in the unit circle, as needed.
// That leaves its autocorrelations, and so the likelihood, as they were.
func makeInvertible(c []float64) {
	if within(c, 1) {
		return
	}
	product := make([]complex128, len(c)+1)
	product[0] = 1
	for _, root := range inverseRoots(c) {
		if cmplx.Abs(root) > 1 {
			root = 1 / cmplx.Conj(root)
		}
		for j := len(c); j > 0; j-- {
			product[j] -= root * product[j-1]
		}
	}
	for j := range c {
		c[j] = -real(product[j+1])
	}
}
