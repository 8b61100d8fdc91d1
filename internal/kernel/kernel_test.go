package kernel

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/vindima/vindima/internal/testkit"
)

// fenced returns a padded matrix of normal numbers, unaligned, with NaN on both sides:
// a kernel that reads outside it spoils its result, and one that writes there fails the test.
func fenced(t testing.TB, random *rand.Rand, rows, cols int) Matrix {
	const fence = 13
	m := NewMatrix(rows, cols)
	all := slices.Repeat([]float64{math.NaN()}, len(m.Data)+2*fence)
	m.Data = all[fence:][:len(m.Data):len(m.Data)]
	clear(m.Data)
	for i := range rows {
		for j := range cols {
			m.Row(i)[j] = random.NormFloat64()
		}
	}
	t.Cleanup(func() {
		if slices.ContainsFunc(slices.Concat(all[:fence], all[len(all)-fence:]), func(v float64) bool { return !math.IsNaN(v) }) {
			t.Errorf("a kernel wrote outside a %d×%d matrix", rows, cols)
		}
	})
	return m
}

func dense(m Matrix) *mat.Dense {
	return mat.DenseCopyOf(mat.NewDense(m.Rows, m.Stride, m.Data).Slice(0, m.Rows, 0, m.Cols))
}

func agree(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	for i := range want {
		if math.Abs(got[i]-want[i]) > tolerance || math.IsNaN(got[i]-want[i]) {
			testkit.Near(t, fmt.Sprintf("%s, value %d", what, i), got[i], want[i], tolerance)
		}
	}
}

// equals checks a matrix, and that its padding is still zero.
func equals(t *testing.T, what string, got Matrix, want mat.Matrix, tolerance float64) {
	t.Helper()
	full := NewMatrix(want.Dims())
	for i := range full.Rows {
		mat.Row(full.Row(i), i, want)
	}
	agree(t, what, got.Data, full.Data, tolerance)
}

// covariance returns a positive definite matrix.
func covariance(t testing.TB, random *rand.Rand, k int) Matrix {
	root, m := fenced(t, random, k+3, k), fenced(t, random, k, k)
	clear(m.Data)
	MulAddT(m, 1/float64(k), root, root)
	return m
}

var sizes = []int{1, 2, 3, 4, 5, 8, 9, 12, 13, 21, 24, 31, 39, 50}

func TestProductsMatchTheirTwinAndGonum(t *testing.T) {
	t.Log("kernels:", Name())
	random := rand.New(rand.NewPCG(1, 1))
	for _, rows := range sizes {
		for _, cols := range sizes {
			for _, depth := range []int{1, 2, 7} {
				what := fmt.Sprintf("%d×%d×%d", rows, depth, cols)
				a, turned, b, c := fenced(t, random, rows, depth), fenced(t, random, depth, rows), fenced(t, random, depth, cols), fenced(t, random, rows, cols)
				twin := slices.Clone(c.Data)
				multiplyPlain(&product{twin, a.Data, b.Data, rows, depth, c.Stride, a.Stride, 1, -0.7})
				MulAdd(c, -0.7, a, b)
				agree(t, what, c.Data, twin, 1e-14)

				var want, more mat.Dense
				want.Mul(dense(a), dense(b))
				more.Mul(dense(turned).T(), dense(b))
				want.Sub(&want, &more)
				Mul(c, Matrix{rows, depth, depth, dense(a).RawMatrix().Data}, b)
				MulAddT(c, -1, turned, b)
				equals(t, what, c, &want, 1e-14)
			}
		}
	}
}

func TestSlicesAreFactorsToo(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	a, b, c := fenced(t, random, 5, 8), fenced(t, random, 9, 6), fenced(t, random, 5, 6)
	var want mat.Dense
	want.Mul(dense(a).Slice(0, 5, 3, 8), dense(b).Slice(2, 7, 0, 6))
	Mul(c, a.Columns(3, 8), b.Slice(2, 7))
	equals(t, "product", c, &want, 1e-14)
}

func TestEmptyShapesDoNothingAndWrongOnesPanic(t *testing.T) {
	MulAdd(NewMatrix(0, 3), 1, NewMatrix(0, 2), NewMatrix(2, 3))
	MulAdd(NewMatrix(2, 3), 1, NewMatrix(2, 0), NewMatrix(0, 3))
	MulAdd(NewMatrix(2, 0), 1, NewMatrix(2, 3), NewMatrix(3, 0))
	Accumulate(NewMatrix(0, 3), NewMatrix(0, 3))
	Exp(nil, nil)
	Log(nil, nil)
	shrunk := NewSmoother(2, 2, 2)
	shrunk.Noises = shrunk.Noises[1:]
	for name, call := range map[string]func(){
		"depth":    func() { MulAdd(NewMatrix(2, 3), 1, NewMatrix(2, 2), NewMatrix(3, 3)) },
		"unpadded": func() { MulAdd(NewMatrix(2, 3), 1, NewMatrix(2, 3), Matrix{3, 3, 3, make([]float64, 9)}) },
		"short":    func() { MulAddT(NewMatrix(3, 3), 1, Matrix{2, 3, 3, make([]float64, 5)}, NewMatrix(2, 3)) },
		"exp":      func() { Exp(make([]float64, 8), make([]float64, 4)) },
		"smoother": func() { shrunk.Smooth() },
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if recover() == nil {
					t.Error("no panic")
				}
			}()
			call()
		})
	}
}

func TestAccumulateGivesItsTwinsBits(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for _, cols := range sizes {
		for _, rows := range []int{1, 2, 9} {
			m := fenced(t, random, rows, cols)
			twin, total := slices.Clone(m.Data), mat.Sum(dense(m).ColView(cols-1))
			accumulatePlain(twin, m.Data, m.Stride)
			Accumulate(m, m)
			agree(t, "sums", m.Data, twin, 0)
			testkit.Near(t, "total", m.Row(rows - 1)[cols-1], total, 1e-14)
		}
	}
}

func TestTrianglesMatchGonum(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for _, k := range sizes {
		m := covariance(t, random, k)
		l := Matrix{k, k, k, dense(m).RawMatrix().Data}
		var factor mat.Cholesky
		if !factor.Factorize(mat.NewSymDense(k, l.Data)) || !Cholesky(m) {
			t.Fatalf("no factor of order %d", k)
		}
		equals(t, "factor", m, factor.RawU(), 1e-12)

		b := fenced(t, random, k, 5)
		var want mat.Dense
		testkit.Must(0, want.Solve(mat.NewTriDense(k, mat.Lower, l.Data), dense(b)))
		SolveLower(l, b)
		equals(t, "solution", b, &want, 1e-12)
	}
	for _, corner := range []float64{1, 0.5, math.NaN(), math.Inf(1)} {
		if Cholesky(Matrix{2, 2, 4, []float64{1, 1, 0, 0, 1, corner, 0, 0}}) {
			t.Errorf("a factor with %v in the corner", corner)
		}
	}
}

// sameFunction checks a kernel against its twin to three or so units in the last place. Each odd value
// is tried in each lane, among ordinary ones.
func sameFunction(t *testing.T, kernel, twin func(dst, src []float64), ordinary, odd []float64) {
	cases := [][]float64{ordinary[:1], ordinary[:3], ordinary[:4], ordinary[:7], ordinary}
	for _, v := range slices.Concat(odd, []float64{0, 1, -1, math.Inf(1), math.Inf(-1), math.NaN(), math.MaxFloat64, 1e-300, 1e-310}) {
		for lane := range lanes {
			cases = append(cases, slices.Insert(slices.Clone(ordinary[:13]), lanes+lane, v))
		}
	}
	for _, x := range cases {
		got, want := fenced(t, rand.New(rand.NewPCG(0, 0)), 1, len(x)).Data[:len(x)], make([]float64, len(x))
		copy(got, x)
		kernel(got, got)
		twin(want, x)
		for i := range got {
			near := math.Abs(got[i]-want[i]) <= 7e-16*min(math.Abs(want[i]), math.MaxFloat64)+math.SmallestNonzeroFloat64
			if !near && fmt.Sprint(got[i]) != fmt.Sprint(want[i]) {
				t.Fatalf("%v gave %v, want %v", x[i], got[i], want[i])
			}
		}
	}
}

func TestExpAndLogMatchTheirTwins(t *testing.T) {
	random, x := rand.New(rand.NewPCG(4, 4)), make([]float64, 20_001)
	for i := range x {
		x[i] = 700 * math.Pow(2*random.Float64()-1, 3)
	}
	sameFunction(t, Exp, expPlain, x, []float64{709.4, 709.8, -708.5, -740, -746, -1e300})
	expPlain(x, x)
	sameFunction(t, Log, logPlain, x, []float64{math.Sqrt2, math.Sqrt2 / 2, 0.5, 2, 1 - 1e-16, 0x1p-1022})
}
