package favar

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/estimate/internal/components"
)

// A recipe is all that a two-step model's factors depend on.
type recipe struct {
	selectionKey
	method              string
	factors, candidates int
	leads               bool
	duplicates          float64
}

// An extraction is factors with unit variance.
type extraction struct {
	factors [][]float64
	// merits are, for each, its share of the variance of the kept members, or its canonical correlation.
	merits  []float64
	from    int // how many components or series they were made from
	caveats []string
}

func (r recipe) extract(s *selection) (*extraction, error) {
	if r.method == byComponents {
		scores, shares := s.components(r.factors)
		return &extraction{factors: scores, merits: shares, from: len(s.kept)}, nil
	}
	var candidates [][]float64
	remedy := "lower candidates"
	if r.method == byCanonical {
		candidates, _ = s.components(r.candidates)
	} else {
		candidates, remedy = s.distinct(r.duplicates), "lower select or duplicates"
	}
	if len(candidates) < r.factors {
		return nil, s.tooFew(len(candidates), r.factors)
	}
	if needed := len(candidates) + 2*r.factors; s.Len() < needed {
		return nil, fmt.Errorf("the sample is too short: %s to %s has %d periods, and the canonical correlations of %d series need %d; %s, or use later origins",
			s.First, s.Last, s.Len(), len(candidates), needed, remedy)
	}
	return r.reduce(candidates, s.y[0])
}

// distinct returns the kept members but for each whose correlation with an observed variable,
// or with an earlier one that stays, is above the limit, and each that is a combination of those.
func (s *selection) distinct(limit float64) [][]float64 {
	all := slices.Clone(s.y)
	for _, at := range s.kept {
		z := s.members[at].z
		if !slices.ContainsFunc(all, func(other []float64) bool { return math.Abs(floats.Dot(z, other)) > limit*float64(len(z)-1) }) {
			all = append(all, z)
		}
	}
	_, independent := basisOf(all)
	var columns [][]float64
	for _, i := range independent {
		if i >= len(s.y) {
			columns = append(columns, all[i])
		}
	}
	return columns
}

// unrelated is the correlation under which a canonical variate's direction is set by rounding.
const unrelated = 1e-8

// reduce returns the combinations of the candidates that correlate best with y and its lags or leads. The weights
// come from the rows that have those, so no lead lies past the origin, and they apply to every row.
func (r recipe) reduce(candidates [][]float64, y []float64) (*extraction, error) {
	rows, first := len(y)-r.factors+1, r.factors-1
	if r.leads {
		first = 0
	}
	x, shifted := make([][]float64, len(candidates)), make([][]float64, r.factors)
	for i, c := range candidates {
		x[i] = c[first:][:rows]
	}
	for i := range shifted {
		shifted[i] = y[i:][:rows]
	}
	correlations, weights := correlate(x, shifted)
	if len(weights) < r.factors {
		return nil, errors.New("the canonical correlations are singular: " + estimate.Variable(0) + " follows its own lags exactly, or the series repeat each other; use fewer factors")
	}
	e := &extraction{merits: correlations, from: len(candidates)}
	spare := candidates
	for j, w := range weights {
		factor := make([]float64, len(y))
		for i, c := range candidates {
			floats.AddScaled(factor, w[i], c)
		}
		// Components are uncorrelated with the current y, which was projected out of them. So this is the rule for one factor.
		if correlations[j] < unrelated {
			if factor, spare, correlations[j] = spare[0], spare[1:], 0; len(candidates) > r.factors {
				e.caveats = []string{"a canonical correlation with " + estimate.Variable(0) + " is zero, as it always is with one factor, so the first candidate stands in; use two factors or more"}
			}
		}
		e.factors = append(e.factors, components.ScaleOf(factor).Standardise(factor))
	}
	return e, nil
}

// correlate returns the canonical correlations of two sets of columns, from the largest down, and for each the weights of x that
// give a variate with unit sum of squares. They are the singular values of Qₓ′Qᵧ (Björck and Golub 1973), so no covariance is inverted.
func correlate(x, y [][]float64) (correlations []float64, weights [][]float64) {
	x, scales := components.Standardise(x)
	y, _ = components.Standardise(y)
	qx, independent := basisOf(x)
	qy, _ := basisOf(y)
	if qx.Len() == 0 || qy.Len() == 0 {
		return nil, nil
	}
	cosines := mat.NewDense(qx.Len(), qy.Len(), nil)
	cosines.Apply(func(i, j int, _ float64) float64 { return floats.Dot(qx.Direction(i), qy.Direction(j)) }, cosines)
	var svd mat.SVD
	if !svd.Factorize(cosines, mat.SVDThinU) {
		return nil, nil
	}
	var u mat.Dense
	svd.UTo(&u)
	correlations = svd.Values(nil)
	for j := range correlations {
		solved, w := mat.Col(nil, j, &u), make([]float64, len(x))
		if floats.Sum(solved) < 0 { // the sign is arbitrary, and should not hang on rounding
			floats.Scale(-1, solved)
		}
		qx.Solve(solved)
		for i, at := range independent {
			w[at] = solved[i] / scales[at].SD
		}
		weights = append(weights, w)
	}
	return correlations, weights
}
