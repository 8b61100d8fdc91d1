package tvpvar

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/internal/kernel"
)

// A predictive gathers the predictive density (equations 17 and 18).
//
// Given the parameters' walk into the future, every value ahead is exactly normal. Several such
// normals are pooled for each draw that is stored, since the density of an outturn far in the tail
// rests on the few widest, and the thinned draws alone would leave those to chance.
type predictive struct {
	design       *design
	ahead, steps []int
	pooled       int // normals for each stored draw
	eachChain    int // normals

	centres, spreads         [][]float64 // by value forecast, then sweep
	draws                    [][]float64 // by sweep, then value
	stepCentres, stepSpreads [][]float64 // likewise
	count                    int

	b, h    kernel.Matrix // the walks ahead
	a       []kernel.Matrix
	future  *dynamics
	normals []float64
}

// The pool has at most mostPooled normals for each stored draw, and fewer if it would have over poolSize in all.
const mostPooled, poolSize = 16, 1 << 21

// The columns of the future are the conditional mean, a draw, and the response to each shock at each step.
const meanColumn, drawColumn, firstShock = 0, 1, 2

func (m Model) newPredictive(d *design, ahead, steps []int) *predictive {
	horizon, size := 1, 0
	for i := range steps {
		horizon, size = max(horizon, ahead[i]+steps[i]), size+steps[i]
	}
	stored := m.stored() * m.Chains
	pooled := max(1, min(m.thin(), mostPooled, poolSize/stored/max(size, 1)))
	p := &predictive{
		design: d, ahead: ahead, steps: steps, pooled: pooled, eachChain: pooled * m.stored(),
		centres: table(size, pooled*stored), spreads: table(size, pooled*stored), draws: table(stored, size),
		stepCentres: table(stored, size), stepSpreads: table(stored, size),
		b: kernel.NewMatrix(horizon, d.n*d.m), h: kernel.NewMatrix(horizon, d.n),
		future: newDynamics(d, horizon, firstShock+horizon*d.n), normals: make([]float64, horizon*d.n*max(d.m, d.n)),
	}
	for i := range d.a {
		p.a = append(p.a, kernel.NewMatrix(horizon, i+1))
	}
	for j, value := range d.recent {
		row := p.future.history.Row(horizon*d.n + j)
		row[meanColumn], row[drawColumn] = value, value
	}
	return p
}

// add forecasts from the chain's present state.
func (p *predictive) add(c *chain) {
	p.walkOn(c)
	y, n := p.future, p.design.n
	c.random.Normals(p.normals[:y.steps*n])
	for step := range y.steps {
		p.design.coefficients(y.equations, p.b.Row(step))
		y.setImpact(p.h.Row(step), func(above int) []float64 { return p.a[above].Row(step) })
		now := y.advance(step)
		for i := range n {
			row, intercept := now.Row(i), y.equations.Row(i)[0]
			row[meanColumn] += intercept
			row[drawColumn] += intercept + floats.Dot(y.impact.Row(i), p.normals[step*n:][:n])
			copy(row[firstShock+step*n:], y.impact.Row(i))
		}
	}
	value := 0
	for i, unit := range p.design.units {
		for step := range p.steps[i] {
			now := y.at(p.ahead[i] + step)
			row := now.Row(i)
			p.centres[value][p.count] = unit * row[meanColumn]
			p.spreads[value][p.count] = unit * math.Sqrt(floats.Dot(row[firstShock:], row[firstShock:]))
			p.draws[p.count/p.pooled][value] = unit * row[drawColumn] // the last of those pooled stays
			at := (p.ahead[i] + step) * n
			impact := row[firstShock+at:][:n]
			p.stepCentres[p.count/p.pooled][value] = unit * (row[drawColumn] - floats.Dot(impact, p.normals[at:][:n]))
			p.stepSpreads[p.count/p.pooled][value] = unit * math.Sqrt(floats.Dot(impact, impact))
			value++
		}
	}
	p.count++
}

// mostTries bounds the search for a future that stays stable.
const mostTries = 100

// walkOn draws the parameters ahead. If explosive coefficients are rejected, it does so there too,
// and holds them at their last, stable, value if every try fails.
func (p *predictive) walkOn(c *chain) {
	c.h.onward(p.h, p.normals, c.random)
	for i, row := range c.a {
		row.onward(p.a[i], p.normals, c.random)
	}
	for range mostTries {
		if c.b.onward(p.b, p.normals, c.random); !c.rejecting || !c.roots.anyExplosive(p.b) {
			return
		}
	}
	for step := range p.b.Rows {
		copy(p.b.Row(step), c.b.at(c.y.Rows-1))
	}
}

// forecast takes the mean over the whole pool. For each value's density it ranks the pool by spread, cuts
// it into as many equal groups as there are stored draws, and keeps the middle normal of each group.
// So the stored spreads are quantiles of the pool's, and far steadier in the tail than as many draws.
func (p *predictive) forecast() estimate.Forecast {
	size, stored := len(p.centres), len(p.draws)
	f := estimate.Forecast{Steps: p.steps, Draws: p.draws, StepCentres: p.stepCentres, StepSpreads: p.stepSpreads, Centres: table(stored, size), Spreads: table(stored, size)}
	type normal struct{ centre, spread float64 }
	ranked := make([]normal, p.count)
	for value, centres := range p.centres {
		f.Mean = append(f.Mean, stat.Mean(centres, nil))
		for j, centre := range centres {
			ranked[j] = normal{centre, p.spreads[value][j]}
		}
		slices.SortFunc(ranked, func(a, b normal) int { return cmp.Compare(a.spread, b.spread) })
		for j := range stored {
			middle := ranked[j*p.pooled+p.pooled/2]
			f.Centres[j][value], f.Spreads[j][value] = middle.centre, middle.spread
		}
	}
	return f
}
