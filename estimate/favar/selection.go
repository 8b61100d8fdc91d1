package favar

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/estimate/internal/components"
	"github.com/vindima/vindima/internal/hypothesis"
	"github.com/vindima/vindima/internal/regress"
)

// A selection is the members that the factors are made of.
type selection struct {
	*data
	selectionKey
	kept    []int     // places among the members
	pValues []float64 // of each member, if they were tested; NaN where the test has no answer

	mu        sync.Mutex
	principal components.Components
	asked     int
}

type dataKey struct {
	inputs [32]byte
	window int
}

type selectionKey struct {
	dataKey
	level    float64
	testLags int // 0 for no selection
}

func (m *Model) selectionKey(p estimate.Problem) selectionKey {
	key := selectionKey{dataKey: dataKey{p.Digest, m.Window.Window}}
	if m.Select > 0 && m.Select < 1 {
		key.level, key.testLags = m.Select, m.SelectLags
	}
	return key
}

func (key selectionKey) selection(p estimate.Problem) (*selection, error) {
	return estimate.Share(p.Shared, key, func() (s *selection, err error) {
		s = &selection{selectionKey: key}
		if s.data, err = estimate.Share(p.Shared, key.dataKey, func() (*data, error) { return load(p, key.window) }); err != nil {
			return nil, err
		}
		if key.testLags > 0 {
			if s.pValues, err = s.test(p); err != nil {
				return nil, err
			}
		}
		for i := range s.members {
			if s.pValues == nil || s.pValues[i] < key.level {
				s.kept = append(s.kept, i)
			}
		}
		return s, nil
	})
}

// test gives each member's p-value as a cause of the first variable, in a VAR of the two with one lag more than are tested.
func (s *selection) test(p estimate.Problem) ([]float64, error) {
	type pair struct { // which recurs in other panels, and beside other variables
		cause, effect [32]byte
		lags          int
	}
	effect, pValues := p.Variables[0].Since(s.First.FirstDay()).Through(s.Last.LastDay()).Digest(), make([]float64, len(s.members))
	for i, m := range s.members {
		result, err := estimate.Share(p.Shared, pair{m.series.Digest(), effect, s.testLags}, func() (hypothesis.Result, error) {
			return hypothesis.TodaYamamoto([][]float64{m.z, s.y[0]}, 0, 1, s.testLags, 1)
		})
		if errors.Is(err, hypothesis.ErrTooShort) {
			return nil, fmt.Errorf("the sample is too short to select from %s to %s (%w); lower select_lags, or use later origins", s.First, s.Last, err)
		}
		if pValues[i] = result.P; err != nil { // such as a copy of the variable
			pValues[i] = math.NaN()
		}
	}
	return pValues, nil
}

// usualCandidates is how many components are found at least, so that the models of a grid share them.
const usualCandidates = 30

// components returns the first n of what the observed block leaves of the kept members (eq. 2), or as
// many as there are, with unit variance. Each is the same whatever number is asked for.
func (s *selection) components(n int) (scores [][]float64, shares []float64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if n > s.asked && len(s.kept) > 0 {
		basis, _ := basisOf(s.y)
		residuals, projection := make([][]float64, len(s.kept)), make([]float64, len(s.y))
		for i, at := range s.kept {
			residuals[i] = slices.Clone(s.members[at].z)
			basis.Remove(residuals[i], projection)
		}
		s.asked = max(n, usualCandidates)
		s.principal = components.Principal(residuals, s.asked)
		s.principal.Scores, _ = components.Standardise(s.principal.Scores)
	}
	const rounding = 1e-16 // of a variance, where a series has 1
	for j, score := range s.principal.Scores[:min(n, len(s.principal.Scores))] {
		if variance := s.principal.Values[j]; variance > rounding {
			scores, shares = append(scores, score), append(shares, variance/float64(len(s.kept)))
		}
	}
	return scores, shares
}

// basisOf also returns the places of the columns that are no combination of earlier ones.
func basisOf(columns [][]float64) (basis *regress.Basis, independent []int) {
	basis = new(regress.Basis)
	basis.Reset(len(columns[0]))
	for i, column := range columns {
		if basis.Add(column) {
			independent = append(independent, i)
		}
	}
	return basis, independent
}

// tooFew is the error for kept members that span fewer dimensions than a model needs.
func (s *selection) tooFew(have, needed int) error {
	if s.testLags > 0 {
		return fmt.Errorf("too few series survive the selection: %d of %d Granger-cause %s at the level %g, and give %d components where the model needs %d; raise select, or use fewer factors",
			len(s.kept), len(s.members), estimate.Variable(0), s.level, have, needed)
	}
	return fmt.Errorf("too few series: the panel's %d give %d components from %s to %s, where the model needs %d; widen the panel, or use fewer factors",
		len(s.members), have, s.First, s.Last, needed)
}
