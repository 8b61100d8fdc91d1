package lagged

import (
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/internal/kernel"
)

type workspace struct{ coefficients, impacts, rows, effects, covariance kernel.Matrix }

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

// Compact returns the distribution that [VAR.Forecast] does, with no more shocks than a path has values:
// the rows of its covariance's Cholesky factor. Variables with no steps cost it almost nothing.
func (v VAR) Compact(history, impacts [][]float64, r Reach) estimate.Forecast {
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	n, size := len(v), r.Size()
	if v.Order() == 0 || size == 0 {
		return v.Forecast(history, impacts, r)
	}
	values := make([]float64, size*(1+size))
	f := estimate.Forecast{Steps: r.Steps, Mean: values[:size:size], Shocks: make([][]float64, size)}
	state := append(make([]float64, 0, len(v[0])), 1)
	for lag := range v.Order() {
		for _, column := range history {
			state = append(state, column[len(column)-1-lag])
		}
	}
	w.coefficients.Reset(n, len(state))
	w.impacts.Reset(n, len(impacts))
	for i, beta := range v {
		copy(w.coefficients.Row(i), beta)
		for j, impact := range impacts {
			w.impacts.Row(i)[j] = impact[i]
		}
	}
	// A row of effects is what one shock, at one date, adds to each value of the path.
	horizon, value := r.horizon(), 0
	w.effects.Reset(horizon*len(impacts), size)
	for i, steps := range r.Steps {
		if steps == 0 {
			continue
		}
		w.unroll(i, r.Ahead[i]+steps)
		for h := r.Ahead[i]; h < r.Ahead[i]+steps; h, value = h+1, value+1 {
			f.Mean[value] = floats.Dot(w.rows.Row(h+1), state)
		}
		w.spread(value-steps, r.Ahead[i], steps)
	}
	w.covariance.Reset(size, size)
	kernel.MulAddT(w.covariance, 1, w.effects, w.effects)
	if !kernel.Cholesky(w.covariance) {
		return v.Forecast(history, impacts, r)
	}
	for i := range f.Shocks {
		f.Shocks[i] = values[(i+1)*size:][:size:size]
		copy(f.Shocks[i], w.covariance.Row(i))
	}
	return f
}

// unroll sets row h to the weights of the constant and the lags in a variable h steps on: its row of
// the h-th power of the companion matrix. The weights of the first lag are its moving-average weights.
func (w *workspace) unroll(variable, steps int) {
	n := w.coefficients.Rows
	w.rows.Reset(steps+1, w.coefficients.Cols)
	w.rows.Row(0)[1+variable] = 1
	for h := range steps {
		last, next := w.rows.Slice(h, h+1), w.rows.Slice(h+1, h+2)
		next.Data[0] = last.Data[0]
		copy(next.Data[1:], last.Data[1+n:last.Cols])
		kernel.MulAdd(next, 1, last.Columns(1, 1+n), w.coefficients)
	}
}

// spread writes the effect of each step's shocks on the values of the variable that was last unrolled, which begin at first.
func (w *workspace) spread(first, ahead, steps int) {
	responses, weights := &w.covariance, w.rows.Slice(0, ahead+steps)
	responses.Reset(ahead+steps, w.impacts.Cols)
	kernel.MulAdd(*responses, 1, weights.Columns(1, 1+w.impacts.Rows), w.impacts)
	shocks := responses.Cols
	for j := range shocks {
		var previous []float64
		for date := range ahead + steps {
			row := w.effects.Row(date*shocks + j)[first:][:steps]
			if date == 0 {
				for h := range row {
					row[h] = responses.Data[(ahead+h)*responses.Stride+j]
				}
			} else if copy(row[1:], previous); date <= ahead {
				row[0] = responses.Data[(ahead-date)*responses.Stride+j]
			}
			previous = row
		}
	}
}
