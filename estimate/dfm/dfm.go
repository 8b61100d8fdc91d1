// Package dfm is the dynamic factor model that nowcasts monthly and quarterly variables from a panel with a ragged edge.
package dfm

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/internal/kernel"
	"github.com/vindima/vindima/series"
)

// Fit implements [estimate.Model]. The log-likelihood is that of the standardised series that measure the factors.
func (m *Model) Fit(ctx context.Context, p estimate.Problem) (estimate.Result, error) {
	f, result, err := m.estimate(ctx, p)
	if err != nil {
		return result, err
	}
	cells := f.ahead(f.targets, p.Steps)
	s := f.space(f.members, f.reach(cells))
	if result.LogLik, err = s.run(); err != nil {
		return result, err
	}
	if m.Method == twoStep {
		if err := f.secondStep(s.filter.Means()); err != nil {
			return result, err
		}
	}
	if result.Forecast, err = s.forecast(cells, p.Steps); err != nil {
		return result, err
	}
	result.Parameters = f.parameters()
	slices.SortFunc(f.leftOut, func(a, b estimate.Omission) int { return cmp.Compare(a.Variable, b.Variable) })
	result.Paths, result.Tables, result.Warnings, result.LeftOut = s.paths(), append(result.Tables, s.shares()), f.warnings, f.leftOut
	return result, nil
}

// estimate finds all the parameters but the bridges', and says how that went.
func (m *Model) estimate(ctx context.Context, p estimate.Problem) (f *fitted, result estimate.Result, err error) {
	s, err := m.choose(p)
	if err != nil {
		return nil, result, err
	}
	if m.Method == twoStep {
		f, result.Tables, err = m.firstStep(s)
		result.Converged, result.Stop = true, estimate.ClosedForm
		return f, result, err
	}
	c, err := m.maximise(ctx, s)
	if err != nil {
		return nil, result, err
	}
	f, result.Tables = c.fitted, c.tables
	if result.Converged, result.Stop = c.converged, c.String(); !c.converged {
		f.warnings = append(f.warnings, result.Stop+"; raise max_iterations, or use fewer factors")
	}
	for i, e := range f.equations {
		if e.variance < 2*leastVariance && !f.members[i].quarterly && len(f.members) > 2*len(f.factors)+1 {
			f.warnings = append(f.warnings, "the factors fit "+estimate.Variable(f.members[i].index)+" exactly; the panel may hold a near copy of it")
		}
	}
	return f, result, nil
}

// forecast returns the joint distribution of the cells, with the parameters taken as known.
func (s *space) forecast(cells []cell, steps []int) (estimate.Forecast, error) {
	forecast := estimate.Forecast{Steps: steps}
	o := s.foresee(cells)
	for i := range cells {
		forecast.Mean = append(forecast.Mean, o.value(i))
		o.cov.Row(i)[i] += 1e-12 // for variables that are copies of each other
	}
	if !kernel.Cholesky(o.cov) {
		return forecast, errors.New("the forecasts' covariance is not positive; use fewer factors or variables")
	}
	for j := range cells {
		shock := slices.Clone(o.cov.Row(j))
		for i, scale := range o.scales {
			shock[i] *= scale.SD
		}
		forecast.Shocks = append(forecast.Shocks, shock)
	}
	return forecast, nil
}

// paths returns the smoothed factors up to the newest data, and each variable beside what they make of it.
func (s *space) paths() (all []estimate.Path) {
	states := s.filter.Means()
	var months []series.Period
	for t := range len(slices.MaxFunc(s.z, func(a, b []float64) int { return cmp.Compare(len(a), len(b)) })) {
		months = append(months, series.Monthly.Period(s.first+t))
	}
	for j, name := range s.factors {
		all = append(all, estimate.Path{Group: "Factors", Chart: name, Periods: months, Values: states.Column(j)[:len(months)]})
	}
	for i, target := range s.targets {
		data := estimate.Path{Group: "Variables and their common components", Chart: estimate.Variable(i), Line: "data"}
		common := estimate.Path{Group: data.Group, Chart: data.Chart, Line: "common component"}
		scale, part := s.scaleOf(s.cellOf(i, 0)), s.common(s.cellOf(i, 0))
		for t, v := range target.rows {
			if !math.IsNaN(v) {
				data.Periods, data.Values = append(data.Periods, s.periodOf(target, t)), append(data.Values, v)
				common.Values = append(common.Values, scale.Mean+scale.SD*part(t))
			}
		}
		common.Periods = data.Periods
		all = append(all, data, common)
	}
	return all
}

func (s *sample) periodOf(one member, row int) series.Period {
	if one.quarterly {
		return series.Quarterly.Period((s.first + row) / 3)
	}
	return series.Monthly.Period(s.first + row)
}

// common returns the part that the smoothed factors have in the standardised series of a cell, by row.
func (s *space) common(c cell) func(row int) float64 {
	states := s.filter.Means()
	weights := make([]float64, states.Cols)
	s.weigh(weights, c, s.scaleOf(c))
	weights = weights[:s.depth*len(s.factors)]
	return func(row int) float64 { return floats.Dot(weights, states.Row(row)[:len(weights)]) }
}

// shares lists the members' loadings, those that the factors explain best coming first.
func (s *space) shares() estimate.Table {
	table := estimate.Table{Name: "Loadings", Columns: append([]string{"share explained"}, s.factors...)}
	for i, z := range s.z {
		var total, left float64
		part := s.common(cell{of: i})
		for t, v := range z {
			if !math.IsNaN(v) {
				e := v - part(t)
				total, left = total+v*v, left+e*e
			}
		}
		table.Rows = append(table.Rows, estimate.Row{Name: estimate.Variable(s.members[i].index), Values: append([]float64{1 - left/total}, s.equations[i].loadings...)})
	}
	slices.SortStableFunc(table.Rows, func(a, b estimate.Row) int { return cmp.Compare(b.Values[0], a.Values[0]) })
	return table
}
