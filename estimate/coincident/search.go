package coincident

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/series"
)

// fitOrders fits each pair of orders, so that the last nests all the others. Each also climbs from the best
// of those that it nests, which keeps every likelihood ratio positive.
func (m *Model) fitOrders(ctx context.Context, s *sample, starts int) (fits []fit, err error) {
	for _, factor := range m.FactorLags {
		for _, errors := range m.ErrorLags {
			o := orders{factor, errors}
			points := s.starts(o, starts)
			if nested := slices.DeleteFunc(slices.Clone(fits), func(f fit) bool { return f.errors > errors }); len(nested) > 0 {
				points = append(points, slices.MaxFunc(nested, func(a, b fit) int { return cmp.Compare(a.logLik, b.logLik) }).widen(o))
			}
			f, err := maximise(ctx, s, o, points)
			if err != nil {
				return nil, err
			}
			fits = append(fits, f)
		}
	}
	return fits, nil
}

// ratio tests a fit against one that nests it.
func (f fit) ratio(larger fit) (statistic, p float64) {
	if len(larger.x) == len(f.x) {
		return math.NaN(), math.NaN()
	}
	statistic = max(0, 2*(larger.logLik-f.logLik))
	return statistic, distuv.ChiSquared{K: float64(len(larger.x) - len(f.x))}.Survival(statistic)
}

// chooseOrders returns the best by the criterion, of those that converged if any did. By the likelihood
// ratio, that is the one with the fewest parameters that the largest does not reject.
func (m *Model) chooseOrders(fits []fit) fit {
	loss := func(f fit) float64 {
		aic, bic, hq := f.criteria()
		switch m.Criterion {
		case byAIC:
			return aic
		case byBIC:
			return bic
		case byHQ:
			return hq
		}
		if _, p := f.ratio(fits[len(fits)-1]); p < level5 {
			return math.Inf(1)
		}
		return float64(len(f.x))
	}
	return slices.MinFunc(fits, func(a, b fit) int {
		return cmp.Or(cmp.Compare(flag(b.converged()), flag(a.converged())), cmp.Compare(loss(a), loss(b)), cmp.Compare(b.logLik, a.logLik))
	})
}

func orderTable(fits []fit, chosen orders) estimate.Table {
	table := estimate.Table{Name: "Lag orders", Columns: []string{"Chosen", "Converged", "Log-likelihood", "Likelihood ratio", "p", "AIC", "BIC", "HQ"}}
	for _, f := range fits {
		statistic, p := f.ratio(fits[len(fits)-1])
		aic, bic, hq := f.criteria()
		table.Rows = append(table.Rows, estimate.Row{
			Name:   fmt.Sprintf("factor_lags=%d, error_lags=%d", f.factor, f.errors),
			Values: []float64{flag(f.orders == chosen), flag(f.converged()), f.logLik, statistic, p, aic, bic, hq},
		})
	}
	return table
}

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
