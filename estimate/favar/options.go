package favar

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/vindima/vindima/estimate"
)

// A Model is the options of a FAVAR. Start from [Default]. An option of another method than its own has no effect.
type Model struct {
	// Method is "pca", "canonical", "gibbs" or "cavar".
	Method string `json:"method"`
	// Factors is their number, k. Nil means as many as there are Components, or else three.
	Factors *int `json:"factors"`
	Lags    int  `json:"lags"`

	// Components are those that "pca" takes for factors, counted from 1. Nil means the first k.
	Components []int `json:"components"`
	// Candidates is how many components "canonical" reduces to k, if the panel has as many.
	Candidates Candidates `json:"candidates"`
	// Align is "lags" or "leads": the k − 1 values of the first variable that the factors are correlated with, besides its current one.
	Align string `json:"align"`
	// Duplicates is the correlation above which "cavar" drops the later of two series.
	Duplicates float64 `json:"duplicates"`

	// Select is the level at which a series must Granger-cause the first variable to be kept,
	// in a test of SelectLags lags. 0 and 1 keep all.
	Select     float64 `json:"select"`
	SelectLags int     `json:"select_lags"`

	// Draws is the number of sweeps of "gibbs", the first Burn of which are dropped. Nil means two thirds.
	Draws int  `json:"draws"`
	Burn  *int `json:"burn"`

	// ImpulseSteps is how many periods after a shock its responses run.
	ImpulseSteps int `json:"impulse_steps"`

	estimate.Window
}

// Candidates is a number of components, or zero for as many as there are factors, which in JSON is "k".
type Candidates int

// MarshalJSON implements [json.Marshaler].
func (c Candidates) MarshalJSON() ([]byte, error) {
	if c == 0 {
		return []byte(`"k"`), nil
	}
	return json.Marshal(int(c))
}

// UnmarshalJSON implements [json.Unmarshaler].
func (c *Candidates) UnmarshalJSON(data []byte) error {
	if *c = 0; string(data) == `"k"` || json.Unmarshal(data, (*int)(c)) == nil && *c > 0 {
		return nil
	}
	return errors.New(`must be a whole number from 1 up, or "k" for as many as there are factors`)
}

const (
	byComponents, byCanonical, byGibbs, byPanel = "pca", "canonical", "gibbs", "cavar"
	withLags, withLeads                         = "lags", "leads"
)

// Default returns the options that a study starts from.
func Default() *Model {
	return &Model{Method: byComponents, Lags: 1, Candidates: 10, Align: withLags, Duplicates: 0.9, Select: 1, SelectLags: 4, Draws: 30_000, ImpulseSteps: 24}
}

func (m *Model) factors() int {
	switch {
	case m.Factors != nil:
		return *m.Factors
	case len(m.Components) > 0:
		return len(m.Components)
	}
	return 3
}

func (m *Model) burn() int {
	if m.Burn != nil {
		return *m.Burn
	}
	return m.Draws / 3 * 2
}

const most = 1000

// Validate implements [estimate.Model].
func (m *Model) Validate() error {
	bad := func(key, format string, args ...any) error {
		return &estimate.OptionError{Key: key, Reason: fmt.Sprintf(format, args...)}
	}
	k, sorted := m.factors(), slices.Compact(slices.Sorted(slices.Values(m.Components)))
	for _, count := range []struct {
		key         string
		value, most int
	}{
		{"factors", k, most}, {"lags", m.Lags, most}, {"select_lags", m.SelectLags, most},
		{"impulse_steps", m.ImpulseSteps, most}, {"draws", m.Draws, 10_000_000},
	} {
		if count.value < 1 || count.value > count.most {
			return bad(count.key, "must be from 1 to %d", count.most)
		}
	}
	switch {
	case !slices.Contains([]string{byComponents, byCanonical, byGibbs, byPanel}, m.Method):
		return bad("method", "must be %q, %q, %q or %q, not %q", byComponents, byCanonical, byGibbs, byPanel, m.Method)
	case m.Align != withLags && m.Align != withLeads:
		return bad("align", "must be %q or %q, not %q", withLags, withLeads, m.Align)
	case m.Components != nil && m.Method != byComponents:
		return bad("components", "is for method = %q; remove it, or change the method", byComponents)
	case m.Components != nil && (len(sorted) == 0 || len(sorted) < len(m.Components) || sorted[0] < 1 || sorted[len(sorted)-1] > most):
		return bad("components", "must be whole numbers from 1 to %d, each once", most)
	case m.Components != nil && len(m.Components) != k:
		return bad("components", "lists %d, but factors is %d; remove factors, or make them agree", len(m.Components), k)
	case m.Method == byCanonical && m.Candidates != 0 && int(m.Candidates) < k:
		return bad("candidates", "is %d, and cannot be reduced to %d factors; raise it", m.Candidates, k)
	case !(m.Duplicates > 0 && m.Duplicates <= 1):
		return bad("duplicates", "is a correlation above 0 and at most 1")
	case !(m.Select >= 0 && m.Select <= 1):
		return bad("select", "is a level of significance such as 0.05, or 1 to keep every series")
	case m.burn() < 0:
		return bad("burn", "cannot be negative")
	case m.burn() >= m.Draws:
		return bad("draws", "counts the %d sweeps that burn drops, and must be more; raise draws or lower burn", m.burn())
	}
	return m.Window.Validate()
}
