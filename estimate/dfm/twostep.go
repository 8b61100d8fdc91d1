package dfm

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/estimate/internal/components"
	"github.com/vindima/vindima/internal/kernel"
	"github.com/vindima/vindima/internal/regress"
)

// leastNoise stands for the noise of a series that the components explain entirely.
const leastNoise = 1e-9

// firstStep estimates the loadings and the VAR from principal components of the balanced rows
// (Doz, Giannone and Reichlin 2011). A gap that cleaning has left counts there as the mean.
func (m *Model) firstStep(s *sample) (*fitted, []estimate.Table, error) {
	from, to := s.balanced()
	block := make([][]float64, len(s.members))
	for i, one := range s.members {
		block[i] = one.rows[from:to]
	}
	z, scales := components.Standardise(block)
	e := m.extract(zeroed(z), len(z))
	f := m.shape(s, len(e.Scores))
	for i := range f.equations {
		q := &f.equations[i]
		for j, v := range e.Loadings {
			q.loadings[j] = v[i]
		}
		if observed(z[i]) < len(z[i]) { // zeros would pull its loadings down
			if fit, ok := regressObserved(z[i], e.Scores); ok {
				q.loadings = fit.Coefficients[0]
			}
		}
		q.Scale, q.variance = scales[i], max(leastNoise, stat.Variance(slices.DeleteFunc(regress.Residuals(e.Scores, z[i], q.loadings), math.IsNaN), nil))
	}
	if err := f.regressFactors(e.Scores); err != nil {
		return nil, nil, err
	}
	if m.Shocks > 0 && m.Shocks < len(f.factors) {
		f.keepShocks(m.Shocks)
	}
	if f.warnings = e.warnings; f.stabilise() > largestRoot {
		f.warnings = append(f.warnings, "the factors' VAR is not stationary, and was shrunk; check that the panel's transforms remove trends")
	}
	return f, e.tables, nil
}

// regressObserved regresses y on x over the rows in which nothing is missing. It fails if they are too few or collinear.
func regressObserved(y []float64, x [][]float64) (regress.Fit, bool) {
	all := append(slices.Clone(x), y)
	kept := make([][]float64, len(all))
	for t := range y {
		if !slices.ContainsFunc(all, func(column []float64) bool { return t >= len(column) || math.IsNaN(column[t]) }) {
			for j, column := range all {
				kept[j] = append(kept[j], column[t])
			}
		}
	}
	if len(kept[0]) <= len(x) {
		return regress.Fit{}, false
	}
	fit, err := regress.Factor(kept[:len(x)], kept[len(x):]).Fit(len(x))
	return fit, err == nil
}

// A bridge is the regression of a variable on the smoothed factors.
type bridge struct {
	constant, residualSD float64
	slopes               []float64
	residuals            []float64 // by row, zero where there is none; only a forecast's density needs them
}

// sums reports whether a variable is regressed on the factors under the quarter's weights.
func (f *fitted) sums(target member) bool { return target.quarterly && f.Aggregate == ofFactors }

// secondStep fits the bridges to the smoothed states.
func (f *fitted) secondStep(states kernel.Matrix) error {
	for i, target := range f.targets {
		x := [][]float64{slices.Repeat([]float64{1}, states.Rows)}
		for j := range f.factors {
			if x = append(x, states.Column(j)); f.sums(target) {
				x[j+1] = summed(x[j+1])
			}
		}
		fit, ok := regressObserved(target.rows, x)
		if !ok {
			return fmt.Errorf("the sample is too short to regress %s on %d factors, or they are collinear; use fewer factors, an earlier start, a longer window or later origins",
				estimate.Variable(i), len(f.factors))
		}
		beta := fit.Coefficients[0]
		f.bridges[i] = bridge{beta[0], fit.Shocks[0][0], beta[1:], zeroed([][]float64{regress.Residuals(x, target.rows, beta)})[0]}
	}
	return nil
}

// correlation is that of two bridges' residuals.
func (b bridge) correlation(c bridge) float64 {
	sum, lengths := 0.0, [2]float64{floats.Norm(b.residuals, 2), floats.Norm(c.residuals, 2)}
	for t := range min(len(b.residuals), len(c.residuals)) {
		if lengths[0] > 0 && lengths[1] > 0 {
			sum += b.residuals[t] / lengths[0] * (c.residuals[t] / lengths[1])
		}
	}
	return sum
}
