package arima

import (
	"math"
	"slices"

	"github.com/vindima/vindima/internal/hypothesis"
)

// Residuals returns one for each differenced value. They are those that
// X-13ARIMA-SEATS tests, and with no autoregression the innovations' expectations given the data.
func (f Fit) Residuals() []float64 {
	l := f.likelihood()
	residuals, _ := l.conditionalResiduals(f.ARMA, l.noise(nil))
	if residuals == nil {
		residuals = l.residuals
	}
	return residuals[len(residuals)-l.n:]
}

// LjungBox tests the residuals' autocorrelations over two years, or 16 lags if that is more.
func (f Fit) LjungBox() (hypothesis.Result, error) {
	return hypothesis.LjungBox(f.Residuals(), max(2*f.Order.Period, 16), len(f.ARMA))
}

// conditionalResiduals returns those of the first p values of w given φ(B)w, and those
// of φ(B)w as a pure moving average, and the root of det Σ that scales them to the
// likelihood. The residuals are nil if the sample is too short for them.
func (l *likelihood) conditionalResiduals(c, w []float64) (residuals []float64, scale float64) {
	o, f := l.spec.Order, &l.filter
	p, pure := o.P+o.SP*o.Period, Order{Q: o.Q, SQ: o.SQ, Period: o.Period}
	if l.n-p <= pure.memory() || !f.set(o, c, l.n) {
		return nil, 0
	}
	// The first p values move w along the solutions of φ(B)w = 0, so the part of w's
	// residuals that those solutions explain is theirs.
	whitened, residuals := make([]float64, f.m+l.n), make([]float64, l.n+pure.memory())
	l.basis.Reset(len(whitened))
	for t := p - 1; t >= 0; t-- {
		solution := make([]float64, l.n)
		solution[t] = 1
		f.timesAR(solution[:p])
		f.overAR(solution)
		if f.whiten(whitened, solution); !l.basis.Add(whitened) {
			return nil, 0
		}
	}
	f.whiten(whitened, w)
	l.basis.Remove(whitened, residuals)
	z, scale := slices.Clone(w), math.Exp(f.logDet/float64(2*l.n))
	f.timesAR(z)
	if !f.set(pure, c[o.P+o.SP:], l.n-p) {
		return nil, 0
	}
	f.whiten(residuals[p:], z[p:])
	// Both kinds of start come latest first.
	slices.Reverse(residuals[:p])
	slices.Reverse(residuals[p:][:f.m])
	return residuals, scale
}
