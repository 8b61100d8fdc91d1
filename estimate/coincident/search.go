package coincident

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/series"
)

// A trial is one set of series in the search, at its best orders.
type trial struct {
	members   []member
	johansen  float64
	fit       fit // with no sample if it was not fitted
	likeness  likeness
	whiteness float64
	loss      float64
	starts    int
}

// searchStarts is the most starts that a set gets until it leads. Then it gets them all, and may lose its lead.
const searchStarts = 2

// search returns the trials, best first. They are all judged from the same period on.
func (m *Model) search(ctx context.Context, sets [][]member, r *reference) (trials []trial, warnings []string, err error) {
	for _, set := range sets {
		trials = append(trials, trial{members: set, johansen: johansen(set), loss: math.Inf(1)})
	}
	passes := func(t trial) bool { return m.Cointegration == 0 || t.johansen <= m.Cointegration }
	anyPasses := slices.ContainsFunc(trials, passes)
	if !anyPasses {
		warnings = append(warnings, "no set of series is cointegrated, so all were tried")
	}
	first := sets[0][0].x.Frequency().PeriodOf(r.x.First().FirstDay())
	var failure error
	for i := 0; i < len(trials) && ctx.Err() == nil; i++ {
		if passes(trials[i]) || !anyPasses {
			trials[i].starts = min(m.Starts, searchStarts)
			failure = cmp.Or(failure, m.try(ctx, &trials[i], r, first))
		}
	}
	for ctx.Err() == nil {
		slices.SortStableFunc(trials, func(a, b trial) int {
			return cmp.Or(cmp.Compare(a.standing(), b.standing()), cmp.Compare(a.loss, b.loss))
		})
		switch leader := &trials[0]; {
		case leader.fit.sample == nil:
			return nil, nil, failure
		case leader.starts == m.Starts:
			return trials, warnings, nil
		default:
			*leader = trial{members: leader.members, johansen: leader.johansen, loss: math.Inf(1), starts: m.Starts}
			failure = cmp.Or(failure, m.try(ctx, leader, r, first))
		}
	}
	return nil, nil, ctx.Err()
}

// standing puts the fits that converged before the others, and those before the sets that have none.
func (t trial) standing() float64 {
	return flag(t.fit.sample == nil) + flag(t.fit.sample == nil || !t.fit.converged())
}

func (m *Model) try(ctx context.Context, t *trial, r *reference, first series.Period) error {
	s, err := newSample(t.members, first)
	if err != nil {
		return err
	}
	fits, err := m.fitOrders(ctx, s, t.starts)
	if err != nil {
		return err
	}
	x, err := orient(m.chooseOrders(fits), r, 0)
	if err != nil {
		return err
	}
	t.fit, t.likeness, t.whiteness = x.fit, r.compare(x, m.Base), x.whiteness()
	loss := map[string]float64{bySquaredError: -t.likeness.correlation, byMAPE: t.likeness.mape, byResiduals: -t.whiteness}[m.Rank]
	if !math.IsNaN(loss) {
		t.loss = loss
	}
	return nil
}

func trialTable(trials []trial) estimate.Table {
	table := estimate.Table{Name: "Sets of series, best first", Columns: []string{
		"Johansen p", "Converged", "Factor lags", "Error lags", "Log-likelihood", "AIC", "BIC", "Least Ljung-Box p", "Correlation", "MAPE", "Squared error",
	}}
	for _, t := range trials {
		values := slices.Repeat([]float64{math.NaN()}, len(table.Columns))
		if f, l := t.fit, t.likeness; f.sample != nil {
			aic, bic, _ := f.criteria()
			copy(values[1:], []float64{flag(f.converged()), float64(f.factor), float64(f.errors), f.logLik, aic, bic, t.whiteness, l.correlation, l.mape, l.squaredError})
		}
		values[0] = t.johansen
		table.Rows = append(table.Rows, estimate.Row{Name: nameAll(t.members), Values: values})
	}
	return table
}
