package coincident

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/internal/kernel"
	"github.com/vindima/vindima/internal/regress"
)

// A bridge is the regression rₜ = c + bfₜ + a₁rₜ₋₁ + … + eₜ of the reference on the smoothed factor.
type bridge struct {
	*reference
	coefficients, stdErrors []float64
	latest                  []float64 // the reference's last values, oldest first
	// sd is that of e, were the factor known. The residuals also hold the error of the
	// smoothed factor, which a forecast's density gets from the filter and must not get twice.
	sd float64
}

func newBridge(r *reference, x *index, lags int) (*bridge, error) {
	factor := r.gather(x.factorPath())
	columns, y, unsure := make([][]float64, 2+lags), []float64(nil), 0.0
	for t := range factor.Len() {
		own := r.recent(factor.Period(t).Index(), lags+1)
		if own == nil {
			continue
		}
		y, columns[0], columns[1] = append(y, own[lags]), append(columns[0], 1), append(columns[1], factor.Value(t))
		for j := range lags {
			columns[2+j] = append(columns[2+j], own[lags-1-j])
		}
		unsure += x.doubt(x.at(factor.Period(t)), r.weights)
	}
	if needed := len(columns) + 4; len(y) < needed {
		return nil, fmt.Errorf("the sample is too short: the reference %s shares %d usable periods with the index and the bridge equation needs %d; import more of its history, or use fewer bridge_lags", r.name(), len(y), needed)
	}
	line, err := regress.Factor(columns, [][]float64{y}).Fit(len(columns))
	if err != nil {
		return nil, fmt.Errorf("the bridge equation for %s: %w; use fewer bridge_lags", r.name(), err)
	}
	b := &bridge{reference: r, coefficients: line.Coefficients[0], stdErrors: line.StdErrors[0], latest: r.recent(r.x.Last().Index(), lags)}
	if b.latest == nil {
		return nil, fmt.Errorf("gap in the sample: %s lacks one of its last %d values; import it, or use fewer bridge_lags", r.name(), lags)
	}
	residual, slope := line.Shocks[0][0]/r.sd, b.coefficients[1]/r.sd
	b.sd = r.sd * math.Sqrt(max(0, residual*residual-slope*slope*unsure/float64(len(y))))
	return b, nil
}

// recent returns the n values up to a period, or nil if one is missing.
func (r *reference) recent(period, n int) []float64 {
	values := make([]float64, n)
	for j := range values {
		var has bool
		if values[j], has = r.x.At(r.x.Frequency().Period(period - n + 1 + j)); !has {
			return nil
		}
	}
	return values
}

// doubt returns the variance, given all the data, of a weighted sum of the factor in a row and those before it.
func (x *index) doubt(row int, weights []float64) (variance float64) {
	rows, factors := make([]int, len(weights)), kernel.NewMatrix(len(weights), x.system.Loadings.Cols)
	for j, weight := range weights {
		rows[j], factors.Row(j)[0] = row-j, weight
	}
	return floats.Sum(x.filter.Joint(rows, factors).Data)
}

// carry adds to each step of a path what the reference's own lags bring, from the values before it.
func (b *bridge) carry(path, before []float64) {
	all := slices.Concat(before, path)
	for t := len(before); t < len(all); t++ {
		for j, a := range b.coefficients[2:] {
			all[t] += a * all[t-1-j]
		}
	}
	copy(path, all[len(before):])
}

func (b *bridge) estimates() (all []estimate.Parameter) {
	for j, value := range b.coefficients {
		name := fmt.Sprintf("ar%d", j-1)
		if j < 2 {
			name = []string{"const", "factor"}[j]
		}
		all = append(all, estimate.Parameter{Name: "bridge to " + b.name() + ": " + name, Value: value, StdError: b.stdErrors[j]})
	}
	return append(all, estimate.Parameter{Name: "bridge to " + b.name() + ": sd", Value: b.sd, StdError: math.NaN()})
}
