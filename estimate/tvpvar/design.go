package tvpvar

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/estimate/internal/balanced"
	"github.com/vindima/vindima/estimate/internal/lagged"
	"github.com/vindima/vindima/internal/kernel"
	"github.com/vindima/vindima/internal/regress"
)

// A design is the data and the priors as the sampler sees them.
//
// Each variable is divided by its unit. The regressors are then rotated to be orthonormal over the
// training sample, and the sampler draws the departures β from that sample's estimates: an equation's
// coefficients are ols + β·basis. The priors turn with them, so the model is the same, but its
// covariances no longer inherit the units of the data or the collinearity of the lags.
type design struct {
	n, lags, m int // variables, lags, and regressors in an equation
	units      []float64
	ols, basis kernel.Matrix // n×m and m×m

	x, y   kernel.Matrix // by period after training: the rotated regressors, and the residuals from ols
	recent []float64     // the last values, newest first, in the order of the regressors

	b, h    prior
	a       []prior // for each row of A after the first
	offsets []float64
}

// train sets up the design from the first periods of the sample.
func (m Model) train(s balanced.Sample) (*design, error) {
	n := len(s.Columns)
	d := &design{n: n, lags: m.Lags, m: 1 + n*m.Lags}
	if m.Training < d.m+n {
		return nil, fmt.Errorf("the training sample is too short: %d variables with %d lags need %d periods, and it has %d; raise training, or use fewer lags or variables",
			n, m.Lags, d.m+n, m.Training)
	}
	start := m.Lags + m.Training
	if err := m.enough(s, start); err != nil {
		return nil, err
	}
	columns := make([][]float64, n)
	for i, column := range s.Columns {
		d.units, columns[i] = append(d.units, cmp.Or(floats.Norm(column[:start], math.Inf(1)), 1)), slices.Clone(column)
		for t := range column {
			columns[i][t] /= d.units[i]
		}
	}
	for j := range d.m - 1 {
		d.recent = append(d.recent, columns[j%n][s.Len()-1-j/n])
	}
	factored := regress.Factor(lagged.Regression(lagged.Between(columns, 0, start), m.Lags))
	ols, err := factored.Fit(d.m)
	if err != nil {
		return nil, singular(s, m.Training, d.term(factored.Rank())+" is constant or a combination of other regressors")
	}
	for i, shock := range ols.Shocks {
		if shock[i] == 0 {
			return nil, singular(s, m.Training, estimate.Variable(i)+" is fitted exactly")
		}
	}
	inverse := factored.InverseRoot(d.m)
	d.ols, d.basis = rowsOf(ols.Coefficients), matrixOf(d.m, d.m, func(i, j int) float64 { return inverse.Data[j*d.m+i] })
	x, y := lagged.Regression(lagged.Between(columns, m.Training, s.Len()), m.Lags)
	d.rotate(rowsOf(x), rowsOf(y))
	m.setPriors(d, ols.Shocks)
	return d, nil
}

func singular(s balanced.Sample, training int, reason string) error {
	return fmt.Errorf("%w: in the %d training periods from %s, %s; drop a variable, start later or raise training", regress.ErrSingular, training, s.First, reason)
}

// rotate sets x and y from the regressors and the variables, each with a column for every period.
func (d *design) rotate(regressors, variables kernel.Matrix) {
	rotated := kernel.NewMatrix(d.m, regressors.Cols)
	kernel.Mul(rotated, d.basis, regressors)
	kernel.MulAdd(variables, -1, d.ols, regressors)
	d.x, d.y = kernel.Transposed(rotated), kernel.Transposed(variables)
}

// coefficients writes those of each equation, given β, in a row of dst.
func (d *design) coefficients(dst kernel.Matrix, beta []float64) {
	copy(dst.Data, d.ols.Data)
	kernel.MulAdd(dst, 1, kernel.Unpadded(d.n, d.m, beta), d.basis)
}

// term names the j-th regressor.
func (d *design) term(j int) string { return lagged.Term(j, d.n, estimate.Variable) }
