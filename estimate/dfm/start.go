package dfm

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/estimate/internal/components"
	"github.com/vindima/vindima/internal/regress"
)

// start returns where EM begins: principal components of the series, then of what they leave of each block.
// With a skip, the last common factor begins as a component that many places further down.
func (m *Model) start(s *sample, skip int) (*fitted, []estimate.Table, error) {
	rows, monthly := 0, 0
	for _, one := range s.members {
		if rows = max(rows, len(one.rows)); !one.quarterly {
			monthly++
		}
	}
	z, scales, dense := make([][]float64, len(s.members)), make([]components.Scale, len(s.members)), make([][]float64, len(s.members))
	for i, one := range s.members {
		scales[i] = components.ScaleOf(one.rows)
		z[i] = scales[i].Standardise(one.rows)
		dense[i] = densified(z[i], one.quarterly, rows)
	}
	e := m.extract(dense, max(1, monthly))
	if last := len(e.Scores) - 1; skip > 0 {
		c := components.Principal(dense, last+skip+1)
		if len(c.Scores) <= last+skip {
			return nil, nil, errors.New("the series have no more components")
		}
		e.Scores[last], e.Loadings[last] = c.Scores[last+skip], c.Loadings[last+skip]
	}
	f, scores := m.shape(s, len(e.Scores)), e.Scores
	for j := len(scores); j < len(f.factors); j++ {
		var left [][]float64
		for i, q := range f.equations {
			if slices.Contains(q.free, j) {
				loadings := make([]float64, len(e.Loadings))
				for k, v := range e.Loadings {
					loadings[k] = v[i]
				}
				left = append(left, regress.Residuals(scores[:len(loadings)], dense[i], loadings))
			}
		}
		c := components.Principal(left, 1)
		if !(c.Values[0] > leastVariance) {
			return nil, nil, fmt.Errorf("the common factors leave nothing for %s; use fewer factors, or remove it", f.factors[j])
		}
		scores = append(scores, c.Scores[0])
	}
	for i := range f.equations {
		f.equations[i].Scale = scales[i]
		f.equations[i].begin(z[i], s.members[i].quarterly, scores)
	}
	if err := f.regressFactors(scores); err != nil {
		return nil, nil, err
	}
	f.stabilise()
	f.warnings = e.warnings
	return f, e.tables, nil
}

// densified gives a standardised series a value in every row: a quarter's in its three months, and otherwise zero.
func densified(z []float64, quarterly bool, rows int) []float64 {
	dense := make([]float64, rows)
	for t, v := range z {
		if math.IsNaN(v) {
			continue
		}
		if dense[t] = v; quarterly {
			dense[t-1], dense[t-2] = v, v
		}
	}
	return dense
}

// begin regresses a series on the scores. It leaves some variance, since EM is slow to move from none.
func (e *equation) begin(z []float64, quarterly bool, scores [][]float64) {
	var x [][]float64
	for _, j := range e.free {
		if x = append(x, scores[j]); quarterly {
			x[len(x)-1] = summed(scores[j])
		}
	}
	e.variance = 1
	if fit, ok := regressObserved(z, x); ok {
		for k, j := range e.free {
			e.loadings[j] = fit.Coefficients[0][k]
		}
		e.variance = max(0.1, fit.Shocks[0][0]*fit.Shocks[0][0])
	}
	if quarterly {
		e.variance /= 19 // the sum of the squared weights
	}
}
