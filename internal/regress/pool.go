package regress

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/vindima/vindima/internal/kernel"
)

// A Pool is columns and their cross-products, from which many regressions each take a few.
// It is safe for concurrent use.
type Pool struct {
	columns  [][]float64
	lengths  []float64
	products kernel.Matrix // of the columns scaled to unit length
}

// NewPool takes columns of one length, which must not change.
func NewPool(columns [][]float64) *Pool {
	p := &Pool{columns, make([]float64, len(columns)), kernel.NewMatrix(len(columns), len(columns))}
	unit := kernel.NewMatrix(len(columns[0]), len(columns))
	for j, column := range columns {
		p.lengths[j] = floats.Norm(column, 2)
		for t, v := range column {
			unit.Data[t*unit.Stride+j] = v / p.lengths[j] // NaN for a column of zeros, which sends it to QR
		}
	}
	kernel.MulAddT(p.products, 1, unit, unit)
	return p
}

type workspace struct{ root, inverse, beta kernel.Matrix }

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

// Fit takes the places of the columns of [X Y], of which the first k are X, and gives no standard errors.
// Like [FactorProducts], it goes to [Factor] unless those columns are well conditioned.
func (p *Pool) Fit(chosen []int, k int) (Fit, error) {
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	if !p.factor(w, chosen) {
		return p.Factor(chosen, k).substituted()
	}
	// With R = [A B; 0 C], the coefficients A⁻¹B are minus the top right of R⁻¹, times C.
	responses := len(chosen) - k
	values, rows := make([]float64, responses*len(chosen)), make([][]float64, 2*responses)
	fit, n := Fit{Coefficients: rows[:responses:responses], Shocks: rows[responses:]}, float64(len(p.columns[0]))
	c := &w.root
	for i := range responses {
		row := c.Row(k + i)[k:]
		fit.Shocks[i], fit.Coefficients[i], values = values[:responses:responses], values[responses:][:k:k], values[responses+k:]
		copy(fit.Shocks[i], row)
	}
	c.Reset(responses, responses)
	for i, shock := range fit.Shocks {
		copy(c.Row(i), shock)
	}
	w.beta.Reset(k, responses)
	top := w.inverse.Slice(0, k)
	kernel.MulAdd(w.beta, -1, top.Columns(k, len(chosen)), *c)
	perFreedom := 1 / math.Sqrt(n-float64(k))
	for i, at := range chosen[k:] {
		for j, regressor := range chosen[:k] {
			fit.Coefficients[i][j] = w.beta.Data[j*w.beta.Stride+i] * p.lengths[at] / p.lengths[regressor]
		}
		for _, shock := range fit.Shocks[:i+1] {
			shock[i] *= p.lengths[at] * perFreedom
		}
	}
	fit.setLikelihood(n, k)
	return fit, nil
}

// substituted is [Design.Fit] with no standard errors, and with coefficients by back-substitution. Those
// from R⁻¹ are each as good, but their errors do not cancel in a forecast, which loses twice the digits.
func (d *Design) substituted() (Fit, error) {
	k := d.regressors
	fit, err := d.Fit(k)
	fit.StdErrors = nil
	for response, beta := range fit.Coefficients {
		for i := k - 1; i >= 0; i-- {
			row := d.r.Data[i*d.r.Stride:]
			beta[i] = (row[k+response] - floats.Dot(row[i+1:k], beta[i+1:])) / row[i]
		}
	}
	return fit, err
}

// factor finds R and R⁻¹ of the chosen columns at unit length, and reports whether they can be trusted.
func (p *Pool) factor(w *workspace, chosen []int) bool {
	m := len(chosen)
	w.root.Reset(m, m)
	w.inverse.Reset(m, m)
	for i, at := range chosen {
		from, to := p.products.Row(at), w.root.Row(i)[i:]
		for j, other := range chosen[i:] {
			to[j] = from[other]
		}
		w.inverse.Row(i)[i] = 1
	}
	if !kernel.Cholesky(w.root) {
		return false
	}
	kernel.SolveUpper(w.root, w.inverse)
	return floats.Dot(w.inverse.Data, w.inverse.Data) < mostInflation
}

// Factor returns the QR of the same regression as [Pool.Fit].
func (p *Pool) Factor(chosen []int, k int) *Design {
	columns := make([][]float64, len(chosen))
	for i, at := range chosen {
		columns[i] = p.columns[at]
	}
	return Factor(columns[:k], columns[k:])
}
