package unitroot

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/vindima/vindima/internal/hypothesis"
)

// tauP is the asymptotic p-value of MacKinnon (1994): Φ of a quadratic in the lower tail
// and of a cubic above it. Each is followed only as far as its turning point.
func tauP(tau float64, terms Terms) float64 {
	c := [...]struct {
		least, split, most float64
		small, large       []float64
	}{
		{-19.04, -1.04, math.Inf(1), []float64{0.6344, 1.2378, 0.032496}, []float64{0.4797, 0.93557, -0.06999, 0.033066}},
		{-18.83, -1.61, 2.74, []float64{2.1659, 1.4412, 0.038269}, []float64{1.7339, 0.93202, -0.12745, -0.010368}},
		{-16.18, -2.89, 0.70, []float64{3.2512, 1.6047, 0.049588}, []float64{2.5261, 0.61654, -0.37956, -0.060285}},
	}[terms]
	switch {
	case tau < c.least:
		return 0
	case tau <= c.split:
		return distuv.UnitNormal.CDF(hypothesis.Polynomial(tau, c.small...))
	case tau <= c.most:
		return distuv.UnitNormal.CDF(hypothesis.Polynomial(tau, c.large...))
	}
	return 1
}

// tauCritical evaluates the response surfaces of MacKinnon (2010), which are cubics in 1/T.
func tauCritical(terms Terms, rows int) (critical [3]float64) {
	for level, c := range [...][3][4]float64{
		{{-2.56574, -2.2358, -3.627, 0}, {-1.94100, -0.2686, -3.365, 31.223}, {-1.61682, 0.2656, -2.714, 25.364}},
		{{-3.43035, -6.5393, -16.786, -79.433}, {-2.86154, -2.8903, -4.234, -40.040}, {-2.56677, -1.5384, -2.809, 0}},
		{{-3.95877, -9.0531, -28.428, -134.155}, {-3.41049, -4.3904, -9.036, -45.374}, {-3.12705, -2.5856, -3.925, -22.380}},
	}[terms] {
		critical[level] = hypothesis.Polynomial(1/float64(rows), c[:]...)
	}
	return critical
}

// A table has the critical values at 1%, 5% and 10% for T = 25, 50, 100, 250, 500 and ∞.
type table [6][3]float64

// From Dickey and Fuller (1981, tables IV to VI).
var tables = map[string]table{
	"phi1": {{7.88, 5.18, 4.12}, {7.06, 4.86, 3.94}, {6.70, 4.71, 3.86}, {6.52, 4.63, 3.81}, {6.47, 4.61, 3.79}, {6.43, 4.59, 3.78}},
	"phi2": {{8.21, 5.68, 4.67}, {7.02, 5.13, 4.31}, {6.50, 4.88, 4.16}, {6.22, 4.75, 4.07}, {6.15, 4.71, 4.05}, {6.09, 4.68, 4.03}},
	"phi3": {{10.61, 7.24, 5.91}, {9.31, 6.73, 5.61}, {8.73, 6.49, 5.47}, {8.43, 6.34, 5.39}, {8.34, 6.30, 5.36}, {8.27, 6.25, 5.34}},
}

// By terms, for T(ρ − 1), from Fuller (1976, table 8.5.1).
var alphaTables = [...]table{
	{{-11.9, -7.3, -5.3}, {-12.9, -7.7, -5.5}, {-13.3, -7.9, -5.6}, {-13.6, -8.0, -5.7}, {-13.7, -8.0, -5.7}, {-13.8, -8.1, -5.7}},
	{{-17.2, -12.5, -10.2}, {-18.9, -13.3, -10.7}, {-19.8, -13.7, -11.0}, {-20.3, -14.0, -11.2}, {-20.5, -14.0, -11.2}, {-20.7, -14.1, -11.3}},
	{{-22.5, -17.9, -15.6}, {-25.7, -19.8, -16.8}, {-27.4, -20.7, -17.5}, {-28.4, -21.3, -18.0}, {-28.9, -21.5, -18.1}, {-29.5, -21.8, -18.3}},
}

// at interpolates in 1/T, and below 25 rows continues the first line.
func (t table) at(rows int) (critical [3]float64) {
	knots, u := [...]float64{1. / 25, 1. / 50, 1. / 100, 1. / 250, 1. / 500, 0}, 1/float64(rows)
	i := 0
	for u < knots[i+1] {
		i++
	}
	for level := range critical {
		critical[level] = t[i][level] + (t[i+1][level]-t[i][level])*(u-knots[i])/(knots[i+1]-knots[i])
	}
	return critical
}
