package coincident

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/vindima/vindima/estimate"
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

// criteria are Akaike's, Schwarz's, and Hannan and Quinn's.
func (f fit) criteria() (aic, bic, hq float64) {
	k, logT := float64(len(f.x)), math.Log(float64(f.periods))
	return 2*k - 2*f.logLik, k*logT - 2*f.logLik, 2*k*math.Log(logT) - 2*f.logLik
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
