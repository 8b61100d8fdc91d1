package favar

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/estimate/internal/components"
	"github.com/vindima/vindima/estimate/internal/lagged"
	"github.com/vindima/vindima/internal/regress"
)

// describe adds all but the forecast of a two-step fit. Its regression is by QR and in the variables' units, for the standard errors.
func (m *Model) describe(r *estimate.Result, s *system, chosen []int, inFull bool) error {
	_, history := s.regression(chosen)
	k, n := len(chosen), s.Len()
	x, y := [][]float64{ones(n - m.Lags)}, [][]float64(nil)
	inUnits := slices.Concat(history[:k], s.Columns)
	for lag := range m.Lags + 1 {
		for _, column := range inUnits {
			if lag == 0 {
				y = append(y, column[m.Lags:])
			} else {
				x = append(x, column[m.Lags-lag:n-lag])
			}
		}
	}
	ols, err := regress.Factor(x, y).Fit(len(x))
	if err != nil {
		return fmt.Errorf("%w: a variable varies too little about its level; difference it", err)
	}
	r.Parameters = s.counts()
	merit := "share of the variance"
	if m.Method != byComponents {
		merit, r.Parameters = "canonical correlation", append(r.Parameters, figure("candidates", float64(s.from)))
	}
	for i, f := range chosen {
		r.Parameters = append(r.Parameters, figure(s.name(i, k)+": "+merit, s.merits[f]))
	}
	r.Parameters = append(r.Parameters, s.coefficients(ols.Coefficients, ols.StdErrors)...)
	for i := range history {
		sd := 0.0
		for _, shock := range ols.Shocks {
			sd = math.Hypot(sd, shock[i])
		}
		r.Parameters = append(r.Parameters, figure(s.name(i, k)+": sd", sd))
	}
	responses := newResponses(s.data, m.ImpulseSteps)
	responses.add(lagged.VAR(ols.Coefficients), ols.Shocks, inUnits)
	if r.Paths, r.Tables = append(s.factorPaths(history[:k]), responses.ofVariables()...), s.tables(); inFull {
		r.Paths = append(r.Paths, responses.ofPanel()...)
	}
	return nil
}

func figure(name string, value float64) estimate.Parameter {
	return estimate.Parameter{Name: name, Value: value, StdError: math.NaN()}
}

func (s *selection) counts() []estimate.Parameter {
	return []estimate.Parameter{
		figure("periods", float64(s.Len())), figure("series in the panel", float64(len(s.members))), figure("series selected", float64(len(s.kept))),
	}
}

// name names the i-th series of a VAR with that many factors.
func (d *data) name(i, factors int) string {
	if i < factors {
		return "factor " + strconv.Itoa(i+1)
	}
	return estimate.Variable(i - factors)
}

// term names its j-th regressor.
func (d *data) term(j, factors int) string {
	return lagged.Term(j, factors+len(d.y), func(i int) string { return d.name(i, factors) })
}

func (d *data) coefficients(values, stdErrors [][]float64) (all []estimate.Parameter) {
	k := len(values) - len(d.y)
	for i, row := range values {
		for j, v := range row {
			all = append(all, estimate.Parameter{Name: d.name(i, k) + ": " + d.term(j, k), Value: v, StdError: stdErrors[i][j]})
		}
	}
	return all
}

// scale returns that of the i-th series of a VAR with that many factors.
func (d *data) scale(i, factors int) components.Scale {
	if i < factors {
		return components.Scale{SD: 1}
	}
	return d.scales[i-factors]
}

func (d *data) factorPaths(factors [][]float64) (paths []estimate.Path) {
	for i, f := range factors {
		paths = append(paths, estimate.Path{Group: "Factors", Chart: d.name(i, len(factors)), Periods: d.Periods, Values: f})
	}
	return paths
}

func (s *selection) tables() (tables []estimate.Table) {
	if s.pValues != nil {
		t := estimate.Table{Name: "Selected series", Columns: []string{"p"}}
		for _, at := range s.kept {
			t.Rows = append(t.Rows, estimate.Row{Name: s.members[at].name, Values: s.pValues[at:][:1]})
		}
		tables = append(tables, t)
	}
	return tables
}
