package varmax

import (
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/estimate/internal/analysis"
	"github.com/vindima/vindima/estimate/varmax/internal/mle"
)

// parameters lists the orders and the delays, and then the coefficients by equation.
func (f fitted) parameters() (all []estimate.Parameter) {
	choice := func(name string, value int) {
		all = append(all, estimate.Parameter{Name: name, Value: float64(value), StdError: math.NaN()})
	}
	choice("ar", f.ar)
	choice("ma", f.MA)
	choice("observations", f.to-f.from)
	for _, c := range f.offered {
		if c.source != nil {
			choice(c.name+": delay", c.source.Delay.Order)
		}
	}
	n := len(f.y)
	for i := range n {
		add := func(name string, of func(mle.Coefficients) float64) {
			p := estimate.Parameter{Name: estimate.Variable(i) + ": " + name, Value: of(f.Coefficients), StdError: of(f.StdErrors)}
			if robust := of(f.Robust); robust < math.Inf(1) {
				p.Robust = robust
			}
			all = append(all, p)
		}
		for j := range f.B[i] {
			add(f.name(j), func(c mle.Coefficients) float64 { return c.B[i][j] })
		}
		for j := range f.M[i] {
			add(fmt.Sprintf("%s error lag %d", estimate.Variable(j%n), 1+j/n), func(c mle.Coefficients) float64 { return c.M[i][j] })
		}
		for j := range f.C[i] {
			add(f.nameInC(i, j), func(c mle.Coefficients) float64 { return c.C[i][j] })
		}
		for k, term := range f.Terms {
			name := "garch a"
			if len(f.Terms) > 1 {
				name += strconv.Itoa(k + 1)
			}
			if at := slices.Index(term, i); at >= 0 {
				add(name, func(c mle.Coefficients) float64 { return c.A[k][at] })
			}
		}
		if at := slices.Index(f.Shape.G, i); at >= 0 {
			add("garch g", func(c mle.Coefficients) float64 { return c.G[at] })
		}
	}
	return all
}

func (f fitted) nameInC(i, j int) string {
	switch {
	case len(f.Terms) > 0:
		return "garch C " + estimate.Variable(j)
	case i == j:
		return "sd"
	}
	return "covariance with " + estimate.Variable(j)
}

// tables are the record of the choices and of the search, which every fit keeps.
func (f fitted) tables() []estimate.Table {
	wald := []string{"χ²", "df", "p"}
	stages := estimate.Table{Name: "Stages of the estimation", Columns: []string{"Log-likelihood", "Iterations"}}
	for _, stage := range f.Stages {
		stages.Rows = append(stages.Rows, estimate.Row{Name: stage.Name, Values: []float64{stage.LogLik, float64(stage.Iterations)}})
	}
	left := estimate.Table{Name: "Regressors dropped", Columns: []string{"Reason"}}
	for _, c := range f.dropped {
		left.Rows = append(left.Rows, estimate.Row{Name: c.name, Values: []float64{math.NaN()}, Texts: []string{c.reason}})
	}
	persistence := estimate.Table{Name: "GARCH roots (stationary if under 1)"}
	for i := 0; i < len(f.y) && len(f.Terms) > 0; i++ {
		row := estimate.Row{Name: estimate.Variable(i)}
		for j := range f.y {
			row.Values = append(row.Values, f.Persistence(i, j))
		}
		persistence.Columns, persistence.Rows = append(persistence.Columns, row.Name), append(persistence.Rows, row)
	}
	return slices.DeleteFunc([]estimate.Table{
		stages, f.criteria, left, {Name: "Regressors pruned", Columns: wald, Rows: f.pruned},
		{Name: "Joint significance of the regressors", Columns: wald, Rows: f.significance()}, persistence,
	}, func(t estimate.Table) bool { return len(t.Rows) == 0 })
}

func (f fitted) doubts() []string {
	all := slices.Clone(f.warnings)
	switch {
	case !f.Converged:
		all = append(all, "the fit did not converge: "+f.Stop)
	case f.Spread == nil:
		all = append(all, "some parameters are not identified, so there are no standard errors; use a simpler garch or lower orders")
	}
	if f.OnEdge {
		all = append(all, "the likelihood rises to the bound of invertibility, as when AR and MA factors cancel or a variable is over-differenced; "+
			"the standard errors take that root as given; lower ma or ar")
	}
	if roots := f.system(f.Coefficients).AR.Roots(); len(roots) > 0 && cmplx.Abs(roots[0]) >= 1 {
		all = append(all, fmt.Sprintf("the model is not stable: an AR root has modulus %.4f; difference the variables", cmplx.Abs(roots[0])))
	}
	for i := range f.y {
		if root := f.Persistence(i, i); root >= 1 {
			all = append(all, fmt.Sprintf("the variance of %s is not stationary, with a GARCH root of %.4f, so its bands widen without bound", estimate.Variable(i), root))
		}
	}
	for _, c := range f.dropped {
		if c.matters || c.source != nil {
			all = append(all, fmt.Sprintf("%s is dropped, being %s in the sample, so the forecast has no effect of it", c.name, c.reason))
		}
	}
	return all
}

// Analyse implements [estimate.Analyst].
func (m Model) Analyse(ctx context.Context, p estimate.Problem) (estimate.Analysis, error) {
	f, err := m.fit(ctx, p)
	if err != nil {
		return estimate.Analysis{}, err
	}
	rows := f.to - f.from
	subject := analysis.Fit{Frequency: f.periods[0].Frequency(), Errors: f.Errors, Periods: f.periods[f.from:f.to]}
	subject.Impacts = analysis.Impacts(len(f.y), func(i, j int) float64 { return floats.Dot(f.Errors[i], f.Errors[j]) / float64(rows) })
	if len(f.Terms) > 0 {
		subject.Covariance = f.Covariance
	}
	var shocked []int
	var sizes []float64
	for j, c := range f.columns {
		if c.source != nil {
			size := c.source.Shock
			if size == 0 {
				size = stat.StdDev(c.values[f.from:f.to], nil)
			}
			shocked, sizes = append(shocked, j), append(sizes, size)
			subject.Scenarios = append(subject.Scenarios, analysis.Scenario{Name: fmt.Sprintf("%s %+.4g", c.name, size), Delay: c.source.Delay.Order})
		}
	}
	system := func(c mle.Coefficients) analysis.System {
		s := f.system(c)
		for k, j := range shocked {
			s.Effects = append(s.Effects, effect(c, j, sizes[k]))
		}
		return s
	}
	subject.System = system(f.Coefficients)
	for _, change := range f.Spread {
		subject.Spread = append(subject.Spread, system(change))
	}
	a, err := subject.Run(ctx)
	if err != nil || f.Spread == nil {
		return a, err
	}
	a.Tables = append(a.Tables, analysis.Subsamples(f.parameters(), rows, func(from, to int) []estimate.Parameter {
		part := fitted{design: newDesign(f.timeline, f.columns, f.from+from, f.from+to, f.ar)}
		problem, err := part.problem(f.MA)
		if err != nil {
			return nil
		}
		if part.Fit = problem.Refit(ctx, f.Fit); part.Fit == nil || part.OnEdge && !f.OnEdge {
			return nil
		}
		return part.parameters()
	}))
	return a, ctx.Err()
}
