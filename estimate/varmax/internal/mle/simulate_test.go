package mle

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/vindima/vindima/series"
)

// invented draws the coefficients of a VARMA(2,1) in five variables with diagonal BEKK errors.
func invented(random *rand.Rand) (p published) {
	between := func(low, high float64) float64 { return low + (high-low)*random.Float64() }
	square := func(own func(i int) float64, spread float64) (m [][]float64) {
		for i := range 5 {
			m = append(m, nil)
			for range 5 {
				m[i] = append(m[i], between(-spread, spread))
			}
			m[i][i] = own(i)
		}
		return m
	}
	p.A1 = square(func(int) float64 { return between(0.3, 0.6) }, 0.08)
	p.A2 = square(func(i int) float64 { return between(0.15, 0.3) * float64(i%2*2-1) }, 0.04)
	p.M = square(func(int) float64 { return between(0.25, 0.5) }, 0.08)
	p.Root = square(func(int) float64 { return between(0.2, 0.35) }, 0.08)
	for range 5 {
		a := between(0.22, 0.35)
		p.Intercept, p.A, p.G = append(p.Intercept, between(0, 0.5)), append(p.A, a), append(p.G, math.Sqrt(between(0.9, 0.96)-a*a))
	}
	return p
}

// papers returns the paper's regressors but the constant: a trend, dummies for 11 months,
// 30 days and 4 gaps, and five series that move slowly.
func papers(random *rand.Rand, rows int) [][]float64 {
	x := make([][]float64, 51)
	for j := range x {
		x[j] = make([]float64, rows)
	}
	day, gap := series.NewDate(2002, 5, 2), 1
	for t := range rows {
		_, month, d := day.Civil()
		x[0][t] = float64(t) / float64(rows)
		for _, dummy := range [][2]int{{0, month - 1}, {11, d - 1}, {41, gap - 1}} {
			if dummy[1] > 0 {
				x[dummy[0]+dummy[1]][t] = 1
			}
		}
		for _, column := range x[46:] {
			column[t] = 0.98*column[max(0, t-1)] + 0.2*random.NormFloat64()
		}
		for day, gap = day+1, 1; !day.IsBusinessDay(); day++ {
			gap++
		}
	}
	return x
}

// simulate runs the model from zero, in plain matrices, with errors from the given source. It draws B if that is unset.
func (p *published) simulate(random *rand.Rand, x [][]float64, rows int, noise func() float64) (y [][]float64) {
	const n, burn = 5, 200
	for len(p.B) < n {
		p.B = append(p.B, nil)
		for range x {
			p.B[len(p.B)-1] = append(p.B[len(p.B)-1], random.Float64()-0.5)
		}
	}
	y = make([][]float64, n)
	h, e, last, before := mat.NewSymDense(n, nil), make([]float64, n), make([]float64, n), make([]float64, n)
	for t := -burn; t < rows; t++ {
		z, now := make([]float64, n), make([]float64, n)
		for i := range n {
			z[i] = noise()
			for j := range i + 1 {
				h.SetSym(i, j, floats.Dot(p.Root[i][:j+1], p.Root[j][:j+1])+p.A[i]*p.A[j]*e[i]*e[j]+p.G[i]*p.G[j]*h.At(i, j))
			}
		}
		var root mat.Cholesky
		root.Factorize(h)
		fresh := mat.NewVecDense(n, nil)
		fresh.MulVec(root.RawU().T(), mat.NewVecDense(n, z))
		for i := range n {
			now[i] = p.Intercept[i] + floats.Dot(p.A1[i], last) + floats.Dot(p.A2[i], before) + floats.Dot(p.M[i], e) + fresh.AtVec(i)
			for j, column := range x {
				now[i] += p.B[i][j] * column[max(0, t)]
			}
			if t >= 0 {
				y[i] = append(y[i], now[i])
			}
		}
		e, last, before = slices.Clone(fresh.RawVector().Data), now, last
	}
	return y
}

// papersSize returns a simulated problem of five variables, 52 regressors besides the lags, and 900 days.
func papersSize(seed uint64) (y, x [][]float64) {
	random := rand.New(rand.NewPCG(seed, 10))
	p, others := invented(random), papers(random, 900)
	return withLags(p.simulate(random, others, 900, random.NormFloat64), others)
}
