package x11

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// QS is Maravall's test for seasonality: a Ljung-Box statistic on the positive
// autocorrelations at one and two years, on χ²(2).
//
// With differences = 0, x is taken as it is and about zero, as suits residuals or an
// irregular less its centre. A series in levels is differenced once or twice: X-13 uses its
// model's d + D, held to that range, or once if it has no model. Once becomes twice if the
// differences are still persistent, since a trend would pass for seasonality.
func QS(x []float64, period, differences int) (Test, error) {
	differences = min(differences, 2)
	if needed := 2*period + 3; len(x) < needed {
		return Test{}, fmt.Errorf("%w: it has %d values, and the QS test needs %d", ErrTooShort, len(x), needed)
	}
	if err := finite(x); err != nil {
		return Test{}, err
	}
	noise := rounding * largest(x)
	x = slices.Clone(x)
	for range differences {
		x = difference(x, 1)
	}
	if differences > 0 {
		floats.AddConst(-mean(x), x)
	}
	if largest(x) <= noise {
		return Test{}, fmt.Errorf("%w, so it has no autocorrelations to test", ErrNoVariation)
	}
	if differences == 1 && persistent(x, period) {
		x = difference(x, 1)
		// X-13 leaves the mean in. If that is all there is, it would read as seasonality.
		if largest(difference(x, 1)) <= noise {
			return Test{}, fmt.Errorf("%w in its changes, so it has no autocorrelations to test", ErrNoVariation)
		}
	}
	n, qs := float64(len(x)), 0.0
	for _, lag := range []int{period, 2 * period} {
		r := autocorrelation(x, lag)
		if r <= 0 {
			break
		}
		qs += n * (n + 2) * r * r / (n - float64(lag))
	}
	return Test{qs, distuv.ChiSquared{K: 2}.Survival(qs)}, nil
}

// persistent reports whether the first four autocorrelations and that at one year are all positive; for quarters, above 0.2.
func persistent(x []float64, period int) bool {
	least := 0.0
	if period <= 4 {
		least = 0.2
	}
	return !slices.ContainsFunc([]int{1, 2, 3, 4, period}, func(lag int) bool { return autocorrelation(x, lag) <= least })
}

func autocorrelation(x []float64, lag int) float64 {
	return floats.Dot(x[lag:], x[:len(x)-lag]) / floats.Dot(x, x)
}
