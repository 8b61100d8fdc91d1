package arima

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A Forecast is jointly normal: Mean plus each shock times an independent standard
// normal. The coefficients are taken as known.
type Forecast struct {
	Mean []float64
	// Shocks are those of each innovation to come, the first being σ times the ψ weights;
	// then those of what a finite sample leaves unknown: its start and its missing values.
	Shocks [][]float64
}

// Forecast looks h periods ahead. The terms must have values for them.
func (f Fit) Forecast(h int) Forecast {
	l, n, sd := f.likelihood(), len(f.y), math.Sqrt(f.Variance)
	out := Forecast{Mean: l.extend(f.subtract(l.filled(), 0), h)[n:]}
	f.addKnown(out.Mean, 1, n)
	for j, x := range f.Regressors(n + h) {
		addScaled(out.Mean, f.Beta[j], x.Values[n:n+h])
	}
	if h == 0 {
		return out
	}

	psi := make([]float64, h)
	psi[0] = sd
	l.filter.timesMA(psi)
	l.filter.overAR(psi)
	f.Order.integrate(psi)
	for date := range h {
		out.Shocks = append(out.Shocks, append(make([]float64, date, h), psi[:h-date]...))
	}

	start := make([]float64, l.filter.m)
	for j := range start {
		l.filter.d.shock(start, j)
		floats.Scale(sd, start)
		out.Shocks = append(out.Shocks, l.follow(make([]float64, n), start, h)[n:])
	}
	b := make([]float64, len(l.beta))
	for j := range l.missing {
		l.betaShock(b, j, sd)
		mistake := make([]float64, n)
		for i, t := range l.missing {
			mistake[t] = b[i]
		}
		out.Shocks = append(out.Shocks, l.extend(mistake, h)[n:])
	}
	return out
}

// Noise returns y − x′β, with missing values filled and h forecasts appended. It
// needs no regressor's future.
func (f Fit) Noise(h int) []float64 {
	l := f.likelihood()
	return l.extend(f.subtract(l.filled(), 0), h)
}

// extend returns a series that follows the ARIMA model, with h forecasts appended.
func (l *likelihood) extend(z []float64, h int) []float64 {
	w := slices.Clone(z)
	l.spec.Order.difference(w)
	l.filter.whiten(make([]float64, len(l.residuals)), w[l.spec.Order.Lost():])
	return l.follow(z, l.filter.start, h)
}

// follow returns z and h more values, given v₀ and no further innovations.
func (l *likelihood) follow(z, start []float64, h int) []float64 {
	o, f := l.spec.Order, &l.filter
	path := append(slices.Clone(z), make([]float64, h)...)
	o.difference(path[:len(z)])
	w := path[o.Lost():]
	f.timesAR(w[:l.n])
	// θ(B)a = φ(B)w + Fv₀, and Fv₀ ends inside the sample.
	a := slices.Clone(w)
	f.innovations(a[:l.n], start)
	f.timesMA(a)
	copy(w[l.n:], a[l.n:])
	f.overAR(w)
	o.integrate(path)
	copy(path, z)
	return path
}
