package tvpvar

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/vindima/vindima/internal/kernel"
)

// dynamics runs the VAR forward for several paths at once, one in each column. Unlike a lagged.VAR,
// its coefficients may change at every step, and it allocates nothing.
type dynamics struct {
	design    *design
	equations kernel.Matrix // the coefficients in force
	impact    kernel.Matrix // A⁻¹ diag(exp(h/2)): column j is what shock j does on impact
	// history has a row for each variable at each step, the last step first, and then the lags of step 0.
	// So the rows that follow a step's are its regressors.
	history kernel.Matrix
	steps   int
}

func newDynamics(d *design, steps, paths int) *dynamics {
	return &dynamics{d, kernel.NewMatrix(d.n, d.m), kernel.NewMatrix(d.n, d.n), kernel.NewMatrix((steps+d.lags)*d.n, paths), steps}
}

// at returns the rows of the variables at a step.
func (y *dynamics) at(step int) kernel.Matrix {
	from := (y.steps - 1 - step) * y.design.n
	return y.history.Slice(from, from+y.design.n)
}

// advance sets a step to the effect of the earlier ones, with no intercept and no shock, and returns it.
func (y *dynamics) advance(step int) kernel.Matrix {
	now, from := y.at(step), (y.steps-step)*y.design.n
	kernel.Mul(now, y.equations.Columns(1, y.design.m), y.history.Slice(from, from+y.design.m-1))
	return now
}

// setImpact takes the log variances, and each row of A after the first from relation.
func (y *dynamics) setImpact(h []float64, relation func(above int) []float64) {
	for i := range h {
		row := y.impact.Row(i)
		clear(row)
		row[i] = math.Exp(h[i] / 2)
		if i > 0 {
			for j, a := range relation(i - 1) {
				floats.AddScaled(row, -a, y.impact.Row(j))
			}
		}
	}
}
