package varmax

import (
	"testing"

	"github.com/vindima/vindima/internal/testkit"
)

// A study's options are put right or refused as they are read. Those that are set in Go have only Validate.
func TestOptionsSetInGoAreChecked(t *testing.T) {
	for words, spoil := range map[string]func(*Model){
		`not "weekdays"`:        func(m *Model) { m.Calendar = Calendar{"weekdays"} },
		`unknown future "lats"`: func(m *Model) { m.Exogenous = []Regressor{{Future: "lats"}} },
		"terms must list":       func(m *Model) { m.GARCH, m.Terms.Lists = Sum, [][]int{{0, 0}} },
		"g must list":           func(m *Model) { m.GARCH, m.G = Sum, []int{1, 1} },
	} {
		m := Default()
		spoil(m)
		testkit.Fails(t, m.Validate(), words)
	}
}
