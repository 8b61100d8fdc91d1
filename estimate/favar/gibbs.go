package favar

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/internal/hypothesis"
	"github.com/vindima/vindima/internal/kernel"
)

// sample is the one-step estimator.
func (m *Model) sample(ctx context.Context, p estimate.Problem) (estimate.Result, error) {
	s, err := m.selectionKey(p).selection(p)
	if err != nil {
		return estimate.Result{}, err
	}
	c, anchors, err := m.start(s, kernel.NewRandom(p.Rand))
	if err != nil {
		return estimate.Result{}, err
	}
	posterior := m.newPosterior(s, c)
	for sweep := -m.burn(); sweep < posterior.kept; sweep++ {
		if err := ctx.Err(); err != nil {
			return estimate.Result{}, err
		}
		if err := c.sweep(); err != nil {
			return estimate.Result{}, fmt.Errorf("from %s to %s, %w", s.First, s.Last, err)
		}
		if sweep >= 0 {
			posterior.add(sweep)
		}
	}
	result := posterior.result()
	result.Stop = fmt.Sprintf("ran %d sweeps on the %s kernels, with the factors anchored to %s, and mixed %s",
		m.Draws, kernel.Name(), anchors, map[bool]string{true: "well", false: "poorly"}[result.Converged])
	return result, nil
}

// start begins at the principal components, turned to be the anchors' common parts. It also returns the anchors' names.
func (m *Model) start(s *selection, random *kernel.Random) (c *chain, names []string, err error) {
	k := m.factors()
	if needed := 2*m.Lags + k + len(s.y) + 2; s.Len() < needed {
		return nil, nil, s.TooShort(needed)
	}
	scores, _ := s.components(k)
	if len(scores) < k {
		return nil, nil, s.tooFew(len(scores), k)
	}
	basis, _ := basisOf(slices.Concat(scores, s.y))
	if basis.Len() < k+len(s.y) {
		return nil, nil, errSingular
	}
	var members, start [][]float64
	for i, at := range s.anchorsFirst(scores) {
		z := s.members[at].z
		if members = append(members, z); i < k {
			residuals := slices.Clone(z)
			basis.Remove(residuals, make([]float64, basis.Len()))
			start, names = append(start, floats.SubTo(residuals, z, residuals)), append(names, s.members[at].name)
		}
	}
	start = append(start, s.y...)
	variances, rows := make([]float64, len(start)), s.Len()-m.Lags
	for i, x := range start {
		own, _ := basisOf(hypothesis.Lagged(x, rows, 1, m.Lags))
		residuals := slices.Clone(x[m.Lags:])
		own.Remove(residuals, make([]float64, m.Lags))
		variances[i] = floats.Dot(residuals, residuals) / float64(rows-m.Lags)
	}
	return newChain(members, start, k, m.Lags, variances, random), names, nil
}

// anchorsFirst orders the kept members. Each anchor is the one that loads most on what the earlier ones leave
// of the components. The first k as they come might be copies of each other, or mere noise.
func (s *selection) anchorsFirst(scores [][]float64) []int {
	order, loadings := slices.Clone(s.kept), make([][]float64, len(s.kept))
	for i, at := range order {
		for _, score := range scores {
			loadings[i] = append(loadings[i], floats.Dot(score, s.members[at].z))
		}
	}
	for j := range scores {
		best := j
		for i := j; i < len(order); i++ {
			if floats.Norm(loadings[i], 2) > (1+1e-9)*floats.Norm(loadings[best], 2) { // so that rounding does not choose between copies
				best = i
			}
		}
		order[j], order[best], loadings[j], loadings[best] = order[best], order[j], loadings[best], loadings[j]
		for _, other := range loadings[j+1:] {
			floats.AddScaled(other, -floats.Dot(other, loadings[j])/floats.Dot(loadings[j], loadings[j]), loadings[j])
		}
	}
	return order
}
