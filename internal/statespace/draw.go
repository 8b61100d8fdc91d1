package statespace

import (
	"math"

	"github.com/vindima/vindima/internal/kernel"
)

type sampler struct {
	ready           bool
	start, shocks   root
	path            kernel.Matrix
	values, normals []float64
}

// Draw returns a path of the state, a row for each period, drawn from its distribution given all the data.
// It simulates the model and corrects the path by smoothing what the data differ from the simulated
// ones (Durbin and Koopman 2002). The next Draw overwrites the result.
func (f *Filter) Draw(random *kernel.Random) kernel.Matrix {
	w := &f.sampler
	f.simulate(random)
	w.values, w.normals = append(w.values[:0], f.panel.values...), zeros(w.normals, len(f.panel.values))
	random.Normals(w.normals)
	for t, n := range f.panel.at {
		from, state := f.panel.offsets[t], w.path.Row(t)
		for j, z := range n.z {
			w.values[from+j] -= z.dot(state) + math.Sqrt(n.h[j])*w.normals[from+j]
		}
	}
	f.follow(&f.other, f.system.StartMean, w.values)
	f.backward(&f.other)
	add(w.path.Data, 1, f.other.smoothed.Data)
	return w.path
}

// simulate draws a path with mean zero, without regard to the data.
func (f *Filter) simulate(random *kernel.Random) {
	w, periods, m := &f.sampler, len(f.at), f.start.Rows
	if !w.ready {
		assign(&f.half, f.start)
		w.start.factor(f.half)
		assign(&f.half, f.system.Shocks)
		w.shocks.factor(f.half)
		w.ready = true
	}
	w.path.Reset(periods, m)
	w.shake(w.path.Slice(0, 1), w.start.u, random)
	w.shake(w.path.Slice(1, periods), w.shocks.u, random)
	for t := 1; t < periods; t++ {
		last, state := w.path.Row(t-1), w.path.Row(t)
		for i, row := range f.transition.rows {
			state[i] += row.dot(last)
		}
	}
}

// shake adds to each row a draw from N(0, U′U).
func (w *sampler) shake(rows, u kernel.Matrix, random *kernel.Random) {
	w.normals = zeros(w.normals, rows.Rows*u.Rows)
	random.Normals(w.normals)
	kernel.MulAdd(rows, 1, kernel.Unpadded(rows.Rows, u.Rows, w.normals), u)
}
