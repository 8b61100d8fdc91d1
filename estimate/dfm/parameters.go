package dfm

import (
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/estimate/internal/components"
)

// A fitted model is, for standardised series x and with M(L) the quarter's weights,
//
//	monthly: xᵢₜ = λᵢ′fₜ + eᵢₜ      quarterly: xᵢₜ = M(L)(λᵢ′fₜ + eᵢₜ)
//	fₜ = A₁fₜ₋₁ + … + Aₚfₜ₋ₚ + N(0, Q)      eᵢₜ = ρᵢeᵢₜ₋₁ + N(0, sᵢ)
//
// The two-step method has no quarterly x and no ρ, and reaches its variables by bridges.
type fitted struct {
	*Model
	*sample
	factors   []string   // their names
	groups    [][2]int   // ranges of factors that are independent of the others: the common ones, then each block's
	ar, cov   *mat.Dense // [A₁ … Aₚ] and Q
	equations []equation // one for each member
	bridges   []bridge   // one for each variable, in the two-step method
	warnings  []string
}

type equation struct {
	components.Scale
	free          []int     // the factors on which it may load
	loadings      []float64 // λ, on every factor
	rho, variance float64
}

// shape returns a model of zeros, with that many common factors and one for each block that has a member.
func (m *Model) shape(s *sample, common int) *fitted {
	f := &fitted{Model: m, sample: s, groups: [][2]int{{0, common}}, equations: make([]equation, len(s.members))}
	for j := range common {
		f.factors = append(f.factors, "factor "+strconv.Itoa(j+1))
		for i := range f.equations {
			f.equations[i].free = append(f.equations[i].free, j)
		}
	}
	for _, block := range m.Blocks {
		j, used := len(f.factors), false
		for i, one := range s.members {
			if slices.Contains(block.Members, one.index) {
				f.equations[i].free, used = append(f.equations[i].free, j), true
			}
		}
		if used {
			f.factors, f.groups = append(f.factors, "block "+block.Name), append(f.groups, [2]int{j, j + 1})
		}
	}
	r := len(f.factors)
	f.ar, f.cov = mat.NewDense(r, r*m.Lags, nil), mat.NewDense(r, r, nil)
	for i := range f.equations {
		f.equations[i].loadings = make([]float64, r)
	}
	if m.Method == twoStep {
		for range s.targets {
			f.bridges = append(f.bridges, bridge{slopes: make([]float64, r)})
		}
	}
	return f
}

// lagsOf returns the columns of [A₁ … Aₚ] that a group's factors depend on.
func (f *fitted) lagsOf(group [2]int) (columns []int) {
	for lag := range f.Lags {
		for j := group[0]; j < group[1]; j++ {
			columns = append(columns, lag*len(f.factors)+j)
		}
	}
	return columns
}

const commonFactors = "common factors"

func (f *fitted) parameters() []estimate.Parameter {
	all := []estimate.Parameter{{Name: commonFactors, Value: float64(f.groups[0][1]), StdError: math.NaN()}}
	f.visit(func(name string, value *float64) {
		all = append(all, estimate.Parameter{Name: name, Value: *value, StdError: math.NaN()})
	})
	return all
}

// visit goes through the parameters, which are all that [Model.Explain] needs to rebuild the model.
func (f *fitted) visit(do func(name string, value *float64)) {
	for i := range f.bridges {
		b, name := &f.bridges[i], estimate.Variable(i)+": bridge "
		do(name+"constant", &b.constant)
		for j, factor := range f.factors {
			do(name+"on "+factor, &b.slopes[j])
		}
		do(name+"residual sd", &b.residualSD)
	}
	for _, group := range f.groups {
		for j := group[0]; j < group[1]; j++ {
			for _, c := range f.lagsOf(group) {
				do(f.factors[j]+": lag "+strconv.Itoa(1+c/len(f.factors))+" of "+f.factors[c%len(f.factors)], &f.ar.RawRowView(j)[c])
			}
			for k := group[0]; k < group[1]; k++ {
				do(f.factors[j]+": shock covariance with "+f.factors[k], &f.cov.RawRowView(j)[k])
			}
		}
	}
	for i := range f.equations {
		e, name := &f.equations[i], estimate.Variable(f.members[i].index)
		do(name+": mean", &e.Mean)
		do(name+": sd", &e.SD)
		for _, j := range e.free {
			do(name+": loading on "+f.factors[j], &e.loadings[j])
		}
		if f.Method == em {
			do(name+": idiosyncratic ar", &e.rho)
		}
		do(name+": idiosyncratic variance", &e.variance)
	}
}
