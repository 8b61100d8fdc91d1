package dfm

import (
	"fmt"
	"math"
	"slices"

	"github.com/vindima/vindima/internal/kernel"
	"github.com/vindima/vindima/internal/statespace"
)

// A space is a model and one set of data in state-space form. The state is fₜ and its lags, then the
// idiosyncratic terms of the few series that need them there. A monthly series whose last value was k months ago enters as
//
//	xₜ − ρᵏxₜ₋ₖ = λ′(fₜ − ρᵏfₜ₋ₖ) + N(0, s(1 − ρ²ᵏ)/(1 − ρ²))
//
// which is exact and has white noise, so the filter can collapse any number of them.
type space struct {
	*fitted
	z      [][]float64 // each member, standardised
	depth  int         // months of f in the state
	own    []int       // where each member's e is in the state; zero if it is not
	forms  [][]form    // each member's
	system *statespace.System
	data   kernel.Matrix
	filter statespace.Filter
}

// A form is the rows in which a member enters by one equation, which is one column of the data.
type form struct {
	column int
	gap    int // k; zero for a value that enters as it is
	rows   []int
}

// decay returns ρᵏ, which is nil where there is no earlier value.
func decay(rho float64, gap int) float64 {
	switch gap {
	case 0:
		return 0
	case 1:
		return rho
	}
	return math.Pow(rho, float64(gap))
}

// spread returns the variance of eₜ − φeₜ₋ₖ, in units of s.
func spread(rho, phi float64) float64 { return (1 - phi*phi) / (1 - rho*rho) }

// space lays out a version of the members over at least that many rows.
func (f *fitted) space(members []member, rows int) *space {
	s := &space{fitted: f, own: make([]int, len(members))}
	longest := make([]int, len(members))
	for i, one := range members {
		s.z, rows = append(s.z, f.equations[i].Standardise(one.rows)), max(rows, len(one.rows))
		s.forms = append(s.forms, formsOf(one.rows, f.Method == em && !one.quarterly))
		for _, each := range s.forms[i] {
			longest[i] = max(longest[i], each.gap)
		}
	}
	s.depth = f.depth(longest)
	states, columns := s.depth*len(f.factors), 0
	for i, one := range members {
		if one.quarterly || longest[i] >= s.depth {
			s.own[i], s.forms[i] = states, formsOf(one.rows, false)
			states += s.ownStates(i)
		}
		for j := range s.forms[i] {
			s.forms[i][j].column = columns
			columns++
		}
	}
	s.system, s.data = statespace.NewSystem(states, columns), kernel.NewMatrix(rows, columns)
	s.system.Stationary = true
	for t := range rows {
		row := s.data.Row(t)
		for j := range row {
			row[j] = math.NaN()
		}
	}
	return s
}

// ownStates is how many months of a member's e are in the state, if any is. The M-step needs two.
func (s *space) ownStates(i int) int { return max(2, len(weightsOf(s.members[i].quarterly))) }

func formsOf(x []float64, differenced bool) (forms []form) {
	last := -1
	for t, v := range x {
		if math.IsNaN(v) {
			continue
		}
		gap := 0
		if differenced && last >= 0 {
			gap = t - last
		}
		j := slices.IndexFunc(forms, func(f form) bool { return f.gap == gap })
		if j < 0 {
			j, forms = len(forms), append(forms, form{gap: gap})
		}
		forms[j].rows, last = append(forms[j].rows, t), t
	}
	return forms
}

// depth returns the months of f that make the state smallest, given each member's longest gap. A gap
// needs either f from before it, which all can share, or the member's own e.
func (f *fitted) depth(gaps []int) int {
	least := f.Lags
	if f.Method == em {
		least++
	}
	if slices.ContainsFunc(slices.Concat(f.members, f.targets), func(one member) bool { return one.quarterly }) {
		least = max(least, len(quarterWeights))
	}
	best, smallest := least, math.MaxInt
	for depth := least; depth <= max(least, slices.Max(gaps)+1); depth++ {
		size := depth * len(f.factors)
		for _, gap := range gaps {
			if gap >= depth {
				size += 2
			}
		}
		if size < smallest {
			best, smallest = depth, size
		}
	}
	return best
}

// run filters the data under the parameters as they now are, and returns the log-likelihood.
func (s *space) run() (float64, error) {
	r, system := len(s.factors), s.system
	for j := range s.depth * r {
		if j < r {
			copy(system.Transition.Row(j), s.ar.RawRowView(j))
			copy(system.Shocks.Row(j), s.cov.RawRowView(j))
		} else {
			system.Transition.Row(j)[j-r] = 1
		}
	}
	for i, e := range s.equations {
		if at := s.own[i]; at > 0 {
			system.Transition.Row(at)[at], system.Shocks.Row(at)[at] = e.rho, e.variance
			for j := at + 1; j < at+s.ownStates(i); j++ {
				system.Transition.Row(j)[j-1] = 1
			}
		}
		for _, each := range s.forms[i] {
			row, phi, x := system.Loadings.Row(each.column), decay(e.rho, each.gap), s.z[i]
			s.load(row, i)
			if s.own[i] == 0 {
				system.Noise[each.column] = e.variance * spread(e.rho, phi)
			}
			for j := 0; j < r && each.gap > 0; j++ {
				row[each.gap*r+j] = -phi * e.loadings[j]
			}
			for _, t := range each.rows {
				s.data.Data[t*s.data.Stride+each.column] = x[t] - phi*x[t-each.gap]
			}
		}
	}
	logLik, err := s.filter.Run(system, s.data)
	if err != nil {
		return 0, fmt.Errorf("the Kalman filter failed: %w; use fewer factors or lags, or check the panel's transforms", err)
	}
	return logLik, nil
}

// load writes the weights that a member's value puts on the state of its month.
func (s *space) load(row []float64, i int) {
	for lag, w := range weightsOf(s.members[i].quarterly) {
		for j, loading := range s.equations[i].loadings {
			row[lag*len(s.factors)+j] = w * loading
		}
		if s.own[i] > 0 {
			row[s.own[i]+lag] = w
		}
	}
}
