package statespace

import (
	"math"
	"slices"

	"github.com/vindima/vindima/internal/kernel"
)

// A transition is T, arranged so that products skip its zeros.
type transition struct {
	dense, transposed kernel.Matrix
	rows              []sparse
	blocks            []block
	turned            kernel.Matrix
}

// A block is a run of rows of T that are zero outside some columns. In a shift, they form an identity there.
type block struct {
	top, bottom, left, right int
	shift                    bool
}

// Up to this many states, one vector product is quicker than several that skip zeros.
const fewStates = 16

func (t *transition) set(dense kernel.Matrix) {
	t.dense, t.blocks = dense, t.blocks[:0]
	kernel.Transpose(&t.transposed, dense)
	t.rows = slices.Grow(t.rows[:0], dense.Rows)[:dense.Rows]
	for i := range t.rows {
		row := t.rows[i].of(dense.Row(i))
		if t.rows[i] = row; len(row) == 0 {
			continue
		}
		b := block{i, i + 1, row[0].at, row[len(row)-1].at + 1, len(row) == 1 && row[0].value == 1}
		if n := len(t.blocks); n == 0 || !t.blocks[n-1].absorb(b) {
			t.blocks = append(t.blocks, b)
		}
	}
}

func (b *block) absorb(next block) bool {
	continues := b.shift && next.left == b.right || !b.shift && next.left == b.left && next.right == b.right
	if next.top != b.bottom || next.shift != b.shift || !continues {
		return false
	}
	b.bottom, b.right = next.bottom, next.right
	return true
}

func (t *transition) part(b block) kernel.Matrix {
	rows := t.dense.Slice(b.top, b.bottom)
	return rows.Columns(b.left, b.right)
}

// times adds TX to a matrix of zeros.
func (t *transition) times(dst, x kernel.Matrix) {
	for _, b := range t.blocks {
		if to, from := dst.Slice(b.top, b.bottom), x.Slice(b.left, b.right); b.shift {
			copy(to.Data, from.Data)
		} else {
			kernel.MulAdd(to, 1, t.part(b), from)
		}
	}
}

// transposedTimes adds T′X.
func (t *transition) transposedTimes(dst, x kernel.Matrix) {
	for _, b := range t.blocks {
		if to, from := dst.Slice(b.left, b.right), x.Slice(b.top, b.bottom); b.shift {
			add(to.Data, 1, from.Data)
		} else {
			kernel.MulAddT(to, 1, t.part(b), from)
		}
	}
}

// forward sets half = TP and whole = TPT′.
func (t *transition) forward(whole, half *kernel.Matrix, p kernel.Matrix) {
	half.Reset(p.Rows, p.Rows)
	whole.Reset(p.Rows, p.Rows)
	if p.Rows <= fewStates {
		kernel.MulAdd(*half, 1, t.dense, p)
		kernel.MulAdd(*whole, 1, *half, t.transposed)
		return
	}
	t.times(*half, p)
	kernel.Transpose(&t.turned, *half)
	t.times(*whole, t.turned)
}

// backward sets whole = T′NT, with half as room to work in.
func (t *transition) backward(whole, half *kernel.Matrix, n kernel.Matrix) {
	half.Reset(n.Rows, n.Rows)
	whole.Reset(n.Rows, n.Rows)
	if n.Rows <= fewStates {
		kernel.MulAddT(*half, 1, t.dense, n)
		kernel.MulAdd(*whole, 1, *half, t.dense)
		return
	}
	t.transposedTimes(*half, n)
	kernel.Transpose(&t.turned, *half)
	t.transposedTimes(*whole, t.turned)
}

// advance sets dst = Tx.
func (t *transition) advance(dst, x []float64) {
	for i, row := range t.rows {
		dst[i] = row.dot(x)
	}
}

// A lyapunov solves P = TPT′ + Q by doubling: each round adds as many terms of ΣTᵏQT′ᵏ as it already has.
type lyapunov struct {
	powers             []*kernel.Matrix // T, T², T⁴, …
	half, term, turned kernel.Matrix
}

// A sum that has not ended after 2⁴⁰ terms has a root within 10⁻¹⁰ of the unit circle, or outside it.
const mostDoublings = 40

// solve replaces Q by P, as if the states left out had no shocks and no part in T.
func (l *lyapunov) solve(p, t kernel.Matrix, leftOut []int) error {
	l.powers = l.powers[:0]
	power := extend(&l.powers)
	assign(power, t)
	erase(*power, leftOut)
	erase(p, leftOut)
	l.half.Reset(p.Rows, p.Rows)
	l.term.Reset(p.Rows, p.Rows)
	for range mostDoublings {
		kernel.Transpose(&l.turned, *power)
		kernel.Mul(l.half, *power, p)
		kernel.Mul(l.term, l.half, l.turned)
		add(p.Data, 1, l.term.Data)
		done := true
		for i := range p.Rows {
			if !(p.Row(i)[i] <= math.MaxFloat64) {
				return errNotStationary
			}
			done = done && l.term.Row(i)[i] <= 1e-12*p.Row(i)[i] // and the next term is about its square
		}
		if done {
			symmetrise(p)
			return nil
		}
		last := *power
		power = extend(&l.powers)
		power.Reset(p.Rows, p.Rows)
		kernel.MulAdd(*power, 1, last, last)
	}
	return errNotStationary
}

// adjoint replaces G by the Λ for which Λ = T′ΛT + G, with the T last solved for.
func (l *lyapunov) adjoint(g kernel.Matrix) {
	for _, power := range l.powers {
		kernel.Mul(l.half, g, *power)
		kernel.MulAddT(g, 1, *power, l.half)
	}
}

// erase clears some states' rows and columns.
func erase(m kernel.Matrix, states []int) {
	for _, j := range states {
		clear(m.Row(j))
		for i := range m.Rows {
			m.Row(i)[j] = 0
		}
	}
}
