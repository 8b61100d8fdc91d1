package statespace

import (
	"math"
	"slices"

	"github.com/vindima/vindima/internal/kernel"
)

// diffuse treats the unknown part δ of the start as coefficients to be found by generalised least
// squares (de Jong 1991). Every mean is linear in δ, so one more track for each element tells all.
type diffuse struct {
	// tracks have no data, and start from the columns of a square root of δ's covariance given the data.
	// So the sum of their outer products is what not knowing δ adds to any second moment.
	tracks      []*track
	starts      kernel.Matrix
	information kernel.Matrix
	root        root
	logDet      float64
	start, none []float64
}

// widen gives the diffuse states a proper variance too. Added to a flat prior it changes
// nothing, but it keeps F positive when such a state is observed without noise.
func (f *Filter) widen() {
	s := f.system
	erase(f.start, s.Diffuse)
	for _, j := range s.Diffuse {
		// Any value is right; the least that would matter to an equation loses the fewest digits.
		variance := math.Inf(1)
		consider := func(others, weight float64) {
			if others > 0 {
				variance = min(variance, others/(weight*weight))
			}
		}
		for i, h := range s.Noise {
			for l, z := range s.Loadings.Row(i) {
				h += z * z * f.sizes[l]
			}
			consider(h, s.Loadings.Row(i)[j])
		}
		for i, size := range f.sizes {
			consider(size, s.Transition.Row(i)[j])
		}
		if math.IsInf(variance, 1) {
			variance = 1
		}
		f.start.Row(j)[j] = variance
	}
}

// identify prepares the tracks.
func (f *Filter) identify() error {
	d, states := &f.diffuse, f.system.Diffuse
	if d.tracks, d.logDet = d.tracks[:0], 0; len(states) == 0 {
		return nil
	}
	d.none = zeros(d.none, len(f.panel.values))
	d.starts.Reset(len(states), f.start.Rows)
	for j, state := range states {
		d.starts.Row(j)[state] = 1
		f.forward(extend(&d.tracks), d.starts.Row(j), d.none)
	}
	if !f.inform(len(f.at)) {
		return errNotIdentified
	}
	clear(d.starts.Data)
	unit, solved := make([]float64, len(states)), make([]float64, len(states))
	for j, state := range states {
		clear(unit)
		unit[j] = 1
		d.root.solve(solved, unit)
		for i, x := range solved {
			d.starts.Row(i)[state] = x
		}
		d.logDet += 2 * math.Log(d.root.u.Row(j)[d.root.pivots[j]])
	}
	for j, k := range d.tracks {
		f.forward(k, d.starts.Row(j), d.none)
	}
	return nil
}

// inform factors what that many periods say about the tracks' coefficients, and reports whether it is enough.
func (f *Filter) inform(periods int) bool {
	d := &f.diffuse
	d.information.Reset(len(d.tracks), len(d.tracks))
	for i, a := range d.tracks {
		for j, b := range d.tracks[:i+1] {
			d.information.Row(i)[j] = f.overlap(a, b, periods)
		}
	}
	symmetrise(d.information)
	d.root.factor(d.information)
	return d.root.u.Rows == len(d.tracks)
}

// overlap returns Σvv/F over the surprises of two tracks.
func (f *Filter) overlap(a, b *track, periods int) (sum float64) {
	for t, s := range f.at[:periods] {
		from := f.panel.offsets[t]
		for j, precision := range s.precisions {
			sum += a.v[from+j] * b.v[from+j] * precision
		}
	}
	return sum
}

// follow filters values from a start whose diffuse part is the one that fits them best.
func (f *Filter) follow(k *track, start, values []float64) {
	f.forward(k, start, values)
	if d := &f.diffuse; len(d.tracks) > 0 {
		d.start = append(d.start[:0], start...)
		for j, other := range d.tracks {
			add(d.start, -f.overlap(k, other, len(f.at)), d.starts.Row(j))
		}
		f.forward(k, d.start, values)
	}
}

// filteredDiffuse fits δ again, to the periods up to this one.
func (f *Filter) filteredDiffuse(t int) (mean []float64, cov kernel.Matrix) {
	d := &f.diffuse
	mean = slices.Clone(f.main.filtered.Row(t))
	assign(&cov, f.at[t].filtered)
	if !f.inform(t + 1) {
		scale(mean, math.NaN())
		for i := range cov.Rows {
			scale(cov.Row(i), math.NaN())
		}
		return mean, cov
	}
	column, misfit := make([]float64, len(d.tracks)), make([]float64, len(d.tracks))
	for j, k := range d.tracks {
		column[j] = f.overlap(&f.main, k, t+1)
	}
	d.root.solve(misfit, column)
	effects := kernel.NewMatrix(len(mean), len(d.tracks))
	for i := range mean {
		for j, k := range d.tracks {
			column[j] = k.filtered.Row(t)[i]
		}
		d.root.solve(effects.Row(i), column)
		mean[i] -= dot(effects.Row(i), misfit)
	}
	kernel.Transpose(&f.half, effects)
	kernel.MulAdd(cov, 1, effects, f.half)
	return mean, cov
}
