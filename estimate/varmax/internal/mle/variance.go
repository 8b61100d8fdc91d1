package mle

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/vindima/vindima/internal/kernel"
)

// pair returns the place of an entry of a symmetric or lower triangular matrix that is packed by rows.
func pair(i, j int) int { return max(i, j)*(max(i, j)+1)/2 + min(i, j) }

// A variance holds Hₜ with a row for each entry and a column for each period, so that every
// step of the algebra is one long loop. If H is constant there is one column.
type variance struct {
	h, inverse kernel.Matrix
	scaled     kernel.Matrix // H⁻¹e
	column     kernel.Matrix
	logDet     []float64
	// Entry by entry, Hₜ = ω + α·eₜ₋₁eₜ₋₁′ + γ·Hₜ₋₁. The three are held in that order, as are the derivatives by them.
	weights, byWeight [3][]float64
}

func newVariance(n, rows int, moves bool) variance {
	periods, entries := 1, pair(n, 0)
	if moves {
		periods = rows
	}
	v := variance{
		h: kernel.NewMatrix(entries, periods), inverse: kernel.NewMatrix(entries, periods), scaled: kernel.NewMatrix(n, rows),
		column: kernel.NewMatrix(n, periods), logDet: make([]float64, periods),
	}
	for w := range v.weights {
		v.weights[w], v.byWeight[w] = make([]float64, entries), make([]float64, entries)
	}
	return v
}

// eachProduct visits every product θ[a]·θ[b] that is a part of an entry of ω, α or γ.
func (l *likelihood) eachProduct(visit func(weight, entry, a, b int)) {
	for i := range l.n {
		for j := range i + 1 {
			for m := range j + 1 {
				visit(0, pair(i, j), l.atC+pair(i, m), l.atC+pair(j, m))
			}
		}
	}
	at := l.atA
	diagonal := func(weight int, variables []int) {
		for a, i := range variables {
			for b, j := range variables[:a+1] {
				visit(weight, pair(i, j), at+a, at+b)
			}
		}
		at += len(variables)
	}
	for _, term := range l.Terms {
		diagonal(1, term)
	}
	diagonal(2, l.G)
}

// density returns the log-likelihood of the errors. It sets its slope by each, and its gradient by C, A and G.
func (l *likelihood) density(theta, gradient []float64) float64 {
	for _, weight := range l.weights {
		clear(weight)
	}
	l.eachProduct(func(weight, entry, a, b int) { l.weights[weight][entry] += theta[a] * theta[b] })
	l.covariances()
	l.invert()
	clear(l.scaled.Data)
	clear(l.terms)
	for i := range l.n {
		for j := range l.n {
			subtractProducts(l.scaled.Row(i), l.inverse.Row(pair(i, j)), l.e.Row(j))
		}
		subtractProducts(l.terms, l.scaled.Row(i), l.e.Row(i))
	}
	for t, square := range l.terms {
		l.terms[t] = (square - l.logDet[min(t, len(l.logDet)-1)] - float64(l.n)*math.Log(2*math.Pi)) / 2
	}
	logLik := floats.Sum(l.terms)
	if !(math.Abs(logLik) <= math.MaxFloat64) {
		return math.Inf(-1)
	}
	floats.ScaleTo(l.slope.Data, -1, l.scaled.Data)
	for i := range l.n {
		for j := range i + 1 {
			l.differentiate(i, j)
		}
	}
	clear(gradient[l.atC:])
	l.eachProduct(func(weight, entry, a, b int) {
		gradient[a] += l.byWeight[weight][entry] * theta[b]
		gradient[b] += l.byWeight[weight][entry] * theta[a]
	})
	return logLik
}

func (l *likelihood) covariances() {
	for i := range l.n {
		for j := range i + 1 {
			p := pair(i, j)
			omega, alpha, gamma := l.weights[0][p], l.weights[1][p], l.weights[2][p]
			h, ei, ej, next := l.h.Row(p), l.e.Row(i), l.e.Row(j), omega
			if len(l.Terms) > 0 {
				next = floats.Dot(ei, ej) / float64(l.rows)
			}
			for t := range h {
				h[t], next = next, omega+alpha*ei[t]*ej[t]+gamma*next
			}
		}
	}
}

// invert sets inverse to −H⁻¹ by sweeping each pivot in turn (Goodnight 1979). One that is not positive spoils logDet.
func (l *likelihood) invert() {
	copy(l.inverse.Data, l.h.Data)
	clear(l.logDet)
	entry := func(i, j int) []float64 { return l.inverse.Row(pair(i, j)) }
	for k := range l.n {
		pivot := entry(k, k)
		kernel.Log(l.column.Row(k), pivot)
		floats.Add(l.logDet, l.column.Row(k))
		for i := range l.n {
			if i != k {
				floats.DivTo(l.column.Row(i), entry(i, k), pivot)
			}
		}
		for i := range l.n {
			for j := range i + 1 {
				if i != k && j != k {
					subtractProducts(entry(i, j), l.column.Row(i), entry(j, k))
				}
			}
		}
		for t, v := range pivot {
			l.column.Row(k)[t] = -1 / v
		}
		for i := range l.n {
			copy(entry(i, k), l.column.Row(i))
		}
	}
}

// subtractProducts takes a·b from each value. An a of one value stands for all.
func subtractProducts(from, a, b []float64) {
	if len(a) == 1 {
		floats.AddScaled(from, -a[0], b)
		return
	}
	a, b = a[:len(from)], b[:len(from)]
	for t := range from {
		from[t] -= a[t] * b[t]
	}
}

// differentiate runs one entry's recursion backward. A period's own derivative by H is ½(H⁻¹ee′H⁻¹ − H⁻¹),
// which counts twice off the diagonal, and λ adds to it what that H does to all later periods.
func (l *likelihood) differentiate(i, j int) {
	p, share := pair(i, j), 1.0
	if i == j {
		share = 0.5
	}
	vi, vj, inverse := l.scaled.Row(i), l.scaled.Row(j), l.inverse.Row(p)
	if len(l.Terms) == 0 {
		l.byWeight[0][p] = share * (floats.Dot(vi, vj) + float64(l.rows)*inverse[0])
		return
	}
	h, ei, ej, si, sj := l.h.Row(p), l.e.Row(i), l.e.Row(j), l.slope.Row(i), l.slope.Row(j)
	alpha, gamma := l.weights[1][p], l.weights[2][p]
	var lambda, byOmega, byAlpha, byGamma float64
	for t := l.rows - 1; t >= 0; t-- {
		byOmega, byAlpha, byGamma = byOmega+lambda, byAlpha+lambda*ei[t]*ej[t], byGamma+lambda*h[t]
		si[t] += lambda * alpha * ej[t]
		sj[t] += lambda * alpha * ei[t]
		lambda = share*(vi[t]*vj[t]+inverse[t]) + gamma*lambda
	}
	l.byWeight[0][p], l.byWeight[1][p], l.byWeight[2][p] = byOmega, byAlpha, byGamma
	floats.AddScaled(si, lambda/float64(l.rows), ej) // the first H is the mean of ee′
	floats.AddScaled(sj, lambda/float64(l.rows), ei)
}
