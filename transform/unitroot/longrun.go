package unitroot

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/interp"

	"github.com/vindima/vindima/internal/hypothesis"
	"github.com/vindima/vindima/internal/regress"
)

// longRunVariance weights the autocovariances of e by Bartlett's window (Newey and West 1987).
// A window that nears the length of e gives much the same statistic whatever the data.
func longRunVariance(e []float64, lags int) (float64, error) {
	if 2*lags > len(e) {
		return 0, hypothesis.TooShort(len(e), 2*lags)
	}
	sum := floats.Dot(e, e)
	for j := 1; j <= lags; j++ {
		sum += 2 * (1 - float64(j)/float64(lags+1)) * hypothesis.LagProduct(e, e, j)
	}
	return sum / float64(len(e)), nil
}

// PhillipsPerron corrects the Dickey-Fuller statistics of a regression without lags for
// serial correlation (Hamilton 1994, §17.6). [Automatic] lags are ⌊4(T/100)^¼⌋.
func PhillipsPerron(x []float64, terms Terms, lags int) (tau, alpha Test, err error) {
	s, err := newSample(x, lags)
	if err != nil {
		return tau, alpha, err
	}
	r, err := newModel(s, terms).regress(0)
	if err != nil {
		return tau, alpha, err
	}
	rows, k := len(r.y), len(r.x)
	t := float64(rows)
	if lags == Automatic {
		lags = int(4 * math.Pow(t/100, 0.25))
	}
	lambda2, err := longRunVariance(regress.Residuals(r.x, r.y, r.beta), lags)
	if err != nil {
		return tau, alpha, err
	}
	rss := r.design.SumOfSquares(k)
	gamma0, scale := rss/t, t*r.se[k-1]/math.Sqrt(rss/float64(rows-k)) // scale is Tσ/s
	zTau := math.Sqrt(gamma0/lambda2)*r.ratio(k-1) - (lambda2-gamma0)/math.Sqrt(lambda2)*scale/2
	zAlpha := t*r.beta[k-1] - (lambda2-gamma0)*scale*scale/2
	return Test{"z_tau", terms, lags, rows, zTau, tauP(zTau, terms), tauCritical(terms, rows)},
		Test{"z_alpha", terms, lags, rows, zAlpha, math.NaN(), alphaTables[terms].at(rows)}, nil
}

// KPSS tests the null that x is stationary about a constant or a trend (Kwiatkowski,
// Phillips, Schmidt and Shin 1992). [Automatic] lags are those of Hobijn, Franses and Ooms (2004).
func KPSS(x []float64, terms Terms, lags int) (Test, error) {
	if terms == None {
		return Test{}, errors.New("KPSS needs a constant or a trend")
	}
	s, err := newSample(x, lags)
	if err != nil {
		return Test{}, err
	}
	e, points := s.Values, []float64{0.347, 0.463, 0.574, 0.739} // their table 1
	if terms == Trend {
		e, points = s.Detrended(), []float64{0.119, 0.146, 0.176, 0.216}
	}
	if lags == Automatic {
		lags = bandwidth(e)
	}
	variance, err := longRunVariance(e, lags)
	if err != nil {
		return Test{}, err
	}
	sums, t := floats.CumSum(make([]float64, len(e)), e), float64(len(e))
	eta := floats.Dot(sums, sums) / (t * t * variance)
	var p interp.PiecewiseLinear
	if err := p.Fit(points, []float64{0.10, 0.05, 0.025, 0.01}); err != nil {
		return Test{}, err
	}
	return Test{"kpss", terms, lags, len(e), eta, p.Predict(eta), [3]float64{points[3], points[1], points[0]}}, nil
}

// bandwidth is the rule of Newey and West (1994) for Bartlett's window, from a pilot of T^(2/9) lags.
// It explodes when the pilot variance is near zero, as for an over-differenced series, and at T − 1
// lags the statistic is ½ for any data, which rejects. So it is held to a quarter of the sample.
func bandwidth(e []float64) int {
	t := float64(len(e))
	s0, s1 := floats.Dot(e, e), 0.0
	for j := 1; j <= int(math.Pow(t, 2.0/9)); j++ {
		product := 2 * hypothesis.LagProduct(e, e, j)
		s0, s1 = s0+product, s1+float64(j)*product
	}
	if lags := 1.1447 * math.Cbrt(t*s1*s1/(s0*s0)); lags < t/4 {
		return int(lags)
	}
	return len(e) / 4
}
