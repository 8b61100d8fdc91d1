package arima

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vindima/vindima/internal/hypothesis"
)

// startRadius keeps a start off the unit circle. A moving average's likelihood is
// symmetric about it, so a climb that began there would find no slope.
const startRadius = 0.98

// start returns the estimates of Hannan and Rissanen (1982): a regression of the
// noise on its own past and on past innovations, which a long autoregression
// supplies. The products of regular and seasonal coefficients are left out.
func (l *likelihood) start() ([]float64, error) {
	o := l.spec.Order
	c := make([]float64, o.size())
	if _, err := l.evaluate(c); err != nil || len(c) == 0 {
		return c, err
	}
	w := l.noise(nil)
	a, lagged := slices.Clone(w), make([]float64, len(w))
	if o.Q+o.SQ > 0 {
		multiply(a, yuleWalker(w, min(max(8, 2*o.memory()), len(w)/3)), 1)
		floats.Scale(-1, a)
	}
	l.basis.Reset(len(w))
	for i, count := range []int{o.P, o.SP, o.Q, o.SQ} {
		source, step := [...][]float64{w, w, a, a}[i], [...]int{1, o.Period}[i%2]
		for lag := step; lag <= count*step; lag += step {
			clear(lagged[:lag])
			copy(lagged[lag:], source)
			if !l.basis.Add(lagged) {
				return c, nil
			}
		}
	}
	l.basis.Remove(w, c)
	l.basis.Solve(c)
	ar, seasonalAR, ma, seasonalMA := o.Split(c)
	for _, factor := range [][]float64{ar, seasonalAR, ma, seasonalMA} {
		shrink(factor, 0.95)
	}
	return c, nil
}

// yuleWalker fits an autoregression by Durbin's (1960) recursion.
func yuleWalker(w []float64, order int) []float64 {
	gamma := autocovariances(w, order)
	c, variance := make([]float64, order), gamma[0]
	for k := range order {
		kappa := gamma[k+1]
		for j := range k {
			kappa -= c[j] * gamma[k-j]
		}
		if kappa /= variance; !(math.Abs(kappa) < 1) {
			break
		}
		for i, j := 0, k-1; i <= j; i, j = i+1, j-1 {
			c[i], c[j] = c[i]-kappa*c[j], c[j]-kappa*c[i]
		}
		c[k], variance = kappa, variance*(1-kappa*kappa)
	}
	return c
}

// autocovariances returns Σ xₜxₜ₋ₖ for k from 0 to lags.
func autocovariances(x []float64, lags int) []float64 {
	gamma := make([]float64, lags+1)
	for k := range gamma {
		gamma[k] = hypothesis.LagProduct(x, x, k)
	}
	return gamma
}

// resume returns a start from the coefficients of a model of the same order.
func resume(o Order, from []float64) []float64 {
	c := slices.Clone(from)
	_, _, ma, seasonalMA := o.Split(c)
	shrink(ma, startRadius)
	shrink(seasonalMA, startRadius)
	return c
}
