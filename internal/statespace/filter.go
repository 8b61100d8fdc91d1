package statespace

import (
	"math"

	"github.com/vindima/vindima/internal/kernel"
)

// A Filter holds the work on one system and one set of data, and keeps its room for the next, of any shape.
// The zero value is ready for [Filter.Run]. The other methods need that to have succeeded, and the system
// and data to be as they were. What they return is the filter's own, unless they say otherwise: do not change
// it, and do not keep it past the next Run.
type Filter struct {
	system     *System
	data       kernel.Matrix
	transition transition
	lyapunov   lyapunov
	start      kernel.Matrix
	sizes      []float64
	panel      panel
	steps, at  []*step // those that differ, and each period's

	main, other track
	diffuse     diffuse
	smoother    smoother
	sampler     sampler
	half        kernel.Matrix
}

// A track is the part of filtering and smoothing that depends on the values observed.
type track struct {
	filtered, smoothed kernel.Matrix
	r                  kernel.Matrix // by period, the weighted sum of its own and later surprises; then zeros
	v, u               []float64     // by equation: y − z′a, and the smoothed noise over its variance
	isSmoothed         bool
}

// Run filters the data and returns their exact log-likelihood, constants included. With diffuse
// states it is the diffuse likelihood of Durbin and Koopman (2012, §7.2.2).
func (f *Filter) Run(s *System, data kernel.Matrix) (logLik float64, err error) {
	require(data.Cols == len(s.Noise) && data.Rows > 0)
	f.data, f.smoother.done, f.sampler.ready = data, false, false
	p := &f.panel
	if err := f.begin(s); err != nil {
		return 0, err
	}
	if err := p.weigh(s, f.sizes); err != nil {
		return 0, err
	}
	p.arrange(s, data)
	if err := f.plan(); err != nil {
		return 0, err
	}
	p.values, p.lost = zeros(p.values, p.offsets[data.Rows]), zeros(p.lost, data.Rows)
	p.read(p.values, p.lost, data)
	if err := f.identify(); err != nil {
		return 0, err
	}
	f.follow(&f.main, s.StartMean, p.values)
	return f.likelihood()
}

func (f *Filter) likelihood() (sum float64, err error) {
	sum = -f.diffuse.logDet / 2
	for t, s := range f.at {
		from := f.panel.offsets[t]
		squares := s.constant + f.panel.lost[t]
		for j, precision := range s.precisions {
			v := f.main.v[from+j]
			squares += v * v * precision
			if y := f.panel.values[from+j]; precision == 0 && v*v > 1e-10*(y*y+s.pattern.z[j].signal(f.sizes)) {
				return 0, errContradiction
			}
		}
		sum -= squares / 2
	}
	if math.IsNaN(sum) || math.IsInf(sum, 0) {
		return 0, errNotFinite
	}
	return sum, nil
}

// forward is the recursion a ← a + Pz(y − z′a)/F for each equation, then a ← Ta.
func (f *Filter) forward(k *track, start, values []float64) {
	k.filtered.Reset(len(f.at), len(start))
	k.v, k.isSmoothed = append(k.v[:0], values...), false
	for t, s := range f.at {
		a, v := k.filtered.Row(t), k.v[f.panel.offsets[t]:]
		if t == 0 {
			copy(a, start)
		} else {
			f.transition.advance(a, k.filtered.Row(t-1))
		}
		for j, z := range s.pattern.z {
			v[j] -= z.dot(a)
			add(a, v[j]*s.precisions[j], s.gains.Row(j))
		}
	}
}

// backward is the recursion r ← T′r, then r ← r + zu for each equation, where u = (v − z′Pr)/F.
// Between the two, the smoothed state is the filtered one plus Pr.
func (f *Filter) backward(k *track) {
	if k.isSmoothed {
		return
	}
	k.r.Reset(len(f.at)+1, k.filtered.Cols)
	assign(&k.smoothed, k.filtered)
	k.u, k.isSmoothed = zeros(k.u, len(k.v)), true
	for t := len(f.at) - 1; t >= 0; t-- {
		s, r, from := f.at[t], k.r.Row(t), f.panel.offsets[t]
		for i, later := range k.r.Row(t + 1) {
			f.transition.rows[i].addTo(r, later)
		}
		kernel.MulAdd(rowOf(&k.smoothed, t), 1, rowOf(&k.r, t), s.filtered)
		for j := len(s.precisions) - 1; j >= 0; j-- {
			u := (k.v[from+j] - dot(s.gains.Row(j), r)) * s.precisions[j]
			k.u[from+j] = u
			s.pattern.z[j].addTo(r, u)
		}
	}
}

// Means returns the mean of the state given all the data, a row for each period. It computes no covariance.
func (f *Filter) Means() kernel.Matrix {
	f.backward(&f.main)
	return f.main.smoothed
}

// Filtered returns the mean and covariance of a period's state, given the data up to and including it.
// They are NaN until those data determine every diffuse state.
func (f *Filter) Filtered(period int) (mean []float64, cov kernel.Matrix) {
	if len(f.system.Diffuse) > 0 {
		return f.filteredDiffuse(period)
	}
	return f.main.filtered.Row(period), f.at[period].filtered
}
