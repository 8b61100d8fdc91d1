// Package analysis examines a fitted VAR or VARMAX as Silveira (2008, §5) does: its roots, its
// errors, what causes what, and how it responds to shocks. A figure that cannot be had is NaN.
package analysis

import (
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/estimate/internal/lagged"
	"github.com/vindima/vindima/internal/hypothesis"
	"github.com/vindima/vindima/internal/kernel"
	"github.com/vindima/vindima/series"
)

// A System is the coefficients of a model's mean.
type System struct {
	AR lagged.VAR
	MA [][]float64 // the rows of [M₁ … M_q]; none for a VAR
	// Effects are what each of the [Fit.Scenarios] adds to each equation.
	Effects [][]float64
}

// A Scenario is a lasting change of one regressor, which arrives after a delay.
type Scenario struct {
	Name  string
	Delay int
}

// A Fit is a system with what is known of its estimation.
type Fit struct {
	System
	// Spread are changes of the system whose outer products add up to the covariance of its estimates, if that is known.
	Spread    []System
	Scenarios []Scenario

	Frequency series.Frequency
	Errors    [][]float64 // by variable
	Impacts   [][]float64 // the columns of the Cholesky factor of their covariance
	// Covariance gives the errors' in the t-th of the Periods. It is nil if that is constant.
	Covariance func(t, i, j int) float64
	Periods    []series.Period
}

// Run returns the analysis.
func (f Fit) Run(ctx context.Context) (estimate.Analysis, error) {
	a := estimate.Analysis{Tables: []estimate.Table{f.roots(), f.granger()}}
	a.Tables = append(a.Tables, f.errorTests()...)
	a.Paths = slices.Concat(f.responses(ctx), f.scenarios(ctx), f.volatilities())
	a.Tables = slices.DeleteFunc(a.Tables, func(t estimate.Table) bool { return len(t.Rows) == 0 })
	return a, ctx.Err()
}

// Impacts returns the columns of the lower Cholesky factor of a covariance, or nil if it has none.
func Impacts(n int, covariance func(i, j int) float64) (columns [][]float64) {
	m := kernel.NewMatrix(n, n)
	for i := range n {
		for j := range n {
			m.Row(i)[j] = covariance(i, j)
		}
	}
	if !kernel.Cholesky(m) {
		return nil
	}
	for i := range n {
		columns = append(columns, m.Row(i))
	}
	return columns
}

func (s System) maOrder() int {
	if len(s.MA) == 0 {
		return 0
	}
	return len(s.MA[0]) / len(s.MA)
}

// Response returns the effect of an error on each variable, at steps 0 to n − 1.
func (s System) Response(n int, impact []float64) [][]float64 {
	inputs := [][]float64{impact}
	for lag := range s.maOrder() {
		input := make([]float64, len(impact))
		for i, row := range s.MA {
			input[i] = floats.Dot(row[lag*len(impact):][:len(impact)], impact)
		}
		inputs = append(inputs, input)
	}
	return s.AR.Response(n, inputs...)
}

// roots are the inverses of those of det A(z) and det M(z), so that stable and invertible mean a modulus under 1.
func (f Fit) roots() estimate.Table {
	table := estimate.Table{Name: "Roots (stable and invertible if under 1)", Columns: []string{"Modulus", "Real", "Imaginary"}}
	add := func(part string, system lagged.VAR) {
		for i, root := range system.Roots() {
			table.Rows = append(table.Rows, estimate.Row{Name: fmt.Sprint(part, " ", i+1), Values: []float64{cmplx.Abs(root), real(root), imag(root)}})
		}
	}
	if add("AR", f.AR); f.maOrder() > 0 {
		add("MA", lagged.Inverse(f.MA))
	}
	return table
}

// granger tests that no lag of one variable, or of its error, is in the others' equations; and the reverse.
// With a moving average that is enough for there to be no causality, though it is not necessary.
func (f Fit) granger() estimate.Table {
	table, n := estimate.Table{Name: "Granger causality", Columns: []string{"χ²", "df", "p"}}, len(f.AR)
	if n == 1 || f.AR.Order()+f.maOrder() == 0 {
		return table
	}
	test := func(name string, tested func(cause, effect int) bool) {
		pick := func(s System) (values []float64) {
			for effect, row := range s.AR {
				if row = row[1:]; s.maOrder() > 0 {
					row = slices.Concat(row, s.MA[effect])
				}
				for j, v := range row {
					if j%n != effect && tested(j%n, effect) {
						values = append(values, v)
					}
				}
			}
			return values
		}
		table.Rows = append(table.Rows, estimate.Row{Name: name, Values: Wald(f.System, f.Spread, pick)})
	}
	for v := range n {
		test(estimate.Variable(v)+" → *", func(cause, _ int) bool { return cause == v })
		test("* → "+estimate.Variable(v), func(_, effect int) bool { return effect == v })
	}
	return table
}

// Wald returns χ², df and p for the test that the estimates picked are all zero.
// The outer products of the changes in spread add up to the estimates' covariance.
func Wald[T any](estimates T, spread []T, pick func(T) []float64) []float64 {
	picked := make([][]float64, len(spread))
	for i, change := range spread {
		picked[i] = pick(change)
	}
	return chiSquare(hypothesis.Wald(pick(estimates), picked))
}

func chiSquare(r hypothesis.Result, err error) []float64 {
	if err != nil {
		return unknown(3)
	}
	return []float64{r.Statistic, float64(r.DF), r.P}
}

func unknown(n int) []float64 { return slices.Repeat([]float64{math.NaN()}, n) }
