package kernel

// A product is C += αAB, with the element (i, l) of A at i·down + l·across, so that A may be transposed.
// The rows of B and C are width long, padding included.
type product struct {
	c, a, b            []float64
	rows, depth, width int
	down, across       int
	alpha              float64
}

// Mul sets C = AB. C must not overlap A or B.
func Mul(c, a, b Matrix) {
	clear(c.Data[:c.Rows*c.Stride])
	MulAdd(c, 1, a, b)
}

// MulAdd adds αAB to C, which must not overlap A or B.
func MulAdd(c Matrix, alpha float64, a, b Matrix) {
	require(a.holds(a.Cols) && b.is(a.Cols, c.Cols) && c.is(a.Rows, b.Cols))
	multiply(&product{c.Data, a.Data, b.Data, c.Rows, b.Rows, c.Stride, a.Stride, 1, alpha})
}

// MulAddT adds αA′B to C, which must not overlap A or B.
func MulAddT(c Matrix, alpha float64, a, b Matrix) {
	require(a.holds(a.Cols) && b.is(a.Rows, c.Cols) && c.is(a.Cols, b.Cols))
	multiply(&product{c.Data, a.Data, b.Data, c.Rows, b.Rows, c.Stride, 1, a.Stride, alpha})
}

// Gram returns M′M as a new matrix.
func Gram(m Matrix) Matrix {
	c := NewMatrix(m.Cols, m.Cols)
	MulAddT(c, 1, m, m)
	return c
}

func multiply(p *product) {
	switch {
	case p.rows == 0 || p.depth == 0 || p.width == 0:
	case vector:
		multiplyVector(p)
	default:
		multiplyPlain(p)
	}
}

func multiplyPlain(p *product) {
	for i := range p.rows {
		for j := 0; j < p.width; j += lanes {
			var s0, s1, s2, s3 float64
			for l := range p.depth {
				a, b := p.a[i*p.down+l*p.across], (*[lanes]float64)(p.b[l*p.width+j:])
				s0, s1, s2, s3 = s0+a*b[0], s1+a*b[1], s2+a*b[2], s3+a*b[3]
			}
			c := (*[lanes]float64)(p.c[i*p.width+j:])
			c[0], c[1], c[2], c[3] = c[0]+p.alpha*s0, c[1]+p.alpha*s1, c[2]+p.alpha*s2, c[3]+p.alpha*s3
		}
	}
}
