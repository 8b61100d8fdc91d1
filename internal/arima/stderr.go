package arima

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// ARMAErrors returns the standard errors of the ARMA coefficients by Gauss-Newton's
// curvature, or NaN if it is singular. That curvature depends on how the sum of squares
// is cut into residuals, so these are cut and scaled as X-13ARIMA-SEATS has them.
func (f Fit) ARMAErrors() []float64 {
	l, k := f.likelihood(), len(f.ARMA)
	w := l.noise(nil)
	scaled := func(c []float64) []float64 {
		residuals, scale := l.conditionalResiduals(c, w)
		floats.Scale(scale, residuals)
		return residuals
	}
	base, slopes := scaled(f.ARMA), make([][]float64, k)
	var curvature square
	curvature.reset(k)
	for i := range k {
		c := slices.Clone(f.ARMA)
		c[i] -= math.Copysign(nudge, c[i])
		if slopes[i] = scaled(c); base == nil || slopes[i] == nil {
			return unknown(k)
		}
		floats.Sub(slopes[i], base)
		floats.Scale(1/(c[i]-f.ARMA[i]), slopes[i])
		for j := range i + 1 {
			curvature.row(i)[j] = floats.Dot(slopes[i], slopes[j]) / f.Variance
		}
	}
	return spread(&curvature, make([]float64, k), nil)
}

func unknown(n int) []float64 { return slices.Repeat([]float64{math.NaN()}, n) }

// spread takes the curvature of the log-likelihood in the ARMA coefficients, and
// adds their uncertainty to the standard errors of those coefficients and then of
// other estimates, which move with each of them by the given slopes.
func spread(curvature *square, stdErrors []float64, slopes [][]float64) []float64 {
	if !curvature.factor() {
		return unknown(len(stdErrors))
	}
	shock := make([]float64, curvature.n)
	for j := range shock {
		curvature.shock(shock, j)
		for i := range stdErrors {
			if i < len(shock) {
				stdErrors[i] = math.Hypot(stdErrors[i], shock[i])
			} else {
				stdErrors[i] = math.Hypot(stdErrors[i], dot(shock, slopes[i-len(shock)]))
			}
		}
	}
	return stdErrors
}

// HessianErrors returns standard errors from the observed information, by central
// differences of the profile likelihood. They are NaN unless the fit is a strict, inner maximum.
func (f Fit) HessianErrors() (arma, beta []float64) {
	const h = 1e-4
	l, k := f.likelihood(), len(f.ARMA)
	at := func(i, j int, hi, hj float64) float64 {
		c := slices.Clone(f.ARMA)
		c[i] += hi
		c[j] += hj
		logLik, err := l.evaluate(c)
		if err != nil {
			return math.NaN()
		}
		return logLik
	}
	slopes := make([][]float64, len(f.Beta))
	var curvature square
	curvature.reset(k)
	for i := range k {
		up := at(i, i, h, 0)
		above := slices.Clone(l.beta)
		curvature.row(i)[i] = (2*f.LogLik - up - at(i, i, -h, 0)) / (h * h)
		for b := range slopes {
			slopes[b] = append(slopes[b], (above[len(l.missing)+b]-l.beta[len(l.missing)+b])/(2*h))
		}
		for j := range i {
			curvature.row(i)[j] = (at(i, j, h, -h) + at(i, j, -h, h) - at(i, j, h, h) - at(i, j, -h, -h)) / (4 * h * h)
		}
	}
	all := spread(&curvature, append(make([]float64, k), f.BetaErrors...), slopes)
	return all[:k], all[k:]
}
