// Package check words what is wrong with a model's options. Each check returns nil
// or an [estimate.OptionError], so that cmp.Or gives the first that fails.
package check

import (
	"fmt"
	"slices"
	"strings"

	"github.com/vindima/vindima/estimate"
)

// That fails, for the reason that the format gives, unless the rule holds.
func That(holds bool, key, format string, args ...any) error {
	if holds {
		return nil
	}
	return &estimate.OptionError{Key: key, Reason: fmt.Sprintf(format, args...)}
}

// Within checks a whole number against its bounds.
func Within(key string, value, least, most int) error {
	return That(least <= value && value <= most, key, "must be from %d to %d", least, most)
}

// OneOf checks a word against two or more valid ones.
func OneOf[Word ~string](key string, word Word, valid ...Word) error {
	if slices.Contains(valid, word) {
		return nil
	}
	quoted := make([]string, len(valid))
	for i, v := range valid {
		quoted[i] = fmt.Sprintf("%q", v)
	}
	last := len(valid) - 1
	return That(false, key, "must be %s or %s, not %q", strings.Join(quoted[:last], ", "), quoted[last], word)
}

// Increasing reports whether each number is above the one before.
func Increasing(numbers []int) bool {
	return slices.IsSorted(numbers) && len(slices.Compact(slices.Clone(numbers))) == len(numbers)
}
