package dfm

import (
	"gonum.org/v1/gonum/floats"

	"github.com/vindima/vindima/internal/kernel"
)

// pairs are the sums, over n months t, of the expected products of u = (x, f) at t and at t − gap.
// For a member whose e is in the state, x is its monthly λ′f + e, seen or not. EM takes that for the
// missing data. Were it to take e, then x = λ′f + e would hold exactly and the loadings could never move.
type pairs struct {
	gap      int
	n        float64
	products []float64 // square, by rows: uₜ, then uₜ₋ₖ
}

// moments are what the E-step hands to the M-step.
type moments struct {
	*space
	second []kernel.Matrix        // by row, the expected αα′
	tables map[int]*kernel.Matrix // by gap, and then by row: g = (fₜ, fₜ₋ₖ) and the expected gg′
	ready  map[int]bool
	picked kernel.Matrix // a form's ones, xₜ and xₜ₋ₖ, by row
}

func (s *space) moments() *moments {
	m := &moments{space: s, tables: map[int]*kernel.Matrix{}, ready: map[int]bool{}, picked: kernel.NewMatrix(3, s.data.Rows)}
	for range s.data.Rows {
		m.second = append(m.second, kernel.NewMatrix(s.system.Shocks.Rows, s.system.Shocks.Rows))
	}
	return m
}

// expect is the E-step, after the filter has run.
func (m *moments) expect() {
	means := m.filter.Means()
	for t, second := range m.second {
		mean := means.Slice(t, t+1)
		copy(second.Data, m.filter.Cov(t).Data)
		kernel.MulAddT(second, 1, mean, mean)
	}
	clear(m.ready)
}

// lagged returns the places in the state of fₜ and fₜ₋ₖ.
func (s *space) lagged(gap int) (places []int) {
	for _, lag := range []int{0, gap} {
		for j := range s.factors {
			places = append(places, lag*len(s.factors)+j)
		}
	}
	return places
}

func (m *moments) table(gap int) kernel.Matrix {
	if m.ready[gap] {
		return *m.tables[gap]
	}
	places, means := m.lagged(gap), m.filter.Means()
	if m.tables[gap] == nil {
		m.tables[gap] = new(kernel.NewMatrix(len(m.second), len(places)*(len(places)+1)))
	}
	for t, second := range m.second {
		row := m.tables[gap].Row(t)
		for a, i := range places {
			row[a] = means.Row(t)[i]
			for b, j := range places {
				row[(a+1)*len(places)+b] = second.Data[i*second.Stride+j]
			}
		}
	}
	m.ready[gap] = true
	return *m.tables[gap]
}

// of returns a member's pairs.
func (m *moments) of(i int) (all []pairs) {
	if m.own[i] > 0 {
		rows := m.forms[i][0].rows
		first := rows[0] - len(weightsOf(m.members[i].quarterly)) + 1
		return []pairs{m.latent(i, 0, first, first+1), m.latent(i, 1, first+1, rows[len(rows)-1]+1)}
	}
	for _, each := range m.forms[i] {
		all = append(all, m.seen(m.z[i], each))
	}
	return all
}

// seen sums over the rows of one form.
func (m *moments) seen(x []float64, each form) pairs {
	r, from, to := len(m.factors), each.rows[0], each.rows[len(each.rows)-1]+1
	picked, table := m.picked.Columns(0, to-from), m.table(each.gap)
	ones, values := picked.Row(0), [2][]float64{picked.Row(1), picked.Row(2)}
	clear(ones)
	clear(values[0])
	clear(values[1])
	for _, t := range each.rows {
		ones[t-from], values[0][t-from], values[1][t-from] = 1, x[t], x[t-each.gap]
	}
	sums := kernel.NewMatrix(3, table.Cols)
	kernel.MulAdd(sums, 1, picked, table.Slice(from, to))
	size := 2 * (r + 1)
	p, place := pairs{each.gap, float64(len(each.rows)), make([]float64, size*size)}, func(a int) int { return a + 1 + a/r }
	for a := range 2 * r {
		for b := range 2 * r {
			p.products[place(a)*size+place(b)] = sums.Row(0)[(a+1)*2*r+b]
		}
	}
	for side := range values {
		at := side * (r + 1)
		for a := range 2 * r {
			p.products[at*size+place(a)], p.products[place(a)*size+at] = sums.Row(1 + side)[a], sums.Row(1 + side)[a]
		}
		p.products[at*size], p.products[at*size+r+1] = floats.Dot(values[side], values[0]), floats.Dot(values[side], values[1])
	}
	return p
}

// latent sums over a range of rows, for a member whose e is in the state.
func (m *moments) latent(i, gap, from, to int) pairs {
	r, states := len(m.factors), m.system.Shocks.Rows
	size := 2 * (r + 1)
	sum, pick := kernel.NewMatrix(states, states), kernel.NewMatrix(states, size)
	for _, second := range m.second[from:to] {
		floats.Add(sum.Data, second.Data)
	}
	for side, lag := range []int{0, gap} {
		pick.Row(m.own[i] + lag)[side*(r+1)] = 1
		for j, loading := range m.equations[i].loadings {
			pick.Row(lag*r + j)[side*(r+1)], pick.Row(lag*r + j)[side*(r+1)+1+j] = loading, 1
		}
	}
	half, whole := kernel.NewMatrix(states, size), kernel.NewMatrix(size, size)
	kernel.Mul(half, sum, pick)
	kernel.MulAddT(whole, 1, pick, half)
	p := pairs{gap: gap, n: float64(to - from)}
	for a := range size {
		p.products = append(p.products, whole.Row(a)...)
	}
	return p
}
