package coincident

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/mat"

	"github.com/vindima/vindima/estimate"
)

// vanished is the standard deviation, of a standardised series' error, that counts as none.
const vanished = 1e-3

// estimates returns the parameters with their standard errors, and any reasons to doubt them.
func (f fit) estimates() (all []estimate.Parameter, warnings []string) {
	p, values := newParameters(f.orders, len(f.members)), make([]float64, len(f.x))
	p.set(f.x)
	p.values(values)
	var names []string
	var free []int
	add := func(name string, isFree bool) {
		if names = append(names, name); isFree {
			free = append(free, len(names)-1)
		}
	}
	for j := range f.factor {
		add(fmt.Sprintf("factor: ar%d", j+1), !p.factor.atEdge())
	}
	if p.factor.atEdge() {
		warnings = append(warnings, "the factor is at the edge of stationarity; adjust the variables for seasons and trends, or use fewer factor_lags")
	}
	for i, m := range f.members {
		hasError, atEdge := math.Abs(f.of(f.x, i)[1]) > vanished, p.series[i].atEdge()
		add(m.name()+": loading", true)
		add(m.name()+": variance", hasError && !atEdge)
		for j := range f.errors {
			add(fmt.Sprintf("%s: ar%d", m.name(), j+1), hasError && !atEdge)
		}
		if !hasError {
			warnings = append(warnings, m.name()+" has no shocks of its own, so the index follows it alone; leave out a series that is part of another, or add others")
		} else if atEdge {
			warnings = append(warnings, "the error of "+m.name()+" is at the edge of stationarity; adjust it for seasons and trends, or use fewer error_lags")
		}
	}
	errs := f.stdErrors(free)
	if errs == nil {
		errs = slices.Repeat([]float64{math.NaN()}, len(values))
		warnings = append(warnings, "the likelihood is flat in some direction, so there are no standard errors; use fewer lags or more series")
	}
	for j, name := range names {
		if all = append(all, estimate.Parameter{Name: name, Value: values[j], StdError: errs[j]}); !slices.Contains(free, j) {
			all[j].StdError = math.NaN()
		}
	}
	return all, warnings
}

// stdErrors inverts the observed information of the free elements, which is found from differences
// of the score, and carries it to the parameters themselves. It returns nil if that is singular.
func (f fit) stdErrors(free []int) []float64 {
	l, n := newLikelihood(f.sample, f.orders), len(f.x)
	jacobian := func(of func(dst, x []float64)) *mat.Dense {
		j := mat.NewDense(n, n, nil)
		fd.Jacobian(j, of, f.x, &fd.JacobianSettings{Formula: fd.Central, Step: 1e-4})
		return j
	}
	hessian, change := jacobian(l.slope), jacobian(func(dst, x []float64) { l.set(x); l.values(dst) })
	information, moved := mat.NewSymDense(len(free), nil), mat.NewDense(len(free), n, nil)
	for a, i := range free {
		moved.SetRow(a, mat.Col(nil, i, change))
		for b, j := range free {
			information.SetSym(a, b, -(hessian.At(i, j)+hessian.At(j, i))/2)
		}
	}
	var root mat.Cholesky
	var solved mat.Dense
	if !root.Factorize(information) || root.SolveTo(&solved, moved) != nil {
		return nil
	}
	errs := make([]float64, n)
	for j := range errs {
		// No parameter of standardised series could be so unsure, but along a ridge.
		if errs[j] = math.Sqrt(mat.Dot(moved.ColView(j), solved.ColView(j))); !(errs[j] < 100) {
			return nil
		}
	}
	return errs
}
