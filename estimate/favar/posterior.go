package favar

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/estimate/internal/lagged"
	"github.com/vindima/vindima/estimate/internal/mixing"
)

// The most sweeps, evenly spaced, that give a stored draw, and that the means and diagnostics are taken from.
const mostStored, mostGauged = 1000, 10_000

// A posterior gathers a chain's draws.
type posterior struct {
	*selection
	chain     *chain
	kept      int
	forecast  estimate.Forecast
	responses *responses
	factors   [][]float64  // the sum of the stored draws
	sums      [2][]float64 // of their coefficients, and of the squares
	// traces are what the diagnostics follow, none of which depends on how the factors are turned: the
	// mean of each forecast, the SD of each variable's error, and the log-likelihood.
	traces [][]float64
}

func (m *Model) newPosterior(s *selection, c *chain) *posterior {
	p := &posterior{selection: s, chain: c, kept: m.Draws - m.burn(), responses: newResponses(s.data, m.ImpulseSteps)}
	p.traces = make([][]float64, s.reach(c.k).Size()+len(s.y)+1)
	for range c.k {
		p.factors = append(p.factors, make([]float64, s.Len()))
	}
	p.sums = [2][]float64{make([]float64, c.n*(1+c.n*c.lags)), make([]float64, c.n*(1+c.n*c.lags))}
	return p
}

// add takes the chain's state at one of the sweeps that are kept.
func (p *posterior) add(sweep int) {
	gauged, stored := mixing.Among(sweep, mostGauged, p.kept), mixing.Among(sweep, mostStored, p.kept)
	if !gauged && !stored {
		return
	}
	c, reach := p.chain, p.reach(p.chain.k)
	v, impacts, history := c.draw()
	f := v.Compact(history, impacts, reach)
	if gauged {
		values := slices.Clone(f.Mean)
		for i := c.k; i < c.n; i++ {
			values = append(values, math.Sqrt(c.system.Shocks.Row(i)[i]))
		}
		for i, value := range append(values, c.logLik) {
			p.traces[i] = append(p.traces[i], value)
		}
	}
	if !stored {
		return
	}
	draw, spread := slices.Clone(f.Mean), make([]float64, len(f.Mean))
	for _, shock := range f.Shocks {
		floats.AddScaled(draw, c.random.Normal(), shock)
		for i, effect := range shock {
			spread[i] = math.Hypot(spread[i], effect)
		}
	}
	all := &p.forecast
	all.Draws, all.Centres, all.Spreads = append(all.Draws, draw), append(all.Centres, slices.Clone(f.Mean)), append(all.Spreads, spread)

	p.restore(v, impacts)
	p.responses.add(v, impacts, slices.Concat(history[:c.k], p.Columns))
	for i, sum := range p.factors {
		floats.Add(sum, history[i])
	}
	for i, b := range slices.Concat(v...) {
		p.sums[0][i], p.sums[1][i] = p.sums[0][i]+b, p.sums[1][i]+b*b
	}
}

// draw returns the chain's VAR, the columns of its errors' Cholesky factor, and its series, in new slices.
func (c *chain) draw() (v lagged.VAR, impacts, history [][]float64) {
	for i := range c.n {
		v, impacts, history = append(v, append([]float64{0}, c.system.Transition.Row(i)...)), append(impacts, slices.Clone(c.root.Row(i))), append(history, c.path.Column(i))
	}
	return v, impacts, history
}

// restore takes a VAR in the standardised variables, with no intercept, to their units.
func (d *data) restore(v lagged.VAR, impacts [][]float64) {
	k := len(v) - len(d.y)
	for i, row := range v {
		own := d.scale(i, k)
		row[0] = own.Mean
		for j := range row[1:] {
			other := d.scale(j%len(v), k)
			row[1+j] *= own.SD / other.SD
			row[0] -= row[1+j] * other.Mean
		}
		for _, impact := range impacts {
			impact[i] *= own.SD
		}
	}
}

func (p *posterior) result() estimate.Result {
	c, stored := p.chain, float64(len(p.forecast.Draws))
	for _, trace := range p.traces[:len(p.forecast.Draws[0])] {
		p.forecast.Mean = append(p.forecast.Mean, stat.Mean(trace, nil))
	}
	means, sds := p.sums[0], p.sums[1]
	floats.Scale(1/stored, means)
	for i, mean := range means {
		sds[i] = math.Sqrt(max(0, sds[i]/stored-mean*mean))
	}
	for _, sum := range p.factors {
		floats.Scale(1/stored, sum)
	}
	byEquation := func(all []float64) [][]float64 { return slices.Collect(slices.Chunk(all, len(all)/c.n)) }
	table, ess, rHat := p.gauge()
	r := estimate.Result{
		Forecast: p.inUnits(p.forecast), LogLik: math.NaN(), Warnings: slices.Clone(p.doubts), LeftOut: p.leftOut,
		Paths: slices.Concat(p.factorPaths(p.factors), p.responses.ofVariables(), p.responses.ofPanel()), Tables: append(p.tables(), table),
		Parameters: slices.Concat(p.counts(), []estimate.Parameter{figure("least effective sample size", ess), figure("largest split R-hat", rHat)},
			p.coefficients(byEquation(means), byEquation(sds))),
	}
	if r.Converged = ess >= mixing.LeastESS && rHat <= mixing.MostRHat; math.IsNaN(ess) {
		r.Warnings = append(r.Warnings, "poor mixing: the draws are too few to judge; raise draws")
	} else if !r.Converged {
		r.Warnings = append(r.Warnings, fmt.Sprintf("poor mixing: the least effective sample size is %.0f and the largest split R-hat %.3f, where %d and %g are the bounds; raise draws",
			math.Floor(ess), rHat, mixing.LeastESS, mixing.MostRHat))
	}
	return r
}

// gauge returns the diagnostics of each trace, and the worst of them.
func (p *posterior) gauge() (t estimate.Table, leastESS, mostRHat float64) {
	var names []string
	for v, steps := range p.steps {
		for step := range steps {
			names = append(names, fmt.Sprintf("%s: forecast %d", estimate.Variable(v), step+1))
		}
	}
	for v := range p.y {
		names = append(names, estimate.Variable(v)+": sd")
	}
	t, leastESS = estimate.Table{Name: "Mixing of the chain", Columns: []string{"ess", "r_hat"}}, math.Inf(1)
	g := mixing.NewGauge(1, len(p.traces[0]))
	for i, name := range append(names, "log-likelihood") {
		ess, rHat := g.Ranked(p.traces[i])
		t.Rows, leastESS, mostRHat = append(t.Rows, estimate.Row{Name: name, Values: []float64{ess, rHat}}), min(leastESS, ess), max(mostRHat, rHat)
	}
	return t, leastESS, mostRHat
}
