// Package favar fits a VAR in observed variables Y and the factors F of a wide panel X,
//
//	(Fₜ, Yₜ) = c + B(L)(Fₜ₋₁, Yₜ₋₁) + εₜ,   Xₜ = ΛᶠFₜ + ΛʸYₜ + vₜ,
//
// in the four ways of Bader, Koyama and Tsuchida (2014), "Modelo FAVAR canônico para previsão do
// mercado de crédito". All the work is on standardised series, so no result depends on the units.
package favar

import (
	"context"
	"fmt"
	"slices"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/estimate/internal/lagged"
	"github.com/vindima/vindima/internal/regress"
)

// Fit implements [estimate.Model]. The options must be valid.
func (m *Model) Fit(ctx context.Context, p estimate.Problem) (estimate.Result, error) {
	if p.Digest == (estimate.Problem{}).Digest {
		p.Shared = nil
	}
	if m.Method == byGibbs {
		return m.sample(ctx, p)
	}
	s, err := m.system(p)
	if err != nil {
		return estimate.Result{}, err
	}
	factors, err := m.choose(s)
	if err != nil {
		return estimate.Result{}, err
	}
	columns, history := s.regression(factors)
	k := len(columns) - len(history)
	ols, err := s.pool.Fit(columns, k)
	if err != nil {
		return estimate.Result{}, fmt.Errorf("%w: from %s to %s, %s is a combination of other regressors; drop a variable, or use fewer factors or lags",
			err, s.First, s.Last, s.term(s.pool.Factor(columns, k).Rank(), len(factors)))
	}
	result := estimate.Result{
		Forecast: s.inUnits(lagged.VAR(ols.Coefficients).Compact(history, ols.Shocks, s.reach(len(factors)))),
		LogLik:   ols.LogLik - float64(s.Len()-m.Lags)*s.logScale, Converged: true, Stop: estimate.ClosedForm, Warnings: s.warnings,
		LeftOut: s.leftOut, Brief: p.Detail == estimate.ToStore,
	}
	if !result.Brief {
		err = m.describe(&result, s, factors, p.Detail == estimate.InFull)
	}
	return result, err
}

// A system is factors, the observed block, and the cross-products of all their lags.
// The models that differ only in which of the factors they take share one.
type system struct {
	*selection
	*extraction
	lags int
	// pool has the constant, then each factor and variable at lag 0, then each at lag 1, and so on.
	pool     *regress.Pool
	warnings []string
}

// usualComponents is how many a pool has at least, so that every choice among them shares it.
const usualComponents = 10

func (m *Model) system(p estimate.Problem) (*system, error) {
	type key struct {
		recipe
		lags int
	}
	r := recipe{selectionKey: m.selectionKey(p), method: m.Method, factors: m.factors()}
	switch m.Method {
	case byComponents:
		r.factors = max(r.factors, usualComponents)
		for _, c := range m.Components {
			r.factors = max(r.factors, c)
		}
	case byCanonical:
		r.candidates, r.leads = max(int(m.Candidates), r.factors), m.Align == withLeads
	default:
		r.duplicates, r.leads = m.Duplicates, m.Align == withLeads
	}
	return estimate.Share(p.Shared, key{r, m.Lags}, func() (s *system, err error) {
		s = &system{lags: m.Lags}
		if s.selection, err = r.selection(p); err != nil {
			return nil, err
		}
		if s.extraction, err = estimate.Share(p.Shared, r, func() (*extraction, error) { return r.extract(s.selection) }); err != nil {
			return nil, err
		}
		if s.warnings = slices.Concat(s.doubts, s.caveats); s.Len() <= m.Lags {
			return s, nil // choose refuses it
		}
		columns := [][]float64{ones(s.Len() - m.Lags)}
		for lag := range m.Lags + 1 {
			for _, x := range slices.Concat(s.factors, s.y) {
				columns = append(columns, x[m.Lags-lag:len(x)-lag])
			}
		}
		s.pool = regress.NewPool(columns)
		return s, nil
	})
}

func ones(n int) []float64 { return slices.Repeat([]float64{1}, n) }

// choose returns the places of the model's factors in the system.
func (m *Model) choose(s *system) ([]int, error) {
	factors := make([]int, m.factors())
	if needed := m.Lags*(1+len(factors)+len(s.y)) + 2; s.Len() < needed {
		return nil, s.TooShort(needed)
	}
	for i := range factors {
		if factors[i] = i; m.Components != nil {
			factors[i] = m.Components[i] - 1
		}
	}
	if needed := slices.Max(factors) + 1; needed > len(s.factors) {
		return nil, s.tooFew(len(s.factors), needed)
	}
	return factors, nil
}

// regression returns the places in the pool of a VAR's regressors and responses, and the series that it is in: the factors come first.
func (s *system) regression(factors []int) (columns []int, history [][]float64) {
	width := len(s.factors) + len(s.y)
	history = make([][]float64, 0, len(factors)+len(s.y))
	for _, f := range factors {
		history = append(history, s.factors[f])
	}
	history = append(history, s.y...)
	columns = make([]int, 1, 1+len(history)*(s.lags+1))
	for i := 1; i <= s.lags+1; i++ {
		first := 1 + i%(s.lags+1)*width
		for _, f := range factors {
			columns = append(columns, first+f)
		}
		for v := range s.y {
			columns = append(columns, first+len(s.factors)+v)
		}
	}
	return columns, history
}
