package sarima

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/estimate/internal/separately"
	"github.com/vindima/vindima/internal/arima"
	"github.com/vindima/vindima/series"
)

// A regressor is a variable as known at the origin, carried on by its own automatic model.
type regressor struct {
	variable int
	periods  []series.Period
	values   []float64 // NaN in a gap
	known    int       // how many of the values are not forecasts
	own      estimate.Result
}

// at returns the index of a period among the values, or −1.
func (r regressor) at(p series.Period) int {
	if i, found := slices.BinarySearchFunc(r.periods, p, series.Period.Compare); found {
		return i
	}
	return -1
}

// An equation is a variable to explain, on the periods in which its regressors are known.
type equation struct {
	sample
	// ahead are the periods to forecast, and later the values that the first of them have already.
	ahead []series.Period
	later []float64
	terms []arima.Term // one for each regressor
	fit   arima.Fit
}

// fitWithRegressors fits the regressors alone, and then the other variables on them.
// A shock to a regressor's forecast moves every variable that it enters.
func (m ARIMA) fitWithRegressors(ctx context.Context, p estimate.Problem) (estimate.Result, error) {
	explained := len(p.Variables) - m.Regressors
	if explained < 1 {
		return estimate.Result{}, fmt.Errorf("regressors is %d and the model has %d variables; list the variable to explain, and then its regressors", m.Regressors, len(p.Variables))
	}
	regressors, equations := make([]regressor, m.Regressors), make([]equation, explained)
	for i := range regressors {
		var err error
		if regressors[i], err = m.extend(p, explained+i, explained); cmp.Or(err, ctx.Err()) != nil {
			return estimate.Result{}, cmp.Or(err, ctx.Err())
		}
	}
	longer := p
	longer.Steps = slices.Clone(p.Steps)
	for v := range equations {
		var err error
		if equations[v], err = m.align(p, v, regressors); err != nil {
			return estimate.Result{}, err
		}
		longer.Steps[v] = len(equations[v].ahead)
	}
	all, err := separately.Fit(ctx, longer, func(v int) (result estimate.Result, err error) {
		if v < explained {
			e := &equations[v]
			result, e.fit, err = m.fit(e.sample, e.terms, len(e.ahead))
			return result, err
		}
		result = regressors[v-explained].own
		result.Forecast = estimate.Forecast{Mean: result.Forecast.Mean[:p.Steps[v]]}
		return result, nil
	})
	if err != nil {
		return estimate.Result{}, err
	}
	f := &all.Forecast
	for i, r := range regressors {
		for _, shock := range r.own.Forecast.Shocks {
			joint := make([]float64, len(f.Mean))
			parts := f.Split(joint)
			copy(parts[r.variable], shock)
			for v, e := range equations {
				m.pass(parts[v], e, i, r, shock)
			}
			f.Shocks = append(f.Shocks, joint)
		}
	}
	for v, e := range equations {
		observe(f, v, e.later)
	}
	return all, nil
}

// pass writes the response of an equation to a shock to its i-th regressor.
func (m ARIMA) pass(response []float64, e equation, i int, r regressor, shock []float64) {
	beta := e.fit.TermBeta(i)
	for h, period := range e.ahead {
		for j, lag := range m.lags() {
			if step := r.at(period) - lag - r.known; step >= 0 {
				response[h] += beta[j] * shock[step]
			}
		}
	}
}

// observe conditions the forecast on a variable's first values, NaN where unknown, and drops those steps.
func observe(f *estimate.Forecast, variable int, values []float64) {
	from, _ := f.Span(variable)
	for i, value := range values {
		if math.IsNaN(value) {
			continue
		}
		at, gain := from+i, make([]float64, len(f.Mean))
		for _, shock := range f.Shocks {
			floats.AddScaled(gain, shock[at], shock)
		}
		floats.Scale(1/gain[at], gain)
		floats.AddScaled(f.Mean, value-f.Mean[at], gain)
		for _, shock := range f.Shocks {
			floats.AddScaled(shock, -shock[at], gain)
		}
	}
	f.Steps[variable] -= len(values)
	f.Mean = slices.Delete(f.Mean, from, from+len(values))
	for j, shock := range f.Shocks {
		f.Shocks[j] = slices.Delete(shock, from, from+len(values))
	}
}

// extend forecasts a regressor as far as it, or any variable that it enters, is asked for.
func (m ARIMA) extend(p estimate.Problem, v, explained int) (regressor, error) {
	alone := ARIMA{Period: m.Period, Window: m.Window}
	s, err := alone.sample(p, v)
	if err != nil {
		return regressor{}, err
	}
	x, steps := p.Variables[v], p.Steps[v]
	for i, y := range p.Variables[:explained] {
		if y.Len() == 0 {
			continue // its own fit will say so
		}
		if y.Frequency() != x.Frequency() {
			return regressor{}, fmt.Errorf("mixed frequencies: %s is %s and its regressor %s is %s; convert one with %s(x, \"mean\") or the like",
				estimate.Variable(i), y.Frequency(), estimate.Variable(v), x.Frequency(), min(y.Frequency(), x.Frequency()))
		}
		steps = max(steps, x.StepsThrough(y.Shift(y.Last(), p.Steps[i]).LastDay()))
	}
	r := regressor{variable: v}
	if r.own, _, err = alone.fit(s, nil, steps); err != nil {
		return regressor{}, err
	}
	r.periods, r.values = x.Grid(steps)
	r.known = len(r.values) - steps
	copy(r.values[r.known:], r.own.Forecast.Mean)
	return r, nil
}

// align cuts a variable's sample to the periods in which every regressor is known at
// every lag. Forecasts standing for data would bias the coefficients, so later values
// are kept apart, to condition the forecast.
func (m ARIMA) align(p estimate.Problem, v int, regressors []regressor) (equation, error) {
	s, err := m.sample(p, v)
	if err != nil {
		return equation{}, err
	}
	lags, first, end := m.lags(), 0, len(s.y)
	for _, r := range regressors {
		for first < end && (r.at(s.periods[first]) < slices.Max(lags) || math.IsNaN(s.y[first])) {
			first++
		}
		for first < end && r.at(s.periods[end-1])-slices.Min(lags) >= r.known {
			end--
		}
	}
	if first == end {
		return equation{}, s.errorf("the sample is too short: it has no period in common with its regressors; import more of their history")
	}
	e := equation{sample: sample{v, s.periods[first:end], s.y[first:end]}, later: s.y[end:]}
	e.ahead = slices.Concat(s.periods[end:], p.Variables[v].Next(p.Steps[v]))
	for _, r := range regressors {
		term := arima.Term{Name: estimate.Variable(r.variable)}
		for _, lag := range lags {
			x := arima.Regressor{Name: fmt.Sprintf("%s lag %d", term.Name, lag)}
			for _, period := range slices.Concat(e.periods, e.ahead) {
				at := r.at(period) - lag
				if at < 0 || math.IsNaN(r.values[at]) {
					return e, fmt.Errorf("gap in the sample: %s has no value for %s; import it, or leave it out with start or window", x.Name, period)
				}
				x.Values = append(x.Values, r.values[at])
			}
			term.Regressors = append(term.Regressors, x)
		}
		e.terms = append(e.terms, term)
	}
	return e, nil
}
