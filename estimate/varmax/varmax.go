// Package varmax fits the model of Silveira (2008) for daily bank deposits,
//
//	yₜ = Bxₜ + Φ₁yₜ₋₁ + … + Φₚyₜ₋ₚ + eₜ + M₁eₜ₋₁ + … + M_q eₜ₋q,
//
// where x holds calendar effects and delayed regressors, and the errors may follow a BEKK process.
package varmax

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/estimate/internal/analysis"
	"github.com/vindima/vindima/estimate/internal/balanced"
	"github.com/vindima/vindima/estimate/varmax/internal/mle"
	"github.com/vindima/vindima/internal/hypothesis"
)

// mostParameters bounds the Hessian, whose cost grows as their cube.
const mostParameters = 3000

// A fitted model is a design with its estimates, and the record of how it was chosen.
type fitted struct {
	design
	*mle.Fit
	criteria estimate.Table
	pruned   []estimate.Row
}

// Fit implements [estimate.Model].
func (m Model) Fit(ctx context.Context, p estimate.Problem) (estimate.Result, error) {
	f, err := m.fit(ctx, p)
	if err != nil {
		return estimate.Result{}, err
	}
	forecast, err := f.forecast(p.Steps)
	return estimate.Result{
		Forecast: forecast, LogLik: f.LogLik, Converged: f.Converged, Stop: f.Stop,
		Parameters: f.parameters(), Tables: f.tables(), Warnings: f.doubts(),
	}, err
}

func (m Model) fit(ctx context.Context, p estimate.Problem) (f fitted, err error) {
	before := 1 // for the first gap
	for _, r := range m.Exogenous {
		_, longest := span(r.Delay, m.MaxDelay)
		before = max(before, longest)
	}
	t, err := m.timeline(p, before)
	if err != nil {
		return f, err
	}
	columns, err := m.columns(ctx, p, &t)
	if err != nil {
		return f, err
	}
	ar, ma, criteria, err := m.chooseOrders(ctx, t, columns)
	if err != nil {
		return f, err
	}
	from, err := t.firstRow(columns, min(t.start+ar, t.end-1), len(t.periods))
	if err != nil {
		return f, err
	}
	f.design, f.criteria = newDesign(t, columns, from, t.end, ar), criteria
	shape, err := m.shape(ctx, f.design, ma, balanced.All(p))
	for err == nil {
		if f.Fit, err = f.estimate(ctx, shape); err == nil && !f.prune(m.Prune) {
			break
		}
	}
	return f, err
}

// columns returns all the regressors but the lags.
func (m Model) columns(ctx context.Context, p estimate.Problem, t *timeline) ([]column, error) {
	columns, err := m.fixedColumns(*t)
	if err != nil {
		return nil, err
	}
	all, err := m.readExogenous(p, t)
	if err != nil {
		return nil, err
	}
	err = m.searchDelays(ctx, *t, columns, all)
	for j := range all {
		columns = append(columns, all[j].delayed())
	}
	return columns, err
}

func (d design) estimate(ctx context.Context, shape mle.Shape) (*mle.Fit, error) {
	p, err := d.problem(shape.MA)
	if err != nil {
		return nil, err
	}
	if n := len(d.y); n*(len(d.columns)+n*(d.ar+shape.MA+1)) > mostParameters {
		return nil, fmt.Errorf("the model has over %d parameters; use fewer variables, lags or regressors", mostParameters)
	}
	return p.Estimate(ctx, shape)
}

// archLevel is that of the tests that choose the zeros of a sum.
const archLevel = 0.05

// shape says which coefficients are free, given the places of all the variables.
func (m Model) shape(ctx context.Context, d design, ma int, all []int) (mle.Shape, error) {
	switch {
	case m.GARCH == None:
		return mle.Shape{MA: ma}, nil
	case m.GARCH == Diagonal:
		return mle.Shape{MA: ma, Terms: [][]int{all}, G: all}, nil
	case slices.ContainsFunc(append(slices.Concat(m.Terms.Lists...), m.G...), func(v int) bool { return v < 0 || v >= len(all) }):
		return mle.Shape{}, fmt.Errorf("terms or g names a variable beyond the model's %d", len(all))
	case len(m.Terms.Lists) > 0:
		return mle.Shape{MA: ma, Terms: m.Terms.Lists, G: m.G}, nil
	}
	shape := mle.Shape{MA: ma, G: m.G}
	for k := range all {
		shape.Terms = append(shape.Terms, slices.Clone(all[k:]))
	}
	if !m.Terms.Tested {
		return shape, nil
	}
	p, err := d.problem(ma)
	if err != nil {
		return shape, err
	}
	_, errs, _ := p.Sketch(ctx, ma)
	for k, term := range shape.Terms { // as in §5.6, every variance keeps its own term
		shape.Terms[k] = slices.DeleteFunc(term, func(i int) bool {
			test, err := hypothesis.ProductARCH(errs[k], errs[i], 1)
			return i != k && (err != nil || test.P > archLevel)
		})
	}
	return shape, nil
}

// significance has the Wald test that each group of columns is absent from every equation.
func (f fitted) significance() (rows []estimate.Row) {
	for j, c := range f.columns {
		if c.group == "" || j > 0 && f.columns[j-1].group == c.group {
			continue
		}
		end := j
		for end < len(f.columns) && f.columns[end].group == c.group {
			end++
		}
		pick := func(of mle.Coefficients) (values []float64) {
			for _, row := range of.B {
				values = append(values, row[j:end]...)
			}
			return values
		}
		rows = append(rows, estimate.Row{Name: c.group, Values: analysis.Wald(f.Coefficients, f.Spread, pick)})
	}
	return rows
}

// prune takes out the least significant group, if that is not significant at the level.
func (f *fitted) prune(level float64) bool {
	if level == 0 {
		return false
	}
	worst := estimate.Row{Values: []float64{2: level}}
	for _, row := range f.significance() {
		if math.IsNaN(row.Values[2]) {
			f.warnings = append(f.warnings, "pruning stopped, as the fit has no standard errors")
			return false
		} else if row.Values[2] > worst.Values[2] {
			worst = row
		}
	}
	if worst.Name == "" {
		return false
	}
	// A column that was dropped as a combination of these may now come back.
	f.pruned = append(f.pruned, worst)
	f.design = newDesign(f.timeline, slices.DeleteFunc(slices.Clone(f.offered), func(c column) bool { return c.group == worst.Name }), f.from, f.to, f.ar)
	return true
}
