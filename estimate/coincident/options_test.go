package coincident

import (
	"testing"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/internal/testkit"
)

// A study's options are put right or refused as they are read. Those that are set in Go have only Validate.
func TestOptionsSetInGoAreChecked(t *testing.T) {
	for words, spoil := range map[string]func(*Model){
		"factor_lags must be in order": func(m *Model) { m.FactorLags = Counts{2, 1} },
		"error_lags must be in order":  func(m *Model) { m.ErrorLags = Counts{1, 1} },
		"choose must be in order":      func(m *Model) { m.Reference, m.Choose = &estimate.Reference{}, Counts{3, -1} },
	} {
		m := Default()
		spoil(m)
		testkit.Fails(t, m.Validate(), words)
	}
}
