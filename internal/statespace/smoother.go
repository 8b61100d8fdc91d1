package statespace

import (
	"slices"

	"github.com/vindima/vindima/internal/kernel"
)

// A backstep is the part of a period's smoothing that does not depend on the values observed.
// N is the variance of a track's r. Periods share a backstep once N has settled.
type backstep struct {
	step        *step
	periods     float64       // how many share it
	later, n    kernel.Matrix // N of the next period, and of this one
	pulled      kernel.Matrix // the later N times the step's carried
	spreads     kernel.Matrix // NK for each equation, where K = Pz/F, with N as the ones after it left it
	variances   []float64     // of u, for each equation
	cov         kernel.Matrix
	hasCov      bool
	predecessor *backstep // the last that came before it
}

type smoother struct {
	done       bool
	steps, at  []*backstep
	none, pair kernel.Matrix
}

// smooth gives each period its backstep.
func (f *Filter) smooth() {
	w := &f.smoother
	if w.done {
		return
	}
	w.done, w.steps, w.at = true, w.steps[:0], zeros(w.at, len(f.at))
	w.none.Reset(f.start.Rows, f.start.Rows)
	last, n := (*backstep)(nil), w.none
	for t, s := range slices.Backward(f.at) {
		b := f.knownBack(last, s, n, w.at[t+1:])
		if b == nil {
			b = extend(&w.steps)
			f.retreat(b, s, n)
		}
		if last != nil {
			last.predecessor = b
		}
		b.periods++
		w.at[t], last, n = b, b, b.n
	}
	for _, k := range f.diffuse.tracks {
		f.backward(k)
	}
}

func (f *Filter) knownBack(last *backstep, s *step, n kernel.Matrix, later []*backstep) *backstep {
	if last != nil && last.predecessor != nil && last.predecessor.step == s {
		return last.predecessor
	}
	for _, b := range later[:min(longestCycle, len(later))] {
		if b.step == s && f.sameBack(b.later, n, s.next) {
			return b
		}
	}
	return nil
}

// sameBack compares two N, whose units are those of the inverse of P.
func (f *Filter) sameBack(m, n, p kernel.Matrix) bool {
	for i := range m.Rows {
		a, b, size := m.Row(i), n.Row(i), p.Row(i)[i]+f.sizes[i]
		for j := i; j >= 0; j-- {
			d := a[j] - b[j]
			if d*d > settled*settled*a[i]*m.Data[j*m.Stride+j] && d*d*size*(p.Data[j*p.Stride+j]+f.sizes[j]) > settled*settled {
				return false
			}
		}
	}
	return true
}

// retreat is the recursion N ← T′NT, then N ← zz′/F + (I − zK′)N(I − Kz′) for each equation.
func (f *Filter) retreat(b *backstep, s *step, later kernel.Matrix) {
	w, m := &f.smoother, later.Rows
	b.step, b.periods, b.hasCov, b.predecessor = s, 0, false, nil
	assign(&b.later, later)
	b.pulled.Reset(m, m)
	kernel.MulAdd(b.pulled, 1, later, s.carried)
	f.transition.backward(&b.n, &f.half, later)
	b.spreads.Reset(len(s.precisions), m)
	b.variances = zeros(b.variances, len(s.precisions))
	for j, precision := range slices.Backward(s.precisions) {
		spread, z := rowOf(&b.spreads, j), s.pattern.z[j]
		kernel.MulAdd(spread, precision, rowOf(&s.gains, j), b.n)
		b.variances[j] = precision * (1 + dot(s.gains.Row(j), spread.Data))
		// With x = NK − z var(u)/2, the change is −zx′ − xz′.
		w.pair.Reset(3, m)
		z.addTo(w.pair.Row(0), 1)
		z.addTo(w.pair.Row(2), 1)
		copy(w.pair.Row(1), spread.Data)
		z.addTo(w.pair.Row(1), -b.variances[j]/2)
		kernel.MulAddT(b.n, -1, w.pair.Slice(0, 2), w.pair.Slice(1, 3))
	}
	symmetrise(b.n)
}

// covariance is that of the state, were the diffuse states known.
func (b *backstep) covariance() kernel.Matrix {
	if !b.hasCov {
		assign(&b.cov, b.step.filtered)
		kernel.MulAddT(b.cov, -1, b.step.carried, b.pulled)
		b.hasCov = true
	}
	return b.cov
}

// Cov returns the covariance of a period's state given all the data.
func (f *Filter) Cov(period int) kernel.Matrix {
	f.smooth()
	return f.withDiffuse(f.smoother.at[period].covariance(), period)
}

func (f *Filter) withDiffuse(known kernel.Matrix, t int) kernel.Matrix {
	if len(f.diffuse.tracks) == 0 {
		return known
	}
	var sum kernel.Matrix
	assign(&sum, known)
	for _, k := range f.diffuse.tracks {
		kernel.MulAddT(sum, 1, rowOf(&k.smoothed, t), rowOf(&k.smoothed, t))
	}
	return sum
}

// Joint returns a new matrix: the covariance, given all the data, of some combinations of states.
// The i-th is the i-th row of weights times the state of periods[i].
func (f *Filter) Joint(periods []int, weights kernel.Matrix) kernel.Matrix {
	m := f.start.Rows
	require(weights.Rows == len(periods) && weights.Cols == m)
	f.smooth()
	joint, work := kernel.NewMatrix(len(periods), len(periods)), kernel.NewMatrix(3, m)
	// Before period t's data, x is the covariance of its state with the combination; after all data, x − PNx is.
	x, nx, final := rowOf(&work, 0), rowOf(&work, 1), rowOf(&work, 2)
	for i, from := range periods {
		kernel.Mul(x, rowOf(&weights, i), f.at[from].predicted)
		for t, last := from, slices.Max(periods); t <= last; t++ {
			kernel.Mul(nx, x, f.smoother.at[t].n)
			copy(final.Data, x.Data)
			kernel.MulAdd(final, -1, nx, f.at[t].predicted)
			for _, k := range f.diffuse.tracks {
				add(final.Data, dot(weights.Row(i), k.smoothed.Row(from)), k.smoothed.Row(t))
			}
			for j, period := range periods {
				if period == t {
					c := dot(weights.Row(j), final.Data)
					joint.Row(i)[j], joint.Row(j)[i] = c, c
				}
			}
			copy(nx.Data, x.Data)
			f.at[t].pass(nx.Data, 0)
			f.transition.advance(x.Data, nx.Data)
		}
	}
	return joint
}
