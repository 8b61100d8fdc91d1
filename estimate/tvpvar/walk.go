package tvpvar

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/vindima/vindima/internal/kernel"
)

// A walk is one block of the sampler: a random walk seen through linear observations, and the covariance
// of its steps. One that does not move has a single value, which all the observations bear on.
type walk struct {
	prior
	*kernel.Smoother
	path            kernel.Matrix
	startRoot, root kernel.Matrix // R with R′R the covariance of the first value, and of a step
	bartlett        kernel.Matrix
	normals         []float64
}

var errPrecision = errors.New("rounding overwhelmed a covariance: the data change too much in scale from the training sample, " +
	"or are fitted almost exactly; take logarithms or differences, or start later")

// newWalk returns a walk at its prior mean, with that many observations in each period.
func newWalk(p prior, periods, each int) *walk {
	if !p.moves {
		periods, each = 1, periods*each
	}
	k := len(p.mean)
	w := &walk{
		prior: p, Smoother: kernel.NewSmoother(periods, each, k),
		path:      matrixOf(periods, k, func(_, j int) float64 { return p.mean[j] }),
		startRoot: scaled(1, p.cov), root: kernel.NewMatrix(k, k), bartlett: kernel.NewMatrix(k, k),
		normals: make([]float64, periods*(k+each)),
	}
	copy(w.Start.Data, p.cov.Data)
	if !kernel.Cholesky(w.startRoot) {
		w.startRoot.Data[0] = math.NaN() // so that the first draw fails
	}
	return w
}

// at returns the value in a period.
func (w *walk) at(t int) []float64 { return w.path.Row(min(t, w.path.Rows-1)) }

// drawPath draws the path given the observations, and spoils their Values. It is the simulation smoother
// of Durbin and Koopman (2002), with the simulated path put in as the prior mean and the simulated noise
// taken from the data. Unlike backward sampling, it factorises no matrix in each period.
func (w *walk) drawPath(random *kernel.Random) error {
	periods, k := w.path.Rows, w.path.Cols
	random.Normals(w.normals)
	kernel.Mul(w.Moves.Slice(0, 1), kernel.Unpadded(1, k, w.normals), w.startRoot)
	floats.Add(w.Moves.Row(0), w.mean)
	kernel.Mul(w.Moves.Slice(1, periods), kernel.Unpadded(periods-1, k, w.normals[k:]), w.root)
	for j, z := range w.normals[periods*k:] {
		w.Values[j] -= z * math.Sqrt(w.Noises[j])
	}
	if !w.Smooth() {
		return errPrecision
	}
	kernel.Accumulate(w.path, w.Moves)
	return finite(floats.Sum(w.at(periods - 1)))
}

func finite(v float64) error {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return errPrecision
	}
	return nil
}

// drawCovariance draws that of the steps, given the path. T periods have T − 1 steps.
func (w *walk) drawCovariance(random *kernel.Random) error {
	if !w.moves {
		return nil
	}
	steps := w.Moves.Slice(1, w.Moves.Rows)
	copy(w.root.Data, w.scale.Data)
	kernel.MulAddT(w.root, 1, steps, steps)
	return w.inverseWishart(w.df+float64(steps.Rows), random)
}

// inverseWishart takes a scale from root, and draws the covariance of the steps. With the scale U′U and
// Bartlett's triangle L, it is (L⁻¹U)′(L⁻¹U): positive definite by construction, however ill-conditioned.
func (w *walk) inverseWishart(df float64, random *kernel.Random) error {
	if !kernel.Cholesky(w.root) {
		return errPrecision
	}
	for i := range w.bartlett.Rows {
		row := w.bartlett.Row(i)
		random.Normals(row[:i])
		row[i] = math.Sqrt(random.ChiSquared(df - float64(i)))
	}
	kernel.SolveLower(w.bartlett, w.root)
	w.square()
	return nil
}

// square sets the covariance of the steps from its root.
func (w *walk) square() {
	clear(w.Drift.Data)
	kernel.MulAddT(w.Drift, 1, w.root, w.root)
}

// startAt sets the covariance of the steps to a multiple of the first value's.
func (w *walk) startAt(share float64) {
	if w.moves {
		floats.ScaleTo(w.root.Data, math.Sqrt(share), w.startRoot.Data)
		w.square()
	}
}

// onward lets the walk go on from its last value, for a period in each row of future.
// normals is room for as many numbers.
func (w *walk) onward(future kernel.Matrix, normals []float64, random *kernel.Random) {
	clear(future.Data)
	copy(future.Data, w.at(w.path.Rows-1))
	if w.moves {
		normals = normals[:future.Rows*future.Cols]
		random.Normals(normals)
		kernel.MulAdd(future, 1, kernel.Unpadded(future.Rows, future.Cols, normals), w.root)
	}
	kernel.Accumulate(future, future)
}
