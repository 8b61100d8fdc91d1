// Package coincident is the coincident index of Stock and Watson (1988): one factor that several
// stationary series share, by exact maximum likelihood; and the search of Torres (2014) for
// the series and the lags that make it track a reference series.
package coincident

import (
	"context"
	"errors"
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

// suspectUnits warns of the first series whose size belies the option changes.
func suspectUnits(members []member, r *reference) []string {
	if r != nil {
		members = append(slices.Clip(members), r.member)
	}
	for _, m := range members {
		if m.percent == 1 && m.sd < 0.05 {
			return []string{m.name() + ` looks like a fraction, but the index in levels takes it for per cent; write dlog(x) or 100 * stationary(x), or set changes = "fraction"`}
		}
		if m.percent > 1 && m.sd > 0.5 {
			return []string{m.name() + ` looks like per cent, but changes is "fraction"; give all the series one unit`}
		}
	}
	return nil
}

// suspects warns of variables that look like levels, which would give an index of nonsense.
func (s *sample) suspects() (warnings []string) {
	for i, m := range s.members {
		if r, _ := correlation(s.columns[i][1:], s.columns[i]); r > 0.95 {
			if _, adf, pp := unitRoots(m.x); adf > 0.1 && pp > 0.1 {
				warnings = append(warnings, m.name()+" seems to have a unit root; the model needs changes, such as dlog(x)")
			}
		}
	}
	return warnings
}

// A cast is the parts that a problem's series play.
type cast struct {
	fixed, candidates []member
	reference         *reference // may be nil
	unfit             []int      // series of the panel that cannot serve
}

// cast cuts the series to the window, and the panel to the variables' start. With a panel, the reference
// stays out of the index, which would otherwise be judged by one of its own parts.
func (m *Model) cast(p estimate.Problem) (c cast, err error) {
	if len(p.Panel) == 0 && (m.Screen > 0 || m.Candidates > 0 || len(m.Choose) > 0) {
		return c, errors.New(`screen, candidates and choose pick among the series of a panel, and the model has none; add panel = ["NAME", …]`)
	}
	all := slices.Concat(p.Variables, p.Panel)
	isMember := func(id int) bool {
		return m.Reference == nil || id != m.Reference.Variable || m.Reference.Listed && len(p.Panel) == 0
	}
	frequency, from, to := span(all, len(p.Variables), isMember)
	if frequency == 0 {
		return c, errors.New("an index needs at least two series, and the panel has none with values; import them, or use later origins")
	}
	last := frequency.PeriodOf(to)
	if m.Window.Window > 0 && last.Index()-frequency.PeriodOf(from).Index() >= m.Window.Window {
		from = last.Add(1 - m.Window.Window).FirstDay()
	}
	lags := max(slices.Max(m.FactorLags), slices.Max(m.ErrorLags))
	for id, x := range all {
		one, err := newMember(id, x.Since(from), lags*int(flag(isMember(id))))
		if m.Changes == inFractions {
			one.percent = 100
		}
		switch {
		case id >= len(p.Variables) && (err != nil || x.Frequency() != frequency || x.Last().LastDay() < to-366):
			if x.Len() > 0 {
				c.unfit = append(c.unfit, id)
			}
			continue
		case err != nil:
			return c, err
		case id >= len(p.Variables):
			c.candidates = append(c.candidates, one)
		case isMember(id):
			c.fixed = append(c.fixed, one)
		}
		if m.Reference != nil && id == m.Reference.Variable {
			if c.reference, err = newReference(one, frequency); err != nil {
				return c, err
			}
		}
	}
	return c, nil
}

// span returns the index's frequency, which is that of its first variable or else the panel's finest;
// the day on which the variables begin; and the day on which its series end.
func span(all []series.Series, variables int, isMember func(int) bool) (frequency series.Frequency, from, to series.Date) {
	from, to = series.NewDate(9999, 1, 1), series.NewDate(1, 1, 1)
	settled := false
	for id, x := range all {
		if x.Len() == 0 {
			continue
		}
		if id < variables {
			from = min(from, x.First().FirstDay())
		}
		if isMember(id) && !settled {
			frequency, settled = max(frequency, x.Frequency()), id < variables
		}
		if isMember(id) {
			to = max(to, x.Last().LastDay())
		}
	}
	return frequency, from, to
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
