package coincident

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/combin"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/internal/hypothesis"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/transform/unitroot"
)

// level5 is that of the tests of unit roots and of lag orders.
const level5 = 0.05

// screen returns the candidates that rise with the reference and are stationary, the most correlated first.
func (m *Model) screen(candidates []member, r *reference) (kept []member, _ estimate.Table) {
	table := estimate.Table{
		Name:    "Screening of candidates",
		Columns: []string{"Kept", "Correlation", "p", "n", "ADF p, levels", "ADF p, changes", "Phillips-Perron p, changes"},
	}
	strength := map[int]float64{}
	for _, c := range candidates {
		strength[c.id], _, _ = r.correlation(c.x)
	}
	slices.SortStableFunc(candidates, func(a, b member) int { return cmp.Compare(strength[b.id], strength[a.id]) })
	for _, c := range candidates {
		rho, p, n := r.correlation(c.x)
		levels, adf, pp := unitRoots(c.x)
		passes := m.Screen == 0 || rho > 0 && p <= m.Screen && (adf <= level5 || pp <= level5)
		if passes = passes && (m.Candidates == 0 || len(kept) < m.Candidates); passes {
			kept = append(kept, c)
		}
		table.Rows = append(table.Rows, estimate.Row{Name: c.name(), Values: []float64{flag(passes), rho, p, float64(n), levels, adf, pp}})
	}
	return kept, table
}

func flag(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

// unitRoots returns the p-values of a unit root in the sum of some changes, about a trend, and in the changes.
func unitRoots(x series.Series) (levels, adf, pp float64) {
	p := func(t unitroot.Test, err error) float64 { return pValue(hypothesis.Result{P: t.P}, err) }
	_, columns := overlap(x)
	changes := columns[0]
	inLevels, err := unitroot.ADF(floats.CumSum(make([]float64, len(changes)), changes), unitroot.Trend, unitroot.BIC(unitroot.Automatic))
	levels = p(inLevels.Test, err)
	inChanges, err := unitroot.ADF(changes, unitroot.Constant, unitroot.BIC(unitroot.Automatic))
	adf = p(inChanges.Test, err)
	tau, _, err := unitroot.PhillipsPerron(changes, unitroot.Constant, unitroot.Automatic)
	return levels, adf, p(tau, err)
}

// johansen returns the p-value of the trace test that the members' sums have no cointegrating relation,
// in a VAR with a free constant and two lagged changes. It is NaN if the test has no answer.
func johansen(members []member) float64 {
	all := make([]series.Series, len(members))
	for i, m := range members {
		all[i] = m.x
	}
	_, columns := overlap(all...)
	for _, column := range columns {
		floats.CumSum(column, column)
	}
	tests, err := hypothesis.Johansen(columns, 3, hypothesis.FreeConstant)
	if err != nil {
		return math.NaN()
	}
	return tests[0].Trace.P
}

const mostSets = 5000

// sets returns the fixed members with each choice of candidates. A choice larger than there are takes them all.
func (m *Model) sets(fixed, candidates []member) (all [][]member, err error) {
	sizes := []int{len(candidates)}
	if len(m.Choose) > 0 {
		sizes = nil
		for _, size := range m.Choose {
			sizes = append(sizes, min(size, len(candidates)))
		}
	}
	for _, size := range slices.Compact(sizes) {
		if len(fixed)+size < 2 {
			continue
		}
		if float64(len(all))+combin.GeneralizedBinomial(float64(len(candidates)), float64(size)) > mostSets+0.5 {
			return nil, fmt.Errorf("%d candidates make over %d sets; keep fewer with screen or candidates", len(candidates), mostSets)
		}
		for _, choice := range combin.Combinations(len(candidates), size) {
			set := slices.Clone(fixed)
			for _, i := range choice {
				set = append(set, candidates[i])
			}
			all = append(all, set)
		}
	}
	if len(all) == 0 {
		return nil, fmt.Errorf("an index needs at least two series, and the model has %d of its own and %d left from a panel; list more variables, choose more, or loosen screen", len(fixed), len(candidates))
	}
	return all, nil
}
