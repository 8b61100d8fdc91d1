package dfm

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/vindima/vindima/estimate/internal/components"
	"github.com/vindima/vindima/internal/kernel"
	"github.com/vindima/vindima/internal/regress"
	"github.com/vindima/vindima/internal/statespace"
)

// regressFactors fits a VAR without a constant to each group of the scores, by least squares.
func (f *fitted) regressFactors(scores [][]float64) error {
	r, n := len(f.factors), len(scores[0])
	for _, group := range f.groups {
		var x, y [][]float64
		columns := f.lagsOf(group)
		if needed := f.Lags + len(columns) + group[1] - group[0] + 1; n < needed {
			return fmt.Errorf("the sample is too short: it has %d months and the factors' VAR needs %d; use fewer lags or factors, an earlier start, a longer window or later origins", n, needed)
		}
		for _, c := range columns {
			x = append(x, scores[c%r][f.Lags-1-c/r:n-1-c/r])
		}
		for _, score := range scores[group[0]:group[1]] {
			y = append(y, score[f.Lags:])
		}
		fit, err := regress.Factor(x, y).Fit(len(x))
		if err != nil {
			return errors.New("the factors' lags are collinear; use fewer lags or factors")
		}
		for j, coefficients := range fit.Coefficients {
			y[j] = regress.Residuals(x, y[j], coefficients)
			for k, a := range coefficients {
				f.ar.Set(group[0]+j, columns[k], a)
			}
			for k := range j + 1 {
				c := stat.Covariance(y[j], y[k], nil)
				f.cov.Set(group[0]+j, group[0]+k, c)
				f.cov.Set(group[0]+k, group[0]+j, c)
			}
		}
	}
	return nil
}

// keepShocks cuts Q to its leading principal components (Giannone, Reichlin and Small 2008).
func (f *fitted) keepShocks(shocks int) {
	r := len(f.factors)
	q := kernel.NewMatrix(r, r)
	for j := range r {
		copy(q.Row(j), f.cov.RawRowView(j))
	}
	values, vectors := components.Leading(q, shocks)
	f.cov.Zero()
	for j, v := range vectors {
		f.cov.RankOne(f.cov, max(0, values[j]), mat.NewVecDense(r, v), mat.NewVecDense(r, v))
	}
}

// largestRoot is as near to a unit root as a factor or an idiosyncratic term may come.
const largestRoot = 0.999

// stabilise shrinks all the roots of the VAR in proportion, if one is too large. It returns the largest as it was.
func (f *fitted) stabilise() float64 {
	r, size := f.ar.Dims()
	radius := 0.0 // if there are no roots, the filter will refuse the VAR
	for _, root := range statespace.CompanionRoots(slices.Collect(slices.Chunk(f.ar.RawMatrix().Data, size))...) {
		radius = max(radius, cmplx.Abs(root))
	}
	if radius > largestRoot {
		f.ar.Apply(func(_, c int, a float64) float64 { return a * math.Pow(largestRoot/radius, float64(1+c/r)) }, f.ar)
	}
	return radius
}

// whiten rotates the factors so that Q = I, and turns each so that its loadings have a positive sum. It changes no likelihood.
func (f *fitted) whiten() error {
	r := len(f.factors)
	var factored mat.Cholesky
	if !factored.Factorize(mat.NewSymDense(r, f.cov.RawMatrix().Data)) {
		return errors.New("the factors' shocks are collinear; use fewer factors")
	}
	var lower mat.TriDense
	factored.LTo(&lower)
	root, sums := mat.DenseCopyOf(&lower), make([]float64, r)
	for _, e := range f.equations {
		floats.Add(sums, e.loadings)
	}
	var turned mat.VecDense
	turned.MulVec(root.T(), mat.NewVecDense(r, sums))
	root.Apply(func(_, j int, v float64) float64 { return v * math.Copysign(1, turned.AtVec(j)) }, root)
	for _, e := range f.equations {
		turned.MulVec(root.T(), mat.NewVecDense(r, e.loadings))
		copy(e.loadings, turned.RawVector().Data)
	}
	for lag := range f.Lags {
		var moved mat.Dense
		a := f.ar.Slice(0, r, lag*r, lag*r+r).(*mat.Dense)
		moved.Mul(a, root)
		if err := a.Solve(root, &moved); err != nil {
			return errors.New("the factors' shocks are collinear; use fewer factors")
		}
	}
	f.cov.Zero()
	for j := range r {
		f.cov.Set(j, j, 1)
	}
	return nil
}
