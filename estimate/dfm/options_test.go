package dfm

import (
	"testing"

	"github.com/vindima/vindima/internal/testkit"
)

// A study's options are put right or refused as they are read. Those that are set in Go have only Validate.
func TestOptionsSetInGoAreChecked(t *testing.T) {
	for words, spoil := range map[string]func(*Model){
		"clean must be":   func(m *Model) { m.Clean = "outliers" },
		"factors must be": func(m *Model) { m.Factors = -1 },
	} {
		m := Default()
		spoil(m)
		testkit.Fails(t, m.Validate(), words)
	}
}
