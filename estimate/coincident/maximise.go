package coincident

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vindima/vindima/internal/statespace"
)

// A likelihood is that of one sample and one pair of orders.
type likelihood struct {
	*sample
	*parameters
	form   form
	filter statespace.Filter
	score  statespace.Score

	point []float64 // where the filter last ran
	value float64
}

func newLikelihood(s *sample, o orders) *likelihood {
	return &likelihood{sample: s, parameters: newParameters(o, len(s.members)), form: quickest(s, o)}
}

// evaluate returns the log-likelihood, or −Inf where the filter fails.
func (l *likelihood) evaluate(x []float64) float64 {
	if !slices.Equal(x, l.point) {
		l.point = append(l.point[:0], x...)
		l.set(x)
		var err error
		if l.value, err = l.filter.Run(l.form.fill(l.parameters)); err != nil {
			l.value = math.Inf(-1)
		}
	}
	return l.value
}

// slope writes the gradient, which is NaN where the filter fails.
func (l *likelihood) slope(dst, x []float64) {
	if math.IsInf(l.evaluate(x), 0) {
		floats.AddConst(math.NaN(), dst)
		return
	}
	l.set(x)
	l.filter.Score(&l.score)
	l.form.pull(l.parameters, &l.score)
	l.gradient(dst, x)
}

// A fit is the best of several climbs.
type fit struct {
	*sample
	orders
	peak
	starts, agreeing int
}

// samePeak is the gap in log-likelihood under which two climbs have found one maximum.
const samePeak = 1e-2

// maximise climbs from each start.
func maximise(ctx context.Context, s *sample, o orders, starts [][]float64) (fit, error) {
	l, best := newLikelihood(s, o), fit{sample: s, orders: o, peak: peak{logLik: math.Inf(-1)}, starts: len(starts)}
	for _, start := range starts {
		top := l.climb(ctx, start, rough, best.logLik)
		if err := ctx.Err(); err != nil {
			return best, err
		}
		switch {
		case top.logLik > best.logLik+samePeak:
			best.peak, best.agreeing = top, 1
		case top.logLik > best.logLik-samePeak:
			if best.agreeing++; top.converged() && !best.converged() {
				best.peak = top
			}
		}
	}
	if best.x == nil {
		return best, errors.New("no start gives a finite likelihood; check that the variables are stationary")
	}
	return best, nil
}

// polish climbs the last of the way.
func (f *fit) polish(ctx context.Context) {
	if top := newLikelihood(f.sample, f.orders).climb(ctx, f.x, tight, math.Inf(-1)); top.converged() || !f.converged() {
		top.iterations += f.iterations
		f.peak = top
	}
}

// flip changes the factor's sign, which the likelihood cannot tell.
func (f *fit) flip() {
	f.x = slices.Clone(f.x)
	for i := range f.members {
		f.of(f.x, i)[0] *= -1
	}
}

// widen returns the same model as a point of one with no fewer lags.
func (f fit) widen(o orders) []float64 {
	x := make([]float64, o.size(len(f.members)))
	copy(x, f.x[:f.factor])
	for i := range f.members {
		copy(o.of(x, i), f.of(f.x, i))
	}
	return x
}
