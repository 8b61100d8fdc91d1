package statespace

import (
	"slices"

	"github.com/vindima/vindima/internal/kernel"
)

// A Score is the derivative of the log-likelihood by each element of a system, and of the data.
// The elements of Q and P count as separate, so a parameter that sits on both sides of the diagonal
// has the sum of two. With a stationary start, P's part is within those of T and Q.
type Score struct {
	System
	Data kernel.Matrix // zero where missing

	sum, work kernel.Matrix
}

// Score finds the score at the cost of one smoothing, reusing the room in g. It extends Koopman and
// Shephard (1992) to Z and T in a form that inverts neither Q nor H.
func (f *Filter) Score(g *Score) {
	s, m := f.system, f.start.Rows
	f.smooth()
	f.backward(&f.main)
	g.Loadings.Reset(len(s.Noise), m)
	g.Transition.Reset(m, m)
	g.Shocks.Reset(m, m)
	g.StartCov.Reset(m, m)
	g.Noise, g.StartMean = zeros(g.Noise, len(s.Noise)), append(g.StartMean[:0], f.main.r.Row(0)...)
	for _, k := range f.diffuse.tracks {
		f.scoreMeans(g, k, false)
	}
	f.scoreMeans(g, &f.main, true)
	f.scoreCovariances(g)
	f.scorePooled(g)
	erase(g.StartCov, s.Diffuse)
	if s.Stationary {
		f.lyapunov.adjoint(g.StartCov)
		add(g.Shocks.Data, 1, g.StartCov.Data)
		assign(&g.sum, f.start)
		erase(g.sum, s.Diffuse)
		g.work.Reset(m, m)
		kernel.MulAdd(g.work, 1, *f.lyapunov.powers[0], g.sum)
		kernel.MulAdd(g.Transition, 2, g.StartCov, g.work)
		clear(g.StartCov.Data)
	}
}

// scoreMeans adds a track's products: Σrα′ for T, ½Σrr′ for Q and P, Σuα′ for Z and ½Σu² for h.
func (f *Filter) scoreMeans(g *Score, k *track, hasData bool) {
	periods, p := len(f.at), &f.panel
	first, rest := k.r.Slice(0, 1), k.r.Slice(1, periods)
	kernel.MulAddT(g.Transition, 1, rest, k.smoothed.Slice(0, periods-1))
	kernel.MulAddT(g.Shocks, 0.5, rest, rest)
	kernel.MulAddT(g.StartCov, 0.5, first, first)

	kernel.Transpose(&g.work, p.weighted)
	g.sum.Reset(periods, len(g.Noise))
	kernel.MulAdd(g.sum, 1, k.smoothed.Columns(0, g.work.Rows), g.work)
	g.Data.Reset(periods, len(g.Noise))
	for t, n := range p.at {
		minusU, fitted, y := g.Data.Row(t), g.sum.Row(t), f.data.Row(t)
		for _, i := range n.pooled {
			if minusU[i] = fitted[i]; hasData {
				minusU[i] -= y[i] * p.weights[i]
			}
		}
		for j, i := range n.single {
			minusU[i] = -k.u[p.offsets[t]+n.rank+j]
		}
		for i, u := range minusU {
			g.Noise[i] += u * u / 2
		}
	}
	kernel.MulAddT(g.Loadings, -1, g.Data, k.smoothed)
}

// scoreCovariances subtracts what those products are expected to be, for all but the pooled columns.
func (f *Filter) scoreCovariances(g *Score) {
	w := &f.smoother
	add(g.StartCov.Data, -0.5, w.at[0].n.Data)
	for _, b := range w.steps {
		s, n := b.step, b.step.pattern
		add(g.Transition.Data, -b.periods, b.pulled.Data)
		add(g.Shocks.Data, -b.periods/2, b.later.Data)
		for at, i := range n.single {
			// Cov(α)z/h has the limit K − PNK as h vanishes, with the P that this equation leaves.
			j, row := n.rank+at, g.Loadings.Row(i)
			g.Noise[i] -= b.periods * b.variances[j] / 2
			add(row, -b.periods*s.precisions[j], s.gains.Row(j))
			kernel.MulAdd(rowOf(&g.Loadings, i), b.periods, rowOf(&b.spreads, j), s.filtered)
			for l := j + 1; l < len(s.precisions); l++ {
				add(row, b.periods*s.precisions[l]*dot(s.gains.Row(l), b.spreads.Row(j)), s.gains.Row(l))
			}
		}
	}
}

// scorePooled does so for the pooled columns, from the sum of the state's covariances over each pattern.
func (f *Filter) scorePooled(g *Score) {
	p, m := &f.panel, f.start.Rows
	for _, n := range p.patterns {
		if len(n.pooled) == 0 {
			continue
		}
		g.sum.Reset(p.weighted.Cols, m)
		periods := 0.0
		for _, b := range slices.Backward(f.smoother.steps) {
			if b.step.pattern == n {
				add(g.sum.Data, b.periods, b.covariance().Data[:len(g.sum.Data)])
				periods += b.periods
			}
		}
		g.work.Reset(len(g.Noise), m)
		kernel.MulAdd(g.work, 1, p.weighted, g.sum)
		for _, i := range n.pooled {
			add(g.Loadings.Row(i), -1, g.work.Row(i))
			g.Noise[i] += (dot(p.weighted.Row(i), g.work.Row(i)) - periods*p.weights[i]) / 2
		}
	}
}
