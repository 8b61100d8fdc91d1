package evaluate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/vindima/vindima/internal/regress"
)

// bartlett returns Σₜ Σₖ (1 − |k|/(lags+1)) aₜbₜ₋ₖ, the sum behind the estimator of Newey and West (1987).
func bartlett(a, b []float64, lags int) float64 {
	// It is the sum of the products of the moving sums of lags+1 values, which takes one pass however many the lags.
	var sum, movingA, movingB float64
	for t := range len(a) + lags {
		if t < len(a) {
			movingA, movingB = movingA+a[t], movingB+b[t]
		}
		if t > lags {
			movingA, movingB = movingA-a[t-lags-1], movingB-b[t-lags-1]
		}
		sum += movingA * movingB
	}
	return sum / float64(lags+1)
}

// bandwidth returns the lags for n values of which those fewer than h apart overlap. Bartlett
// weights discount the very autocovariances that an overlap makes, so it reaches well past them.
func bandwidth(n, h int) int {
	return min(n-1, max(int(math.Ceil(1.3*math.Sqrt(float64(n)))), 3*h)-1)
}

// A Finding is a test with the estimate that it is about. What does not apply is NaN.
type Finding struct {
	Test
	Estimate, StdError float64
	// AsymptoticP is the chi-square p-value that other programs give a test with HAC errors.
	AsymptoticP float64
	Lags        int
}

func finding(t Test, estimate float64, lags int) Finding {
	return Finding{t, estimate, math.NaN(), math.NaN(), lags}
}

// wald tests q restrictions from n values. With forty errors the chi-square limit rejects a true
// hypothesis two to five times too often, so P is from the F approximation to the fixed-bandwidth
// limit (Sun 2014), which allows for the bias and the variance of the Bartlett estimator.
// It also allows for the degrees of freedom that a fitted slope takes from the residuals: lost.
func wald(statistic float64, q, n, lags, lost int) Finding {
	b, restrictions := float64(lags+1)/float64(n), float64(q)
	bias := b * (1 + (restrictions-1)*2/3)
	f := distuv.F{D1: restrictions, D2: max(math.Ceil(1.5/b), restrictions) - restrictions + 1}
	corrected := statistic / restrictions * float64(n-lost) / float64(n) / ((math.Exp(bias) + 1 + bias) / 2)
	out := finding(Test{Statistic: statistic, P: f.Survival(corrected)}, math.NaN(), lags)
	out.AsymptoticP = distuv.ChiSquared{K: restrictions}.Survival(statistic)
	return out
}

// zeroTest is the two-sided t test of an estimate whose error is the sum of the influences, in the given units.
func zeroTest(estimate float64, influences []float64, lags, lost int, units float64) Finding {
	se := math.Sqrt(bartlett(influences, influences, lags))
	f := wald(estimate/se*estimate/se, 1, len(influences), lags, lost)
	f.Statistic, f.Estimate, f.StdError = estimate/se, estimate*units, se*units
	return f
}

// inUnits returns x over its largest value, and that value.
func inUnits(x []float64) ([]float64, float64) {
	x, units := slices.Clone(x), largest(x)
	if units > 0 {
		for t := range x {
			x[t] /= units
		}
	}
	return x, units
}

// meanOf tests that x has mean zero.
func meanOf(x []float64, h, lags int) Finding {
	if len(x) < fewest(h) {
		return finding(tooFew(h), math.NaN(), 0)
	}
	x, units := inUnits(x)
	d, mean, varies := centred(x)
	if !varies {
		return finding(untested("needs values that vary"), mean*units, 0)
	}
	floats.Scale(1/float64(len(d)), d)
	return zeroTest(mean, d, lags, 0, units)
}

// A line is y = a + bx + u by least squares, with the tests that a, b and both are zero.
type line struct{ intercept, slope, both Finding }

func fitLine(y, x []float64, h, lags int) line {
	none := func(t Test) line { f := finding(t, math.NaN(), 0); return line{f, f, f} }
	if len(y) < fewest(h) {
		return none(tooFew(h))
	}
	y, yUnits := inUnits(y)
	x, xUnits := inUnits(x)
	x, xMean, varies := centred(x)
	ols, err := regress.Factor([][]float64{slices.Repeat([]float64{1}, len(x)), x}, [][]float64{y}).Fit(2)
	if !varies || err != nil {
		return none(untested("needs a regressor that varies"))
	}
	mean, slope, n, xx := ols.Coefficients[0][0], ols.Coefficients[0][1], float64(len(x)), floats.Dot(x, x)
	onMean, onSlope, onIntercept := make([]float64, len(x)), make([]float64, len(x)), make([]float64, len(x))
	for t := range x {
		u := y[t] - mean - slope*x[t]
		onMean[t], onSlope[t] = u/n, u*x[t]/xx
		onIntercept[t] = onMean[t] - xMean*onSlope[t]
	}
	// The mean and the slope are both zero exactly when a and b are, and their covariance is the better conditioned.
	mm, ms, ss := bartlett(onMean, onMean, lags), bartlett(onMean, onSlope, lags), bartlett(onSlope, onSlope, lags)
	if !(n*largest(onMean) > rounding && mm*ss-ms*ms > rounding*mm*ss) {
		return none(untested("needs a fit that is not exact"))
	}
	lost := min(2*h, len(x)/2) // two coefficients, where it takes h values to make an independent one
	return line{
		zeroTest(mean-slope*xMean, onIntercept, lags, lost, yUnits),
		zeroTest(slope, onSlope, lags, lost, yUnits/xUnits),
		wald((mean*mean*ss-2*mean*slope*ms+slope*slope*mm)/(mm*ss-ms*ms), 2, len(x), lags, lost),
	}
}

// mincerZarnowitz regresses outturns on forecasts, and tests for an intercept of 0 and a slope of 1.
func mincerZarnowitz(errs, forecasts []float64, h, lags int) line {
	l := fitLine(errs, forecasts, h, lags)
	l.slope.Estimate++
	return l
}
