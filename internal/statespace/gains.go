package statespace

import (
	"math"
	"slices"

	"github.com/vindima/vindima/internal/kernel"
)

// A step is the part of a period's filtering that does not depend on the values observed.
// Periods share one once the covariance has settled.
type step struct {
	pattern             *pattern
	predicted, filtered kernel.Matrix // P before and after the period's data
	carried, next       kernel.Matrix // T times the latter, and the next period's P
	gains               kernel.Matrix // Pz for each equation, with P as the ones before it left it
	precisions          []float64     // 1/F, where F = z′Pz + h; zero for an equation that says nothing new
	constant            float64       // the part of −2 log L that the values do not affect
	successor           *step         // the last that followed it
}

const (
	// settled is the change in a covariance, relative to the variances, that counts as none.
	settled = 1e-14
	// longestCycle is how many periods back a settled covariance is looked for.
	longestCycle = 12
)

var log2Pi = math.Log(2 * math.Pi)

// begin finds the first covariance, and a size for each state's variance against which to judge rounding:
// that of its own shock, or else of the shocks that reach it, or else of its start.
func (f *Filter) begin(s *System) error {
	f.system = s
	f.transition.set(s.Transition)
	if assign(&f.start, s.StartCov); s.Stationary {
		assign(&f.start, s.Shocks)
		if err := f.lyapunov.solve(f.start, s.Transition, s.Diffuse); err != nil {
			return err
		}
	}
	f.sizes = zeros(f.sizes, f.start.Rows)
	for i := range f.sizes {
		if f.sizes[i] = s.Shocks.Row(i)[i]; !(f.sizes[i] >= 0 && f.start.Row(i)[i] >= 0) {
			return errNotFinite
		}
	}
	for grew := true; grew; {
		grew = false
		for i, row := range f.transition.rows {
			if f.sizes[i] == 0 {
				f.sizes[i] = row.signal(f.sizes)
				grew = grew || f.sizes[i] > 0
			}
		}
	}
	f.widen()
	for i, size := range f.sizes {
		if size == 0 {
			f.sizes[i] = f.start.Row(i)[i]
		}
	}
	return nil
}

// signal returns the variance of s′α, were the states independent.
func (s sparse) signal(variances []float64) (sum float64) {
	for _, e := range s {
		sum += e.value * e.value * variances[e.at]
	}
	return sum
}

// plan gives each period its step.
func (f *Filter) plan() error {
	f.steps, f.at = f.steps[:0], f.at[:0]
	last, p := (*step)(nil), f.start
	for _, n := range f.panel.at {
		s := f.known(last, n, p)
		if s == nil {
			s = extend(&f.steps)
			if err := f.update(s, n, p); err != nil {
				return err
			}
		}
		if last != nil {
			last.successor = s
		}
		f.at, last, p = append(f.at, s), s, s.next
	}
	return nil
}

// known returns a recent step with that pattern and covariance, if there is one.
func (f *Filter) known(last *step, n *pattern, p kernel.Matrix) *step {
	if last != nil && last.successor != nil && last.successor.pattern == n {
		return last.successor
	}
	for _, s := range slices.Backward(f.at[max(0, len(f.at)-longestCycle):]) {
		if s.pattern == n && f.same(s.predicted, p) {
			return s
		}
	}
	return nil
}

func (f *Filter) same(p, q kernel.Matrix) bool {
	for i := range p.Rows {
		a, b := p.Row(i), q.Row(i)
		bound := settled * settled * (a[i] + f.sizes[i])
		for j := i; j >= 0; j-- {
			if d := a[j] - b[j]; !(d*d <= bound*(p.Data[j*p.Stride+j]+f.sizes[j])) {
				return false
			}
		}
	}
	return true
}

// update is the recursion P ← P − Pzz′P/F for each equation, then P ← TPT′ + Q.
func (f *Filter) update(s *step, n *pattern, p kernel.Matrix) error {
	s.pattern, s.successor, s.constant, s.precisions = n, nil, n.constant, zeros(s.precisions, len(n.h))
	assign(&s.predicted, p)
	assign(&s.filtered, p)
	s.gains.Reset(len(n.h), p.Rows)
	for j, z := range n.z {
		gain, size := rowOf(&s.gains, j), 0.0
		for _, e := range z {
			add(gain.Data, e.value, s.filtered.Row(e.at))
			size += e.value * e.value * (p.Data[e.at*p.Stride+e.at] + f.sizes[e.at])
		}
		variance := z.dot(gain.Data) + n.h[j]
		if !(variance >= -1e-8*size && variance <= math.MaxFloat64) {
			return errNotFinite
		}
		if variance <= negligible*size && !(n.h[j] > 0 && variance > n.h[j]/2) {
			continue
		}
		s.precisions[j] = 1 / variance
		s.constant += log2Pi + math.Log(variance)
		kernel.MulAddT(s.filtered, -s.precisions[j], gain, gain)
	}
	f.transition.forward(&s.next, &s.carried, s.filtered)
	add(s.next.Data, 1, f.system.Shocks.Data)
	symmetrise(s.next)
	return nil
}

// SteadyGain returns the K, with a row for each state, to which the filter aₜ = Taₜ₋₁ + K(yₜ − ZTaₜ₋₁)
// tends when nothing is missing.
func SteadyGain(s *System) (kernel.Matrix, error) {
	const patience = 200_000
	var f Filter
	if err := f.begin(s); err != nil {
		return kernel.Matrix{}, err
	}
	all := &pattern{h: s.Noise}
	for i := range s.Noise {
		all.z = append(all.z, sparse(nil).of(s.Loadings.Row(i)))
	}
	now := step{next: f.start}
	for range patience {
		if err := f.update(&now, all, now.next); err != nil {
			return kernel.Matrix{}, err
		}
		if !f.same(now.predicted, now.next) {
			continue
		}
		for i := range all.z { // what one surprise adds to the state, less what the later equations take back
			k := now.gains.Row(i)
			scale(k, now.precisions[i])
			now.pass(k, i+1)
		}
		var gain kernel.Matrix
		kernel.Transpose(&gain, now.gains)
		return gain, nil
	}
	return kernel.Matrix{}, errNotSettled
}

// pass multiplies x by I − Pzz′/F for each equation from that one on.
func (s *step) pass(x []float64, from int) {
	for j := from; j < len(s.precisions); j++ {
		add(x, -s.precisions[j]*s.pattern.z[j].dot(x), s.gains.Row(j))
	}
}
