package arima

import (
	"math"
	"slices"
)

// A Fit is a model with its coefficients.
type Fit struct {
	Spec
	ARMA []float64 // see [Order.Split]
	// Beta are the regression's coefficients, and BetaErrors their standard errors given ARMA.
	Beta, BetaErrors []float64
	Variance         float64 // of the innovations, with divisor N
	LogLik           float64
	N                int // the values observed, less those that differencing takes
	Converged        bool

	y []float64
}

// Estimate fits a model by maximum likelihood.
func Estimate(y []float64, spec Spec) (Fit, error) {
	l := newLikelihood(y)
	fit, err := l.estimate(spec, nil, rough)
	if err != nil {
		return Fit{}, err
	}
	return l.finish(fit)
}

// Evaluate fits only the regression and the variance, at the given ARMA coefficients.
func Evaluate(y []float64, spec Spec, arma []float64) (Fit, error) {
	l := newLikelihood(y)
	if err := l.load(spec); err != nil {
		return Fit{}, err
	}
	arma = slices.Clone(arma)
	logLik, err := l.evaluate(arma)
	if err != nil {
		return Fit{}, err
	}
	return l.result(arma, logLik, true), nil
}

// estimate climbs from c, which it takes over, or from Hannan and Rissanen's estimates if c is nil.
func (l *likelihood) estimate(spec Spec, c []float64, tolerance float64) (Fit, error) {
	err := l.load(spec)
	if err == nil && c == nil {
		c, err = l.start()
	}
	if err != nil {
		return Fit{}, err
	}
	logLik, converged, err := l.maximise(c, tolerance)
	if err != nil {
		return Fit{}, err
	}
	return l.result(c, logLik, converged), nil
}

// refit roughly fits a variant of a model, from that model's coefficients if the orders agree.
func (l *likelihood) refit(spec Spec, from Fit) (Fit, error) {
	if spec.Order != from.Order {
		return l.estimate(spec, nil, rough)
	}
	return l.estimate(spec, resume(spec.Order, from.ARMA), rough)
}

// finish converges fully. A moving average's likelihood may have several peaks,
// so a second climb begins near white noise, and is taken if it ends clearly higher.
func (l *likelihood) finish(fit Fit) (Fit, error) {
	o := fit.Order
	fit, err := l.estimate(fit.Spec, resume(o, fit.ARMA), tight)
	if err != nil || o.Q+o.SQ == 0 {
		return fit, err
	}
	c := make([]float64, o.size())
	_, _, ma, seasonalMA := o.Split(c)
	for _, factor := range [][]float64{ma, seasonalMA} {
		if len(factor) > 0 {
			factor[0] = 0.1
		}
	}
	if other, err := l.estimate(fit.Spec, c, rough); err == nil && other.LogLik > fit.LogLik+rough {
		return l.estimate(fit.Spec, other.ARMA, tight)
	}
	return fit, nil
}

// result describes the model as last evaluated.
func (l *likelihood) result(c []float64, logLik float64, converged bool) Fit {
	gaps := len(l.missing)
	fit := Fit{
		Spec: l.spec, ARMA: c, Beta: slices.Clone(l.beta[gaps:]), BetaErrors: make([]float64, len(l.regressors)),
		Variance: l.variance(), LogLik: logLik, N: l.effective(), Converged: converged, y: l.observed,
	}
	for j := gaps; j < len(l.beta); j++ {
		l.betaShock(l.projection, j, 1)
		for i, v := range l.projection[gaps:] {
			fit.BetaErrors[i] += v * v
		}
	}
	for i, v := range fit.BetaErrors {
		fit.BetaErrors[i] = math.Sqrt(v * fit.Variance)
	}
	return fit
}

// likelihood returns the likelihood, evaluated at the fit.
func (f Fit) likelihood() *likelihood {
	l := newLikelihood(f.y)
	l.restore(f)
	return l
}

// restore evaluates the likelihood at a fit of the same series, which has succeeded before.
func (l *likelihood) restore(f Fit) {
	err := l.load(f.Spec)
	if err == nil {
		_, err = l.evaluate(f.ARMA)
	}
	if err != nil {
		panic("arima: a fit cannot be evaluated again: " + err.Error())
	}
}

// Parameters counts the coefficients and the variance.
func (f Fit) Parameters() int { return len(f.ARMA) + len(f.Beta) + 1 }

// AICC is Akaike's criterion as corrected by Hurvich and Tsai (1989). Like BIC, it
// compares only models of the same series with the same differences.
func (f Fit) AICC() float64 {
	k, n := float64(f.Parameters()), float64(f.N)
	return -2*f.LogLik + 2*k*n/(n-k-1)
}

// BIC is Schwarz's criterion.
func (f Fit) BIC() float64 { return -2*f.LogLik + float64(f.Parameters())*math.Log(float64(f.N)) }

// tValue returns the size of the j-th regression coefficient in standard errors.
func (f Fit) tValue(j int) float64 { return math.Abs(f.Beta[j]) / f.BetaErrors[j] }

// Filled returns the series with each missing value at its expectation given the others.
func (f Fit) Filled() []float64 { return f.likelihood().filled() }

func (l *likelihood) filled() []float64 {
	y := slices.Clone(l.y)
	for j, t := range l.missing {
		y[t] -= l.beta[j]
	}
	return y
}

// TermBeta returns the coefficients of the i-th term.
func (f Fit) TermBeta(i int) []float64 {
	from := 0
	if f.Constant {
		from++
	}
	for _, term := range f.Terms[:i] {
		from += len(term.Regressors)
	}
	return f.Beta[from:][:len(f.Terms[i].Regressors)]
}

// OutlierBeta returns the outliers' coefficients.
func (f Fit) OutlierBeta() []float64 { return f.Beta[len(f.Beta)-len(f.Outliers):] }

// Drift returns n values of the constant's effect on y, a power of time.
func (f Fit) Drift(n int) []float64 {
	x := make([]float64, n)
	if f.Constant {
		addScaled(x, f.Beta[0], f.Order.drift(n))
	}
	return x
}

// subtract takes from y the known effects, and those of the regressors from the j-th on.
func (f Fit) subtract(y []float64, j int) []float64 {
	f.addKnown(y, -1, 0)
	for i, x := range f.Regressors(len(y))[j:] {
		addScaled(y, -f.Beta[j+i], x.Values)
	}
	return y
}
