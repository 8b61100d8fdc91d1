package tvpvar

import (
	"math"

	"github.com/vindima/vindima/internal/kernel"
)

// A chain is the state of one Gibbs sampler. A sweep allocates nothing.
type chain struct {
	*design
	random *kernel.Random
	b, h   *walk
	a      []*walk // for each row of A after the first

	// By period and variable: y − Zb, that times A, ln(shock² + offset), its component, and exp h.
	residuals, shocks, logSquares []float64
	indicators                    []uint8
	variances                     kernel.Matrix

	mixture, mirror mixture // for all the variables; and for one, as it is and reflected
	stretcher       stretcher

	roots *roots
	// If the chain is rejecting explosive paths, stable says that it has found one that is not,
	// former holds that path's moves, and refused says that the last sweep went back to it.
	rejecting, stable, refused bool
	former                     []float64
}

// newChain starts the paths at their prior means. The covariances of the steps start at random and on
// the large side: a chain comes down from too much movement much sooner than it climbs out of too little.
func newChain(d *design, rejecting bool, random *kernel.Random) *chain {
	periods, n := d.y.Rows, d.n
	c := &chain{
		design: d, random: random, b: newWalk(d.b, periods, n), h: newWalk(d.h, periods, n),
		residuals: make([]float64, periods*n), shocks: make([]float64, periods*n), logSquares: make([]float64, periods*n),
		indicators: make([]uint8, periods*n), variances: kernel.NewMatrix(periods, n),
		mixture: newMixture(periods * n), mirror: newMixture(2 * periods), stretcher: newStretcher(periods, n),
		roots: newRoots(d), rejecting: rejecting,
	}
	c.former = make([]float64, len(c.b.Moves.Data))
	c.b.startAt(d.b.scale.Data[0] / d.b.df / d.b.cov.Data[0] * math.Exp(random.Normal()))
	c.h.startAt(0.1 * math.Exp(random.Normal()))
	for _, p := range d.a {
		row := newWalk(p, periods, 1)
		row.startAt(0.01 * math.Exp(random.Normal()))
		c.a = append(c.a, row)
	}
	for j := range periods * n {
		c.h.Loadings.Row(j)[j%n] = 1
	}
	c.setVariances()
	return c
}

// sweep draws each block once. b and a are drawn with the mixture's indicators integrated out, so those
// must be drawn afresh before anything is conditioned on them (Del Negro and Primiceri 2015, algorithm 2).
func (c *chain) sweep() error {
	if err := c.drawCoefficients(); err != nil {
		return err
	}
	if err := c.drawRelations(); err != nil {
		return err
	}
	defer c.setVariances()
	if !c.h.moves {
		return c.drawConstantVariances()
	}
	c.setLogSquares()
	c.reflect(int(c.random.Uniform() * float64(c.n)))
	c.drawIndicators()
	if err := c.drawVolatilities(); err != nil {
		return err
	}
	for i := range c.n {
		c.stretchVariable(i)
		if i > 0 {
			c.stretchFactor(i)
		}
	}
	return nil
}

// drawCoefficients draws b and Q. Multiplied by Aₜ, a period's equations have independent errors.
func (c *chain) drawCoefficients() error {
	n, m, b := c.n, c.m, c.b
	for t := range c.y.Rows {
		x, y, variances := c.x.Row(t), c.y.Row(t), c.variances.Row(t)
		for i, value := range y {
			z := b.Loadings.Row(t*n + i)
			if i > 0 {
				for j, a := range c.a[i-1].at(t) {
					value += a * y[j]
					block := z[j*m:][:len(x)]
					for l, regressor := range x {
						block[l] = a * regressor
					}
				}
			}
			copy(z[i*m:], x)
			b.Values[t*n+i], b.Noises[t*n+i] = value, variances[i]
		}
	}
	if err := b.drawPath(c.random); err != nil {
		return err
	}
	if c.rejecting {
		c.screen()
	}
	c.setResiduals()
	return b.drawCovariance(c.random)
}

// screen goes back to the former path if the new one is explosive. That is a Metropolis step, with the
// unrestricted conditional as its proposal, for the prior of b and Q cut down to the paths that are
// stable at every date (Cogley and Sargent 2005).
func (c *chain) screen() {
	explosive := c.roots.anyExplosive(c.b.path)
	c.refused = explosive && c.stable
	if c.refused {
		copy(c.b.Moves.Data, c.former)
		kernel.Accumulate(c.b.path, c.b.Moves)
	} else if !explosive {
		c.stable = true
		copy(c.former, c.b.Moves.Data)
	}
}

func (c *chain) setResiduals() {
	for t := range c.y.Rows {
		x, beta := c.x.Row(t), c.b.at(t)
		for i, residual := range c.y.Row(t) {
			block := beta[i*c.m:][:len(x)]
			for l, regressor := range x {
				residual -= block[l] * regressor
			}
			c.residuals[t*c.n+i] = residual
		}
	}
}

// drawRelations draws a and S. Row i of A is the regression of residual i on minus the earlier ones.
func (c *chain) drawRelations() error {
	n := c.n
	copy(c.shocks, c.residuals)
	for above, w := range c.a {
		i := above + 1
		for t := range w.Values {
			z := w.Loadings.Row(t)
			for j := range z {
				z[j] = -c.residuals[t*n+j]
			}
			w.Values[t], w.Noises[t] = c.residuals[t*n+i], c.variances.Row(t)[i]
		}
		if err := w.drawPath(c.random); err != nil {
			return err
		}
		for t := range w.Values {
			for j, a := range w.at(t) {
				c.shocks[t*n+i] += a * c.residuals[t*n+j]
			}
		}
		if err := w.drawCovariance(c.random); err != nil {
			return err
		}
	}
	return nil
}

func (c *chain) setVariances() {
	size := len(c.h.path.Data)
	kernel.Exp(c.variances.Data[:size], c.h.path.Data)
	for from := size; from < len(c.variances.Data); from += size {
		copy(c.variances.Data[from:], c.variances.Data[:size])
	}
}
