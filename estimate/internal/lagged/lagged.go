// Package lagged sets up the regression yₜ = c + A₁yₜ₋₁ + … + Aₚyₜ₋ₚ + uₜ, and runs it
// forward, whichever way its coefficients were estimated. Paths are indexed by variable, then by period.
package lagged

import (
	"cmp"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/internal/statespace"
)

// A VAR has one row for each equation: its intercept, then the coefficients of
// lag 1 of each variable, lag 2 of each, and so on.
type VAR [][]float64

// Order returns the number of lags.
func (v VAR) Order() int { return (len(v[0]) - 1) / len(v) }

// Mean returns the n values that follow the history, of which it reads the last
// [VAR.Order] periods. inputs[h], where given, is u in the h-th of them.
func (v VAR) Mean(history [][]float64, n int, inputs ...[]float64) [][]float64 {
	return v.iterate(history, 1, n, inputs)
}

// Response returns the effect, at steps 0 to n − 1, of u = inputs[h] at step h. With one
// input, a unit vector gives a column of the moving-average weights, and a column of the
// Cholesky factor of the errors' covariance gives an orthogonal impulse response.
func (v VAR) Response(n int, inputs ...[]float64) [][]float64 {
	return v.iterate(nil, 0, n, inputs)
}

func (v VAR) iterate(history [][]float64, constant float64, n int, inputs [][]float64) [][]float64 {
	order := v.Order()
	width := order + n
	values, paths := make([]float64, len(v)*width), make([][]float64, len(v))
	for i, column := range history {
		copy(values[i*width:], column[len(column)-order:])
	}
	for h := range n {
		for i, beta := range v {
			next := beta[0] * constant
			for lag := range order {
				for j, b := range beta[1+lag*len(v):][:len(v)] {
					next += b * values[j*width+order+h-1-lag]
				}
			}
			if h < len(inputs) {
				next += inputs[h][i]
			}
			values[i*width+order+h] = next
		}
	}
	for i := range paths {
		paths[i] = values[i*width+order : (i+1)*width : (i+1)*width]
	}
	return paths
}

// A Reach says which part of a path is wanted: of the i-th variable, Steps[i] values
// after the first Ahead[i], which are known already. See balanced.Sample.
type Reach struct{ Ahead, Steps []int }

// horizon returns the length of path that it needs.
func (r Reach) horizon() int {
	horizon := 0
	for i, steps := range r.Steps {
		horizon = max(horizon, r.Ahead[i]+steps)
	}
	return horizon
}

// Size returns the length of a path of an [estimate.Forecast].
func (r Reach) Size() int {
	size := 0
	for _, steps := range r.Steps {
		size += steps
	}
	return size
}

// place writes the wanted part of paths that begin at the given step into a path of an
// [estimate.Forecast]. It leaves alone the values before that step.
func (r Reach) place(into []float64, paths [][]float64, step int) {
	for i, steps := range r.Steps {
		if from := max(0, step-r.Ahead[i]); from < steps {
			copy(into[from:steps], paths[i][r.Ahead[i]+from-step:])
		}
		into = into[steps:]
	}
}

// Forecast returns the joint normal forecast that follows the history, when the errors
// are Σ zⱼ·impacts[j] for independent standard normal zⱼ.
func (v VAR) Forecast(history, impacts [][]float64, r Reach) estimate.Forecast {
	horizon, size := r.horizon(), r.Size()
	values := make([]float64, size*(1+len(impacts)*horizon))
	f := estimate.Forecast{Steps: r.Steps, Mean: values[:size:size], Shocks: make([][]float64, 0, len(impacts)*horizon)}
	r.place(f.Mean, v.Mean(history, horizon), 0)
	for _, impact := range impacts {
		response := v.Response(horizon, impact)
		for step := range horizon {
			values = values[size:]
			r.place(values, response, step)
			f.Shocks = append(f.Shocks, values[:size:size])
		}
	}
	return f
}

// Roots returns the eigenvalues of the companion matrix, from the largest modulus down, or
// nil if a coefficient is not finite. The system is stable if all lie inside the unit circle.
func (v VAR) Roots() []complex128 {
	rows := make([][]float64, len(v))
	for i, row := range v {
		rows[i] = row[1:]
	}
	roots := statespace.CompanionRoots(rows...)
	slices.SortStableFunc(roots, func(a, b complex128) int { return cmp.Compare(cmplx.Abs(b), cmplx.Abs(a)) })
	return roots
}

// Inverse returns the VAR that recovers e from eₜ + M₁eₜ₋₁ + … + M_q eₜ₋q, given the
// rows of [M₁ … M_q]. It is stable if that moving average is invertible.
func Inverse(ma [][]float64) VAR {
	v := make(VAR, len(ma))
	for i, row := range ma {
		v[i] = append([]float64{0}, row...)
		floats.Scale(-1, v[i])
	}
	return v
}
