package tvpvar

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/internal/kernel"
	"github.com/vindima/vindima/series"
)

// A posterior keeps a bounded, evenly spaced sample of the parameters, for their bands and diagnostics.
type posterior struct {
	design           *design
	periods          []series.Period
	dates            []int // of the impulse responses, as places in periods
	eachChain, count int

	coefficients, relations []*line // by equation, then regressor or earlier variable
	residualSDs, shockSDs   []*line
	q, s, w                 []*line // the diagonals, in the same orders
	responses               []*line // by date, then variable, then shock

	explosiveLast, explosiveEver int
	impulse                      *dynamics
	turned                       kernel.Matrix
}

// The sample has mostKept draws, or fewer, down to leastKept, if it would have over keptSize values.
const mostKept, leastKept, keptSize = 1000, 250, 1 << 23

func (m Model) newPosterior(d *design, periods []series.Period) *posterior {
	p := &posterior{
		design: d, periods: periods, dates: m.impulseDates(periods),
		impulse: newDynamics(d, m.ImpulseSteps+1, d.n), turned: kernel.NewMatrix(d.n*d.m, d.m),
	}
	p.name()
	size, lines := 0, slices.Concat(p.parameters(), p.stepVariances(), p.responses)
	for _, l := range lines {
		size += l.points
	}
	p.eachChain = min(m.stored(), (min(mostKept, max(leastKept, keptSize/size))+m.Chains-1)/m.Chains)
	for _, l := range lines {
		l.draws = make([]float64, 0, l.points*p.eachChain*m.Chains)
	}
	return p
}

func (p *posterior) parameters() []*line {
	return slices.Concat(p.coefficients, p.relations, p.residualSDs, p.shockSDs[1:])
}

func (p *posterior) stepVariances() []*line { return slices.Concat(p.q, p.s, p.w) }

// impulseDates finds the chosen dates in the sample. One of another frequency stands for the period that holds its last day.
func (m Model) impulseDates(periods []series.Period) (dates []int) {
	last := len(periods) - 1
	switch {
	case m.ImpulseDates == nil && (m.Drift || m.Volatility):
		dates = []int{0, last / 2, last}
	case m.ImpulseDates == nil:
		dates = []int{last}
	}
	for _, text := range m.ImpulseDates {
		date, _ := series.ParsePeriod(text) // Validate has read it
		if t := slices.Index(periods, periods[0].Frequency().PeriodOf(date.LastDay())); t >= 0 {
			dates = append(dates, t)
		}
	}
	slices.Sort(dates)
	return slices.Compact(dates)
}

// name makes the lines, with no room yet for draws.
func (p *posterior) name() {
	d := p.design
	// walking adds a parameter, and the variance of its steps if it moves.
	walking := func(lines, variances *[]*line, of prior, group, name string, unit float64) {
		points := 1
		if of.moves {
			points = len(p.periods)
		}
		*lines = append(*lines, &line{group: group, name: name, unit: unit, points: points})
		if of.moves && variances != nil {
			*variances = append(*variances, &line{name: name + ", step variance", unit: unit * unit, points: 1})
		}
	}
	for i, unit := range d.units {
		variable := estimate.Variable(i)
		walking(&p.coefficients, &p.q, d.b, coefficientGroup, variable+": "+d.term(0), unit)
		for j := 1; j < d.m; j++ {
			walking(&p.coefficients, &p.q, d.b, coefficientGroup, variable+": "+d.term(j), unit/d.units[(j-1)%d.n])
		}
		for j := range i {
			walking(&p.relations, &p.s, d.h, coefficientGroup, variable+": A on "+estimate.Variable(j), unit/d.units[j])
		}
		walking(&p.residualSDs, nil, d.h, volatilityGroup, variable+": residual sd", unit)
		walking(&p.shockSDs, nil, d.h, volatilityGroup, variable+": shock sd", unit)
		if d.h.moves {
			p.w = append(p.w, &line{name: variable + ": log variance, step variance", unit: 1, points: 1})
		}
	}
	p.shockSDs[0] = p.residualSDs[0] // the first shock is the first residual
	for _, t := range p.dates {
		for i := range d.n * d.n {
			chart := fmt.Sprintf("%s after a shock to %s", estimate.Variable(i/d.n), estimate.Variable(i%d.n))
			p.responses = append(p.responses, &line{impulseGroup, chart, p.periods[t].String(), d.units[i/d.n], p.impulse.steps, nil})
		}
	}
}

// add keeps the chain's present state.
func (p *posterior) add(c *chain) {
	d, y := p.design, p.impulse
	for t := range c.b.path.Rows {
		d.coefficients(y.equations, c.b.at(t))
		for i := range d.n {
			put(p.coefficients[i*d.m:], y.equations.Row(i)...)
		}
	}
	for t := range c.h.path.Rows {
		y.setImpact(c.h.at(t), func(above int) []float64 { return c.a[above].at(t) })
		for i := range d.n {
			row := y.impact.Row(i)
			put(p.shockSDs[i:], row[i])
			if i > 0 {
				put(p.residualSDs[i:], math.Sqrt(floats.Dot(row, row)))
			}
		}
		for above, row := range c.a {
			put(p.relations[above*(above+1)/2:], row.at(t)...)
		}
	}
	p.addStepVariances(c)
	for i, t := range p.dates {
		p.addResponses(p.responses[i*d.n*d.n:], c, t)
	}
	if c.roots.explosive(c.b.at(len(p.periods) - 1)) {
		p.explosiveLast++
	}
	if c.roots.anyExplosive(c.b.path) {
		p.explosiveEver++
	}
	p.count++
}

// put adds the next point to as many lines as there are values.
func put(lines []*line, values ...float64) {
	for i, v := range values {
		lines[i].draws = append(lines[i].draws, v)
	}
}

func (p *posterior) addStepVariances(c *chain) {
	d := p.design
	for i := range len(p.q) / d.m {
		kernel.Mul(p.turned, c.b.root.Columns(i*d.m, (i+1)*d.m), d.basis)
		for j := range d.m {
			variance := 0.0
			for r := range p.turned.Rows {
				variance += p.turned.Row(r)[j] * p.turned.Row(r)[j]
			}
			put(p.q[i*d.m+j:], variance)
		}
	}
	for i := range p.w {
		put(p.w[i:], c.h.Drift.Row(i)[i])
		for j := range i {
			put(p.s[i*(i-1)/2+j:], c.a[i-1].Drift.Row(j)[j])
		}
	}
}

// addResponses follows a shock of one standard deviation, with the parameters held at those of period t.
func (p *posterior) addResponses(lines []*line, c *chain, t int) {
	y, n := p.impulse, p.design.n
	p.design.coefficients(y.equations, c.b.at(t))
	y.setImpact(c.h.at(t), func(above int) []float64 { return c.a[above].at(t) })
	for step := range y.steps {
		now := y.advance(step)
		if step == 0 {
			copy(now.Data, y.impact.Data)
		}
		for i := range n {
			put(lines[i*n:], now.Row(i)...)
		}
	}
}
