package coincident

import "math"

// Orders are the lags of the factor and of each series' error.
type orders struct{ factor, errors int }

// parameters are those of
//
//	yᵢₜ = λᵢfₜ + uᵢₜ,   φ(L)fₜ = N(0, 1),   ψᵢ(L)uᵢₜ = N(0, sᵢ)
//
// as functions of a vector that may take any values. That has the angles of φ, and then for each series the
// signed standard deviations of λᵢf and of uᵢ, and the angles of ψᵢ. So where the likelihood rises to a boundary,
// as when a series is the factor itself or an error is a pure wave, the vector has an ordinary maximum.
type parameters struct {
	orders
	factor autoregression
	series []equation
}

// An equation is one series' parameters, and the likelihood's slopes by them.
type equation struct {
	loading, variance     float64
	byLoading, byVariance float64
	autoregression
}

// leastVariance keeps the filter regular where two variances vanish together.
const leastVariance = 1e-10

func newParameters(o orders, n int) *parameters {
	p := &parameters{orders: o, factor: newAutoregression(o.factor), series: make([]equation, n)}
	for i := range p.series {
		p.series[i].autoregression = newAutoregression(o.errors)
	}
	return p
}

func (o orders) size(series int) int { return o.factor + series*(2+o.errors) }

// of returns the part of a vector that belongs to a series.
func (o orders) of(x []float64, series int) []float64 { return x[o.size(series):o.size(series+1)] }

// set also clears the slopes.
func (p *parameters) set(x []float64) {
	p.factor.set(x[:p.orders.factor])
	for i := range p.series {
		e, own := &p.series[i], p.of(x, i)
		e.set(own[2:])
		e.loading, e.byLoading = own[0]/math.Sqrt(p.factor.inflations[0]), 0
		e.variance, e.byVariance = own[1]*own[1]/e.inflations[0]+leastVariance, 0
	}
}

// values writes the parameters themselves, in the vector's order.
func (p *parameters) values(dst []float64) {
	copy(dst, p.factor.coefficients())
	for i, e := range p.series {
		own := p.of(dst, i)
		own[0], own[1] = e.loading, e.variance
		copy(own[2:], e.coefficients())
	}
}

// gradient turns the slopes into those by the vector that was set.
func (p *parameters) gradient(dst, x []float64) {
	for i, e := range p.series {
		own, at := p.of(dst, i), p.of(x, i)
		own[0], own[1] = e.byLoading/math.Sqrt(p.factor.inflations[0]), 2*at[1]*e.byVariance/e.inflations[0]
		p.factor.byLogInflation[0] -= own[0] * at[0] / 2
		e.byLogInflation[0] -= own[1] * at[1] / 2
		e.gradient(own[2:], at[2:])
	}
	p.factor.gradient(dst, x[:p.orders.factor])
}

// mostPartial bounds a partial autocorrelation.
const mostPartial = 0.9999

// An autoregression is held stationary by its partial autocorrelations (Monahan 1984), which are mostPartial × the sine of an angle.
type autoregression struct {
	predictors [][]float64 // the best of each order from 0; the last is the autoregression
	inflations []float64   // the variance of each one's error, over the last one's

	byPredictors   [][]float64
	byLogInflation []float64
}

func newAutoregression(lags int) autoregression {
	a := autoregression{inflations: make([]float64, lags+1), byLogInflation: make([]float64, lags+1)}
	for k := range lags + 1 {
		a.predictors, a.byPredictors = append(a.predictors, make([]float64, k)), append(a.byPredictors, make([]float64, k))
	}
	return a
}

func (a *autoregression) coefficients() []float64 { return a.predictors[len(a.predictors)-1] }

func (a *autoregression) byCoefficients() []float64 { return a.byPredictors[len(a.predictors)-1] }

// set runs Durbin's recursion.
func (a *autoregression) set(x []float64) {
	for k, angle := range x {
		kappa, shorter, longer := mostPartial*math.Sin(angle), a.predictors[k], a.predictors[k+1]
		for j := range shorter {
			longer[j] = shorter[j] - kappa*shorter[k-1-j]
		}
		longer[k] = kappa
		clear(a.byPredictors[k+1])
	}
	a.inflations[len(x)] = 1
	for k := len(x) - 1; k >= 0; k-- {
		kappa := a.predictors[k+1][k]
		a.inflations[k] = a.inflations[k+1] / (1 - kappa*kappa)
	}
	clear(a.byLogInflation)
}

// gradient runs the chain rule back through set.
func (a *autoregression) gradient(dst, x []float64) {
	for k := len(x) - 1; k >= 0; k-- {
		kappa, by := a.predictors[k+1][k], a.byPredictors[k+1]
		byKappa, byLog := by[k], a.byLogInflation[k]
		for j := range k {
			byKappa -= by[j] * a.predictors[k][k-1-j]
			a.byPredictors[k][j] += by[j] - kappa*by[k-1-j]
			byLog += a.byLogInflation[j]
		}
		dst[k] = mostPartial * math.Cos(x[k]) * (byKappa + 2*kappa*byLog/(1-kappa*kappa))
	}
}

// atEdge reports whether a partial autocorrelation has all but reached its bound.
func (a *autoregression) atEdge() bool {
	for k, predictor := range a.predictors[1:] {
		if math.Abs(predictor[k]) > mostPartial-1e-5 {
			return true
		}
	}
	return false
}
