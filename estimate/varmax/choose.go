package varmax

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/estimate/autoreg"
	"github.com/vindima/vindima/internal/regress"
)

// searchDelays sets those that are not given, as Silveira (2008, §5.3) does: in a regression with no lags, one regressor
// at a time until none changes, on the rows that the longest delay leaves. The models are of one size, so the lowest BIC is the lowest det Σ.
func (m Model) searchDelays(ctx context.Context, t timeline, fixed []column, all []exogenous) error {
	var free []*exogenous
	var extremes []column
	for j := range all {
		e := &all[j]
		if extremes = append(extremes, e.delayed()); e.Delay.By == "" {
			fixed = append(slices.Clip(fixed), e.delayed())
		} else {
			free, extremes = append(free, e), append(extremes, column{name: e.name, values: later(e.values, m.MaxDelay)})
		}
	}
	if len(free) == 0 {
		return nil
	}
	from, err := t.firstRow(extremes, t.start, t.end)
	if err != nil {
		return err
	}
	if needed := len(fixed) + len(free) + len(t.y) + 5; t.end-from < needed {
		return fmt.Errorf("the sample is too short: a delay of %d leaves %d periods, and the search needs %d; lower max_delay", m.MaxDelay, t.end-from, needed)
	}
	var basis regress.Basis
	basis.Reset(t.end - from)
	for _, c := range fixed {
		basis.Add(c.values[from:t.end])
	}
	left := func(values []float64) []float64 {
		values = slices.Clone(values)
		basis.Remove(values, make([]float64, basis.Len()))
		return values
	}
	var y [][]float64
	for _, values := range t.y {
		y = append(y, left(values[from:t.end]))
	}
	candidates := make([][][]float64, len(free)) // by regressor and delay
	for j, e := range free {
		for delay := range m.MaxDelay + 1 {
			candidates[j] = append(candidates[j], left(e.values[from-delay:t.end-delay]))
		}
	}
	// The first pass brings them in one by one. Every change lowers the determinant, so the passes end.
	for pass, changed := 0, true; changed && ctx.Err() == nil; pass++ {
		changed = pass == 0
		for j, e := range free {
			var others [][]float64
			for i, other := range free {
				if i < j || i > j && pass > 0 {
					others = append(others, candidates[i][other.Delay.Order])
				}
			}
			shares := unexplained(y, others, candidates[j])
			if best := slices.Index(shares, slices.Min(shares)); shares[best] < shares[e.Delay.Order]-1e-10 {
				e.Delay.Order, changed = best, true
			}
		}
	}
	return ctx.Err()
}

// unexplained returns the factor by which adding each candidate to x lowers det Σ. That is also the share of
// what x leaves of the candidate that y cannot explain.
func unexplained(y, x, candidates [][]float64) []float64 {
	var without, with regress.Basis
	without.Reset(len(y[0]))
	with.Reset(len(y[0]))
	for i, values := range slices.Concat(x, y) {
		if with.Add(values); i < len(x) {
			without.Add(values)
		}
	}
	shares, projection := make([]float64, len(candidates)), make([]float64, with.Len())
	for i, candidate := range candidates {
		rest := slices.Clone(candidate)
		with.Remove(rest, projection)
		shares[i] = 1
		if remainder, explained := squares(rest), squares(projection[without.Len():]); remainder+explained > 1e-20*squares(candidate) {
			shares[i] = remainder / (remainder + explained)
		}
	}
	return shares
}

func squares(values []float64) float64 { return floats.Dot(values, values) }

func span(lags autoreg.Lags, most int) (lowest, highest int) {
	if lags.By == "" {
		return lags.Order, lags.Order
	}
	return 0, most
}

// chooseOrders compares fits with a constant covariance, on the rows that the highest order leaves (§5.4). It passes
// over orders with under two rows for each coefficient of an equation, and those with no invertible maximum.
func (m Model) chooseOrders(ctx context.Context, t timeline, columns []column) (ar, ma int, table estimate.Table, err error) {
	lowAR, highAR := span(m.AR, m.MaxAR)
	lowMA, highMA := span(m.MA, m.MaxMA)
	if ar, ma = lowAR, lowMA; lowAR == highAR && lowMA == highMA {
		return ar, ma, table, nil
	}
	from, err := t.firstRow(columns, min(t.start+highAR, t.end-1), len(t.periods))
	if err != nil {
		return 0, 0, table, err
	}
	table = estimate.Table{Name: "Information criteria", Columns: []string{"AIC", "BIC", "HQ"}}
	by := slices.Index([]autoreg.Criterion{autoreg.AIC, autoreg.BIC, autoreg.HQ}, max(m.AR.By, m.MA.By))
	d, n, rows, lowest := newDesign(t, columns, from, t.end, 0), len(t.y), float64(t.end-from), math.Inf(1)
	for d.ar = lowAR; d.ar <= highAR; d.ar++ {
		for q := lowMA; q <= highMA && ctx.Err() == nil; q++ {
			each := len(d.columns) + n*(d.ar+q)
			p, err := d.problem(q)
			if err != nil || t.end-from < 2*each || n*each > mostParameters {
				continue
			}
			row := estimate.Row{Name: fmt.Sprintf("ar %d, ma %d", d.ar, q)}
			logLik, _, sound := p.Sketch(ctx, q)
			if !sound {
				logLik = math.NaN()
			}
			logDet := -2*logLik/rows - float64(n)*(1+math.Log(2*math.Pi))
			for _, c := range []float64{2, math.Log(rows), 2 * math.Log(math.Log(rows))} {
				row.Values = append(row.Values, logDet+c*float64(n*each)/rows)
			}
			if table.Rows = append(table.Rows, row); row.Values[by] < lowest {
				ar, ma, lowest = d.ar, q, row.Values[by]
			}
		}
	}
	return ar, ma, table, ctx.Err()
}
