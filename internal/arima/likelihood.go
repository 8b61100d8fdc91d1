package arima

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vindima/vindima/internal/regress"
)

// rounding is the share of a series' size below which a residual, or what
// differencing leaves of a regressor, is taken for rounding error.
const rounding = 1e-12

// mostMissing bounds the time of a fit, which grows with the square of their number.
const mostMissing = 200

// A likelihood evaluates models of one series, in memory that it reuses.
//
// A missing value gets a stand-in and a dummy regressor. With the dummies'
// determinant added, that is the exact likelihood of the values observed (Gómez,
// Maravall and Peña 1999), and a dummy's coefficient is the stand-in's error.
type likelihood struct {
	observed []float64 // NaN where missing
	y        []float64 // with stand-ins
	missing  []int
	size     float64 // of the largest value

	spec       Spec
	regressors []Regressor
	n          int       // the length of the differenced series
	data       []float64 // differenced: y, the dummies, then the regressors
	optimiser  optimiser

	// What the last call of evaluate left.
	filter    filter
	basis     regress.Basis // of the whitened dummies and regressors
	beta      []float64     // their coefficients
	residuals []float64
	logDet    float64

	level, projection []float64
}

func newLikelihood(y []float64) *likelihood {
	l := &likelihood{observed: slices.Clone(y), y: slices.Clone(y)}
	last := 0.0
	if first := slices.IndexFunc(y, func(v float64) bool { return !math.IsNaN(v) }); first >= 0 {
		last = y[first]
	}
	for t, v := range y {
		if math.IsNaN(v) {
			l.y[t], l.missing = last, append(l.missing, t)
		}
		last = l.y[t]
		l.size = max(l.size, math.Abs(last))
	}
	return l
}

// effective is the number of values that the likelihood is of.
func (l *likelihood) effective() int { return l.n - len(l.missing) }

func (l *likelihood) column(j int) []float64 { return l.data[j*l.n : (j+1)*l.n] }

// load readies the likelihood for a model.
func (l *likelihood) load(spec Spec) error {
	o := spec.Order
	l.spec, l.regressors, l.n = spec, spec.Regressors(len(l.y)), len(l.y)-o.Lost()
	if most := min(len(l.y)/3, mostMissing); len(l.missing) > most {
		return fmt.Errorf("%w: there are %d, and at most %d can be estimated", ErrGaps, len(l.missing), most)
	}
	if l.size > 1e100 || l.size < 1e-100 && l.size > 0 {
		return errRange
	}
	// The corrected AIC needs two values more than there are parameters, the variance included.
	if needed := max(o.memory()+1, o.size()+len(l.regressors)+3); l.effective() < needed {
		return fmt.Errorf("%w: %s with %d regressors needs %d and there are %d",
			ErrTooShort, o, len(l.regressors), needed+o.Lost(), len(l.y)-len(l.missing))
	}
	l.data, l.level = l.data[:0], append(l.level[:0], l.y...)
	spec.addKnown(l.level, -1, 0)
	l.push()
	for _, t := range l.missing {
		clear(l.level)
		l.level[t] = 1
		l.push()
	}
	for _, x := range l.regressors {
		copy(l.level, x.Values[:len(l.y)])
		before := floats.Dot(l.level, l.level)
		if w := l.push(); !(floats.Dot(w, w) > rounding*rounding*before) {
			return singular(x)
		}
	}
	return nil
}

// push appends the differences of l.level to the data, and returns them.
func (l *likelihood) push() []float64 {
	l.spec.Order.difference(l.level)
	w := l.level[l.spec.Order.Lost():]
	l.data = append(l.data, w...)
	return w
}

func singular(x Regressor) error {
	return fmt.Errorf("%w: once differenced, %s is zero or a combination of other regressors", ErrSingular, x.Name)
}

// project whitens w at the ARMA coefficients c, and leaves in residuals what the
// dummies and the first k regressors do not explain.
func (l *likelihood) project(residuals, c, w []float64, k int) error {
	if !l.filter.set(l.spec.Order, c, l.n) {
		return errNotStationary
	}
	l.basis.Reset(len(residuals))
	l.logDet = l.filter.logDet
	for j := range len(l.missing) + k {
		l.filter.whiten(residuals, l.column(1+j))
		switch added, dummy := l.basis.Add(residuals), j < len(l.missing); {
		case !added && dummy:
			return fmt.Errorf("%w: some cannot be estimated, as when a season has no value at all", ErrGaps)
		case !added:
			return singular(l.regressors[j-len(l.missing)])
		case dummy:
			l.logDet += 2 * math.Log(l.basis.Pivot(j))
		}
	}
	l.filter.whiten(residuals, w)
	l.projection = sized(l.projection, l.basis.Len())
	l.basis.Remove(residuals, l.projection)
	return nil
}

// evaluate returns the log-likelihood at the ARMA coefficients c, with β at its
// generalised least-squares value and the variance at its maximum.
func (l *likelihood) evaluate(c []float64) (float64, error) {
	l.residuals = sized(l.residuals, l.spec.Order.memory()+l.n)
	if err := l.project(l.residuals, c, l.column(0), len(l.regressors)); err != nil {
		return 0, err
	}
	l.beta = append(l.beta[:0], l.projection...)
	l.basis.Solve(l.beta)
	variance := l.variance()
	if !(math.Sqrt(variance) > rounding*l.size) {
		return 0, ErrExact
	}
	return -(float64(l.effective())*(math.Log(2*math.Pi*variance)+1) + l.logDet) / 2, nil
}

func (l *likelihood) variance() float64 {
	return floats.Dot(l.residuals, l.residuals) / float64(l.effective())
}

// noise writes to w the differenced series less the effects of the dummies and regressors.
func (l *likelihood) noise(w []float64) []float64 {
	w = append(w[:0], l.column(0)...)
	for j, b := range l.beta {
		floats.AddScaled(w, -b, l.column(1+j))
	}
	return w
}

// betaShock writes to b the j-th of the vectors whose outer products add up to the
// covariance of l.beta. Those of the dummies come first, and move no regressor's coefficient.
func (l *likelihood) betaShock(b []float64, j int, sd float64) {
	clear(b)
	b[j] = sd
	l.basis.Solve(b)
}
