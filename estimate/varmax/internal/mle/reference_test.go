package mle

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/vindima/vindima/internal/testkit"
)

var diagonal = Shape{MA: 1, Terms: [][]int{{0, 1, 2, 3, 4}}, G: []int{0, 1, 2, 3, 4}}

// published are coefficients as the reference writes them.
type published struct {
	Intercept     []float64   `json:"c"`
	Root          [][]float64 `json:"C"`
	A1, A2, B, M  [][]float64
	A, G          []float64
	Sigma         [][]float64
	Unconditional [][]float64 `json:"unconditional_cov"`
}

func (p published) theta() (theta []float64) {
	for i, c := range p.Intercept {
		theta = slices.Concat(theta, []float64{c}, p.A1[i], p.A2[i], p.B[i])
	}
	theta = append(theta, slices.Concat(p.M...)...)
	for i, row := range p.Root {
		theta = append(theta, row[:i+1]...)
	}
	return slices.Concat(theta, p.A, p.G)
}

func (c Coefficients) flat() []float64 {
	return slices.Concat(slices.Concat(c.B, c.M, c.C, c.A, [][]float64{c.G})...)
}

type estimates struct {
	LogLik        float64
	Estimates, SE published
}

type reference struct {
	AtTrue struct {
		Joint        float64   `json:"joint_h_sample"`
		Gradient     published `json:"joint_h_sample_gradient"`
		Constant     float64   `json:"constant_cov_true"`
		Concentrated float64   `json:"constant_cov_concentrated"`
		BEKK         float64   `json:"bekk_on_innovations"`
	} `json:"at_true"`
	Joint    estimates `json:"numpy_joint"`
	Constant estimates `json:"numpy_varmax_conditional"`
	BEKK     estimates `json:"numpy_bekk_on_innovations"`

	truth             published
	y, x, innovations [][]float64
}

// withLags returns the rows of y after the first two, and their regressors.
func withLags(all, others [][]float64) (y, x [][]float64) {
	rows := len(all[0]) - 2
	x = [][]float64{slices.Repeat([]float64{1}, rows)}
	for _, lag := range []int{1, 2} {
		for _, column := range all {
			x = append(x, column[2-lag:][:rows])
		}
	}
	for _, column := range others {
		x = append(x, column[2:])
	}
	for _, column := range all {
		y = append(y, column[2:])
	}
	return y, x
}

func readReference(t testing.TB) reference {
	columns := func(file, prefix string, n int) (all [][]float64) {
		rows := testkit.ReadCSV(testkit.Shared(t, "reference/varmax/"+file))
		for i := range n {
			all = append(all, testkit.Column(rows, fmt.Sprint(prefix, i+1)))
		}
		return all
	}
	r := testkit.ReadJSON[reference](testkit.Shared(t, "reference/varmax/results.json"))
	r.truth = testkit.ReadJSON[published](testkit.Shared(t, "reference/varmax/true_params.json"))
	r.y, r.x = withLags(columns("input.csv", "y", 5), columns("input.csv", "x", 3))
	r.innovations = columns("innovations.csv", "e", 5)
	return r
}

func fit(t testing.TB, y, x [][]float64, shape Shape) *Fit {
	p, _ := NewProblem(y, x)
	return testkit.Must(p.Estimate(t.Context(), shape))
}

func within(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %v, want %v within %g", what, got, want, tolerance)
	}
}

// The tolerances here and below are the reference's own.
func TestLikelihoodAtTheTrueParameters(t *testing.T) {
	r := readReference(t)
	l, theta := newLikelihood(r.y, r.x, diagonal), r.truth.theta()
	gradient := make([]float64, l.of)
	within(t, "joint", l.evaluate(theta, gradient), r.AtTrue.Joint, 1e-6)
	for i, want := range r.AtTrue.Gradient.theta() {
		within(t, fmt.Sprint("gradient ", i), gradient[i], want, 1e-5*max(1, math.Abs(want)))
	}
	for at, row := range testkit.ReadCSV(testkit.Shared(t, "reference/varmax/filtered.csv")) {
		got := map[string]float64{"h21": l.h.Row(pair(1, 0))[at], "loglik": l.terms[at]}
		for i := range 5 {
			got[fmt.Sprint("e", i+1)], got[fmt.Sprint("h", 11*(i+1))] = l.e.Row(i)[at], l.h.Row(pair(i, i))[at]
		}
		for name, v := range got {
			within(t, name+" at "+row["t"], v, testkit.Float(row[name]), 1e-8)
		}
	}

	alone := newLikelihood(r.innovations, nil, Shape{Terms: diagonal.Terms, G: diagonal.G})
	within(t, "BEKK alone", alone.evaluate(theta[l.atC:], gradient[l.atC:]), r.AtTrue.BEKK, 1e-6)

	constant := newLikelihood(r.y, r.x, Shape{MA: 1})
	theta, gradient = theta[:l.atA], gradient[:l.atA]
	c := constant.split(theta).C
	for i, row := range c { // Cholesky's factor of the unconditional covariance
		for j := range row {
			left := r.truth.Unconditional[i][j]
			for m := range j {
				left -= row[m] * c[j][m]
			}
			if row[j] = left / c[j][j]; i == j {
				row[j] = math.Sqrt(left)
			}
		}
	}
	within(t, "constant", constant.evaluate(theta, gradient), r.AtTrue.Constant, 1e-6)
	constant.setC(theta, 1)
	within(t, "concentrated", constant.evaluate(theta, gradient), r.AtTrue.Concentrated, 1e-6)
}

func TestFitsMatchTheReference(t *testing.T) {
	r := readReference(t)
	for name, c := range map[string]struct {
		y, x  [][]float64
		shape Shape
		want  estimates
	}{
		"joint":    {r.y, r.x, diagonal, r.Joint},
		"constant": {r.y, r.x, Shape{MA: 1}, r.Constant},
		"BEKK":     {r.innovations, nil, Shape{Terms: diagonal.Terms, G: diagonal.G}, r.BEKK},
	} {
		f := fit(t, c.y, c.x, c.shape)
		if !f.Converged {
			t.Errorf("%s: %s", name, f.Stop)
		}
		within(t, name, f.LogLik, c.want.LogLik, 0.01)
		got, errs, want := f.flat(), f.StdErrors.flat(), c.want.Estimates.theta()
		for i, se := range c.want.SE.theta() {
			within(t, fmt.Sprint(name, " estimate ", i), got[i], want[i], 0.15*se)
			within(t, fmt.Sprint(name, " error ", i), errs[i], se, 0.05*se)
		}
		for i, row := range c.want.Estimates.Sigma {
			within(t, "sd", f.C[i][i], math.Sqrt(row[i]), 1e-4)
			for j := range i {
				within(t, "covariance", f.C[i][j], row[j], 1e-4)
			}
		}
	}
}
