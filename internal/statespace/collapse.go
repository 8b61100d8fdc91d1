package statespace

import (
	"math"
	"slices"

	"github.com/vindima/vindima/internal/kernel"
)

// A pattern is a set of observed columns, and the equations that stand for them: first those
// into which the pooled columns were collapsed, with unit noise, then one for each single column.
type pattern struct {
	seen           []uint64
	pooled, single []int
	root           root // of Z′H⁻¹Z over the pooled columns
	rank           int
	z              []sparse
	h              []float64
	constant       float64 // the part of −2 log L that neither data nor gains affect
}

// A panel is the data, as the equations of each period's pattern see them.
type panel struct {
	patterns []*pattern
	at       []*pattern // by period
	offsets  []int      // where each period's equations start among the values
	values   []float64
	lost     []float64 // by period, the sum of squares that collapsing leaves out

	weights, logs     []float64     // 1/h and log h for a column that may be pooled, or zero
	weighted, masked  kernel.Matrix // H⁻¹Z, as far as the last state that such a column reads; Z in one pattern
	filled, sums, zhz kernel.Matrix // y with zero for NaN; Z′H⁻¹y; Z′H⁻¹Z
	seen              []uint64
}

const (
	// A column with less noise than this share of its signal would swamp the others in Z′H⁻¹Z.
	leastPooledNoise = 1e-5
	// How many of the latest patterns are searched before another is made.
	patternsRemembered = 64
)

// weigh decides which columns may be pooled, given the size of each state's variance.
func (p *panel) weigh(s *System, sizes []float64) error {
	p.weights, p.logs = zeros(p.weights, len(s.Noise)), zeros(p.logs, len(s.Noise))
	width := 0
	for i, h := range s.Noise {
		signal, reach := 0.0, 0
		for j, z := range s.Loadings.Row(i) {
			if z != 0 {
				signal, reach = signal+z*z*sizes[j], j+1
			}
		}
		if !(h >= 0 && h+signal <= math.MaxFloat64) {
			return errNotFinite
		}
		if h > leastPooledNoise*signal {
			p.weights[i], p.logs[i], width = 1/h, math.Log(h), max(width, reach)
		}
	}
	p.weighted.Reset(len(s.Noise), width)
	for i, w := range p.weights {
		add(p.weighted.Row(i), w, s.Loadings.Row(i)[:width])
	}
	return nil
}

// arrange finds each period's pattern.
func (p *panel) arrange(s *System, data kernel.Matrix) {
	p.patterns, p.at, p.offsets = p.patterns[:0], p.at[:0], append(p.offsets[:0], 0)
	p.seen = zeros(p.seen, (data.Cols+63)/64)
	for t := range data.Rows {
		row := data.Row(t)
		for w := range p.seen {
			word := ^uint64(0)
			for i, y := range row[64*w : min(64*w+64, len(row))] {
				if math.IsNaN(y) {
					word &^= 1 << (i & 63)
				}
			}
			p.seen[w] = word
		}
		found := p.find(s)
		p.at, p.offsets = append(p.at, found), append(p.offsets, p.offsets[t]+len(found.h))
	}
}

func (p *panel) find(s *System) *pattern {
	for _, old := range slices.Backward(p.patterns[max(0, len(p.patterns)-patternsRemembered):]) {
		if slices.Equal(old.seen, p.seen) {
			return old
		}
	}
	n := extend(&p.patterns)
	n.seen, n.pooled, n.single = append(n.seen[:0], p.seen...), n.pooled[:0], n.single[:0]
	for i, w := range p.weights {
		switch {
		case p.seen[i/64]>>(i%64)&1 == 0:
		case w > 0:
			n.pooled = append(n.pooled, i)
		default:
			n.single = append(n.single, i)
		}
	}
	p.collapse(s, n)
	count := n.rank + len(n.single)
	n.z, n.h = slices.Grow(n.z[:0], count)[:count], zeros(n.h, count)
	for j := range n.rank {
		n.z[j], n.h[j] = n.z[j].of(n.root.u.Row(j)), 1
	}
	for j, i := range n.single {
		n.z[n.rank+j], n.h[n.rank+j] = n.z[n.rank+j].of(s.Loadings.Row(i)), s.Noise[i]
	}
	return n
}

// collapse finds the U for which U′U = Z′H⁻¹Z. All that the pooled columns say of the state
// is then in y* = U′⁻¹Z′H⁻¹y = Uα + N(0, I). If that is no shorter, they stay single.
func (p *panel) collapse(s *System, n *pattern) {
	n.rank, n.constant = 0, 0
	if len(n.pooled) == 0 {
		return
	}
	width := p.weighted.Cols
	p.masked.Reset(len(p.weights), width)
	p.zhz.Reset(width, width)
	for _, i := range n.pooled {
		copy(p.masked.Row(i), s.Loadings.Row(i))
	}
	kernel.MulAddT(p.zhz, 1, p.masked, p.weighted)
	if n.root.factor(p.zhz); n.root.u.Rows >= len(n.pooled) {
		n.single, n.pooled = append(n.single, n.pooled...), n.pooled[:0]
		return
	}
	n.rank = n.root.u.Rows
	n.constant = float64(len(n.pooled)-n.rank) * log2Pi
	for _, i := range n.pooled {
		n.constant += p.logs[i]
	}
}

// read turns data into the values of the equations. It looks only at the cells of the patterns.
func (p *panel) read(values, lost []float64, data kernel.Matrix) {
	p.filled.Reset(data.Rows, data.Cols)
	p.sums.Reset(data.Rows, p.weighted.Cols)
	weights := p.weights
	for t, n := range p.at {
		row, filled, squares := data.Row(t), p.filled.Row(t), 0.0
		for _, i := range n.pooled {
			y := row[i]
			filled[i] = y
			squares += y * y * weights[i]
		}
		lost[t] = squares
	}
	kernel.MulAdd(p.sums, 1, p.filled, p.weighted)
	for t, n := range p.at {
		y, row := values[p.offsets[t]:p.offsets[t+1]], data.Row(t)
		if n.rank > 0 {
			n.root.solve(y, p.sums.Row(t))
			lost[t] -= dot(y[:n.rank], y)
		}
		for j, i := range n.single {
			y[n.rank+j] = row[i]
		}
	}
}
