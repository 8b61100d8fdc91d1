package dfm

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/series"
)

// restore rebuilds the model that Fit made of a problem.
func (m *Model) restore(p estimate.Problem, parameters []estimate.Parameter) (*fitted, error) {
	s, err := m.choose(p)
	if err != nil {
		return nil, err
	}
	values := make(map[string]float64, len(parameters))
	for _, parameter := range parameters {
		values[parameter.Name] = parameter.Value
	}
	if !(values[commonFactors] >= 1) {
		return nil, errors.New("the earlier fit lacks its number of factors")
	}
	f := m.shape(s, int(values[commonFactors]))
	f.visit(func(name string, value *float64) {
		known := false
		if *value, known = values[name]; !known {
			err = fmt.Errorf("the earlier fit lacks the parameter %q", name)
		}
	})
	return f, err
}

// An update is the later problem's version of a sample's series.
type update struct {
	revised, now []member // as far as the earlier problem went, and in full
}

func (f *fitted) update(members []member, before, after estimate.Problem) (u update) {
	was, is := slices.Concat(before.Variables, before.Panel), slices.Concat(after.Variables, after.Panel)
	for _, one := range members {
		x := is[one.index]
		if x.Frequency() != was[one.index].Frequency() {
			x = series.Series{}
		}
		revised, now := f.read(f.sample, before, one.index, x.Through(was[one.index].Last().LastDay())), f.read(f.sample, before, one.index, x)
		revised.quarterly, now.quarterly = one.quarterly, one.quarterly
		u.revised, u.now = append(u.revised, revised), append(u.now, now)
	}
	return u
}

// releases returns the cells of the values that follow the earlier ones.
func (u update) releases(earlier []member, bridged bool) (cells []cell, values []float64) {
	for i, now := range u.now {
		for t := len(earlier[i].rows); t < len(now.rows); t++ {
			if t >= len(u.revised[i].rows) && !math.IsNaN(now.rows[t]) {
				cells, values = append(cells, cell{i, t, bridged}), append(values, now.rows[t])
			}
		}
	}
	return cells, values
}

// Explain implements [estimate.Explainer]. Given the revised data, the forecasts y and the new values x are jointly
// normal, so y moves by Cov(y, x)Var(x)⁻¹(x − E x), which is a sum over the releases (Bańbura and Modugno 2014).
func (m *Model) Explain(before estimate.Problem, parameters []estimate.Parameter, after estimate.Problem) (news estimate.News, err error) {
	f, err := m.restore(before, parameters)
	if err != nil {
		return news, err
	}
	members, targets := f.update(f.members, before, after), f.update(f.targets, before, after)
	for i, target := range targets.now {
		if len(target.rows) == 0 {
			return news, fmt.Errorf("%s has no values left in the earlier fit's sample", estimate.Variable(i))
		}
	}
	earlier, later := f.ahead(f.targets, before.Steps), f.ahead(targets.now, after.Steps)
	released, actual := members.releases(f.members, false)
	informative := len(released)
	if m.Method == twoStep { // in which a variable says nothing of the factors
		cells, values := targets.releases(f.targets, true)
		released, actual = append(released, cells...), append(actual, values...)
	}
	cells := slices.Concat(released, earlier, later)
	s := f.space(members.revised, f.reach(cells))
	if _, err := s.run(); err != nil {
		return news, err
	}
	o := s.foresee(cells)
	weights, err := o.weights(informative)
	if err != nil {
		return news, err
	}
	path := make([]float64, len(earlier)+len(later))
	for i := range path {
		path[i] = o.value(len(released) + i)
	}
	news.Revised = slices.Clone(path[:len(earlier)])
	for j, c := range released {
		one := f.sourceOf(c)
		surprise, impact := actual[j]-o.value(j), make([]float64, len(path))
		for i, target := range cells[len(released):] {
			switch at := len(released) + i; {
			case target == c:
				impact[i] = surprise
			case j < informative && !slices.Contains(released, target):
				impact[i] = weights.At(j, at) * surprise / o.scales[j].SD * o.scales[at].SD
			}
		}
		floats.Add(path, impact)
		news.Releases = append(news.Releases, estimate.Release{
			Variable: one.index, Period: f.periodOf(one, c.row), Actual: actual[j], Expected: o.value(j), Impact: impact[:len(earlier)],
		})
	}
	news.Updated = path[len(earlier):]
	return news, nil
}

func (f *fitted) sourceOf(c cell) member {
	if c.bridged {
		return f.targets[c.of]
	}
	return f.members[c.of]
}

// weights returns the coefficients of each cell, in columns, on the first n.
func (o outlook) weights(n int) (*mat.Dense, error) {
	if n == 0 {
		return nil, nil
	}
	variance, cov := mat.NewSymDense(n, nil), mat.NewDense(n, len(o.mean), nil)
	for i := range n {
		cov.SetRow(i, o.cov.Row(i))
		for j := range i + 1 {
			variance.SetSym(i, j, o.cov.Row(i)[j])
		}
	}
	var root mat.Cholesky
	var weights mat.Dense
	if !root.Factorize(variance) || root.SolveTo(&weights, cov) != nil {
		return nil, errors.New("the new values repeat each other")
	}
	return &weights, nil
}
