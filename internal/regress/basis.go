package regress

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A Basis is least squares for an inner loop: X = QR, grown a column at a time by
// modified Gram-Schmidt, which solves as stably as Householder's method (Björck 1967).
// Unlike a [Design] it keeps Q, so it gives residuals, and it reuses its memory.
// The zero value is ready for [Basis.Reset].
type Basis struct {
	rows, columns int
	q             []float64 // by column
	r             []float64 // the upper triangle, packed by column
}

// Reset empties the basis, for columns of the given length.
func (b *Basis) Reset(rows int) { b.rows, b.columns, b.q, b.r = rows, 0, b.q[:0], b.r[:0] }

// Len returns the number of columns.
func (b *Basis) Len() int { return b.columns }

// Direction returns the j-th column of Q, which must not be changed.
func (b *Basis) Direction(j int) []float64 { return b.q[j*b.rows : (j+1)*b.rows] }

// Pivot returns the length of what the j-th column adds to the earlier ones.
func (b *Basis) Pivot(j int) float64 { return b.triangle(j)[j] }

func (b *Basis) triangle(j int) []float64 { return b.r[j*(j+1)/2:][:j+1] }

// Add appends a column, unless it is a combination of the earlier ones.
func (b *Basis) Add(column []float64) bool {
	k := b.columns
	b.q, b.r = append(b.q[:k*b.rows], column...), slices.Grow(b.r[:k*(k+1)/2], k+1)[:(k+1)*(k+2)/2]
	q, r := b.Direction(k), b.triangle(k)
	length := math.Sqrt(floats.Dot(q, q))
	b.Remove(q, r)
	if r[k] = math.Sqrt(floats.Dot(q, q)); !(r[k] > collinear*length) {
		return false
	}
	floats.Scale(1/r[k], q)
	b.columns++
	return true
}

// Remove replaces y by its residuals, and writes Q′y to projection.
func (b *Basis) Remove(y, projection []float64) {
	for j := range b.columns {
		q := b.Direction(j)
		projection[j] = floats.Dot(q, y)
		floats.AddScaled(y, -projection[j], q)
	}
}

// Solve replaces v by R⁻¹v. That turns Q′y into the coefficients, and the unit
// vectors into vectors whose outer products add up to (X′X)⁻¹.
func (b *Basis) Solve(v []float64) {
	for j := b.columns - 1; j >= 0; j-- {
		r := b.triangle(j)
		v[j] /= r[j]
		floats.AddScaled(v[:j], -v[j], r[:j])
	}
}
