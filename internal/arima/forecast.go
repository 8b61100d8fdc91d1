package arima

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A Forecast is jointly normal: Mean plus each shock times an independent standard
// normal. The ARMA coefficients are taken as known.
type Forecast struct {
	Mean []float64
	// Future are the shocks of the innovations to come. The first holds σ times the ψ weights.
	Future [][]float64
	// Past are those of what a finite sample leaves unknown: its start and its missing values.
	Past [][]float64
	// Regression are those of the error in β.
	Regression [][]float64
}

// Forecast looks h periods ahead. The terms must have values for them.
func (f Fit) Forecast(h int) Forecast {
	l, n, sd := f.likelihood(), len(f.y), math.Sqrt(f.Variance)
	regressors := f.Regressors(n + h)
	out := Forecast{Mean: l.extend(f.subtract(l.filled(), 0), h)[n:]}
	f.addKnown(out.Mean, 1, n)
	for j, x := range regressors {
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
		out.Future = append(out.Future, append(make([]float64, date, h), psi[:h-date]...))
	}

	start := make([]float64, l.filter.m)
	for j := range start {
		l.filter.d.shock(start, j)
		floats.Scale(sd, start)
		out.Past = append(out.Past, l.follow(make([]float64, n), start, h)[n:])
	}
	b, gaps := make([]float64, len(l.beta)), len(l.missing)
	for j := range b {
		l.betaShock(b, j, sd)
		effect := make([]float64, n+h)
		for i, t := range l.missing {
			effect[t] = b[i]
		}
		for i, x := range regressors {
			addScaled(effect, b[gaps+i], x.Values)
		}
		shock := effect[n:]
		addScaled(shock, -1, l.extend(effect[:n], h)[n:])
		if j < gaps {
			out.Past = append(out.Past, shock)
		} else {
			out.Regression = append(out.Regression, shock)
		}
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
