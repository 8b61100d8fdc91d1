package seats

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// A component x has unit(B) ar(B) x equal to a moving average with the autocovariances
// ma, in units of the series' innovation variance. Estimation needs no more than those,
// so they are never factored, which is ill-conditioned at the zero that every canonical spectrum has.
type component struct {
	unit, ar polynomial // the factors with roots on the unit circle, and outside it
	ma       spectrum
}

func (c component) denominator() polynomial { return c.unit.times(c.ar) }

// A decomposition is the model of a series as a sum of independent components.
type decomposition struct {
	total                       component
	trend, seasonal, transitory component
	irregular                   float64 // the variance of the white noise
	added                       float64 // the variance added to the model to make it admissible
}

const (
	// mostAdded bounds the noise that may be added to a model, and negligible is a variance that is rounding error.
	mostAdded  = 1
	negligible = 1e-9
)

// canonical gives each component its partial fraction of the pseudo-spectrum, and moves
// all the white noise that each holds, which is its minimum, to the irregular.
func canonical(m Model) (*decomposition, error) {
	d, err := allocate(m)
	if err != nil {
		return nil, err
	}
	d.total = component{
		unit: d.trend.unit.times(d.seasonal.unit),
		ar:   lags(m.AR, 1).times(lags(m.SeasonalAR, m.Period)),
		ma:   lags(m.MA, 1).times(lags(m.SeasonalMA, m.Period)).squared(),
	}
	if err := d.partialFractions(); err != nil {
		return nil, err
	}
	for _, c := range []*component{&d.trend, &d.seasonal, &d.transitory} {
		noise := c.minimum(floats.Norm(d.total.ma, 1))
		c.ma = c.ma.plus(-noise, c.denominator().squared())
		d.irregular += noise
	}
	if !(d.irregular >= -mostAdded) {
		return nil, fmt.Errorf("%w: the irregular would have %.3g times the innovation variance", ErrInadmissible, d.irregular)
	}
	if d.irregular < -negligible {
		d.added, d.irregular = -d.irregular, 0
		d.total.ma = d.total.ma.plus(d.added, d.total.denominator().squared())
	}
	return d, nil
}

// partialFractions finds the numerators by matching the coefficients of N = Σᵢ Nᵢ Πⱼ≠ᵢ Dⱼ.
// The trend's and the seasonal's fractions are proper, and the transitory's takes the quotient.
func (d *decomposition) partialFractions() error {
	trend, seasonal, transitory := d.trend.denominator(), d.seasonal.denominator(), d.transitory.denominator()
	n := max(len(d.total.ma), len(d.total.denominator()))
	parts := []struct {
		*component
		terms  int
		others polynomial
	}{
		{&d.trend, trend.degree(), seasonal.times(transitory)},
		{&d.seasonal, seasonal.degree(), trend.times(transitory)},
		{&d.transitory, n - trend.degree() - seasonal.degree(), trend.times(seasonal)},
	}
	system, column := mat.NewDense(n, n, nil), 0
	for _, part := range parts {
		others := part.others.squared()
		for k := range part.terms {
			for row, v := range append(make(spectrum, k), 1).times(others) {
				system.Set(row, column, v)
			}
			column++
		}
	}
	solution, ok := solve(system, d.total.ma)
	if !ok {
		return fmt.Errorf("%w: two components have all but the same root", ErrUnstable)
	}
	for _, part := range parts {
		part.ma, solution = spectrum{0}.plus(1, solution[:part.terms]), solution[part.terms:]
	}
	return nil
}

// solve takes a right-hand side without its trailing zeros.
func solve(a *mat.Dense, b []float64) (x []float64, ok bool) {
	n, _ := a.Dims()
	x = make([]float64, n)
	copy(x, b)
	v := mat.NewVecDense(n, x)
	return x, v.SolveVec(a, v) == nil
}

// minimum returns the least value of the component's pseudo-spectrum. The model's own numerator has the given size.
func (c component) minimum(size float64) float64 {
	denominator := c.denominator()
	if len(denominator) == 1 && len(c.ma) == 1 {
		return c.ma[0]
	}
	// Where an MA root cancels a unit root the numerator is zero, and were rounding
	// to make it negative the pole would be the minimum. The margin keeps it positive.
	margin := 1e-13 * size
	at := func(frequency float64) float64 {
		sin, cos := math.Sincos(frequency)
		return (c.ma.at(cos) + margin) / denominator.gain(complex(cos, sin))
	}
	// The grid avoids the poles, and overlaps 0 and π, about which a spectrum is symmetric.
	const points = 360
	const step = math.Pi / points
	least, before, here := math.Inf(1), math.Inf(1), at(step/2)
	for i := range points {
		frequency, after := (float64(i)+0.5)*step, math.Inf(1)
		if i+1 < points {
			after = at(frequency + step)
		}
		if here < before && here <= after {
			least = min(least, here, goldenSection(at, frequency-step, frequency+step))
		}
		before, here = here, after
	}
	return least
}

// goldenSection returns the least value of a function with one minimum between a and b.
// The error of the value is the square of that of its place, so a place to 1e-8 is enough.
func goldenSection(f func(float64) float64, a, b float64) float64 {
	x := b - (b-a)/math.Phi
	least := f(x)
	for math.Abs(b-a) > 1e-8 {
		next := x + (b-x)/(math.Phi*math.Phi)
		if v := f(next); v < least {
			a, x, least = x, next, v
		} else {
			a, b = next, a
		}
	}
	return least
}
