// Package coincident is the coincident index of Stock and Watson (1988): one factor that several
// stationary series share, by exact maximum likelihood; and the search of Torres (2014) for
// the series and the lags that make it track a reference series.
package coincident

import (
	"context"
	"fmt"
	"slices"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/series"
)

// Fit implements [estimate.Model].
func (m *Model) Fit(ctx context.Context, p estimate.Problem) (result estimate.Result, err error) {
	c, err := m.cast(p)
	if err != nil {
		return result, err
	}
	members, err := m.selectSeries(ctx, c, &result)
	if err != nil {
		return result, err
	}
	s, err := newSample(members, series.Period{})
	if err != nil {
		return result, err
	}
	fits, err := m.fitOrders(ctx, s, m.Starts)
	if err != nil {
		return result, err
	}
	best := m.chooseOrders(fits)
	if best.polish(ctx); ctx.Err() != nil {
		return result, ctx.Err()
	}
	periods := 0
	for v, x := range p.Variables {
		periods = max(periods, s.at(x.Last().Add(p.Steps[v]))+1)
	}
	x, err := orient(best, c.reference, periods)
	if err != nil {
		return result, err
	}
	var warnings []string
	result.Parameters, warnings = x.estimates()
	result.Warnings = slices.Concat(result.Warnings, warnings, x.suspects(), suspectUnits(members, c.reference))
	result.LogLik, result.Converged, result.Stop = best.logLik, best.converged(), best.stop()
	if !result.Converged {
		result.Warnings = append(result.Warnings, "the fit did not converge: "+result.Stop)
	}
	var b *bridge
	if c.reference != nil {
		if b, err = newBridge(c.reference, x, m.BridgeLags); err != nil {
			return result, err
		}
		result.Parameters = append(result.Parameters, b.estimates()...)
	}
	searched := result.Tables
	m.exhibit(&result, x, c.reference)
	result.Tables = slices.Concat(result.Tables, []estimate.Table{orderTable(fits, best.orders)}, searched)
	result.Forecast, err = x.forecast(p, b)
	return result, err
}

func (f fit) stop() string {
	how := "the score vanished"
	if !f.converged() {
		how = fmt.Sprintf("the score was still %.2g a period", f.steepest)
	}
	return fmt.Sprintf("%s after %d iterations; %d of %d starts reached this maximum", how, f.iterations, f.agreeing, f.starts)
}

// selectSeries returns the index's series, and adds to the result how they were found.
func (m *Model) selectSeries(ctx context.Context, c cast, result *estimate.Result) ([]member, error) {
	for _, id := range c.unfit {
		result.Warnings = append(result.Warnings, estimate.Variable(id)+" was left out: it is too short, constant, of another frequency, or over a year out of date")
	}
	if c.reference != nil && len(c.candidates) > 0 {
		var table estimate.Table
		c.candidates, table = m.screen(c.candidates, c.reference)
		result.Tables = append(result.Tables, table)
	}
	sets, err := m.sets(c.fixed, c.candidates)
	if err != nil {
		return nil, err
	}
	if len(m.Choose) == 0 {
		return sets[0], nil
	}
	trials, warnings, err := m.search(ctx, sets, c.reference)
	if err != nil {
		return nil, err
	}
	result.Tables, result.Warnings = append(result.Tables, trialTable(trials)), append(result.Warnings, warnings...)
	return trials[0].members, nil
}
