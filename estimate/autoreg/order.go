package autoreg

import (
	"math"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/estimate/internal/balanced"
	"github.com/vindima/vindima/estimate/internal/lagged"
	"github.com/vindima/vindima/internal/regress"
	"github.com/vindima/vindima/series"
)

// choose returns the order that minimises ln det Σ + c·n(np + 1)/T, where c is 2
// for AIC, ln T for BIC and 2 ln ln T for HQ. All orders are compared on the T
// rows that the highest leaves; the lowest wins a tie.
func (o Options) choose(p estimate.Problem, variables []int, sample balanced.Sample) int {
	n, most := len(variables), o.MaxLags
	if most == 0 {
		most = 8
		if sample.First.Frequency() == series.Monthly {
			most = 12
		}
	}
	// Near a perfect fit ln det Σ falls without bound and every criterion takes the
	// highest order, so an order needs two rows for each coefficient of an equation.
	for most > 0 && sample.Len()-most < 2*(1+n*most) {
		most--
	}
	if most == 0 {
		return 0
	}
	key := logDetsKey{window: o.Window.Window, most: most}
	for _, v := range variables {
		digest := p.Variables[v].Digest()
		key.digests += string(digest[:])
	}
	dets, _ := estimate.Share(p.Shared, key, func() ([]float64, error) { return logDets(sample, most), nil })

	t := float64(sample.Len() - most)
	c := map[Criterion]float64{AIC: 2, BIC: math.Log(t), HQ: 2 * math.Log(math.Log(t))}[o.Lags.By]
	best, lowest := 0, math.Inf(1)
	for order, logDet := range dets {
		if score := logDet + c*float64(n*(n*order+1))/t; score < lowest {
			best, lowest = order, score
		}
	}
	return best
}

type logDetsKey struct {
	digests      string
	window, most int
}

// logDets returns ln det Σ for each order up to most, or up to the first that is singular.
func logDets(sample balanced.Sample, most int) []float64 {
	design := regress.Factor(lagged.Regression(sample.Columns, most))
	var all []float64
	for order := 0; order <= most; order++ {
		ols, err := design.Fit(1 + order*len(sample.Columns))
		if err != nil {
			break
		}
		all = append(all, ols.LogDet)
	}
	return all
}
