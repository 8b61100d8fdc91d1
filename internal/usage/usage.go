// Package usage marks the mistakes in a command line or a configuration file,
// which exit with code 2, and suggests what was meant.
package usage

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
)

type mistake struct{ error }

func (m mistake) Unwrap() error { return m.error }

// Errorf returns a mistake.
func Errorf(format string, args ...any) error { return mistake{fmt.Errorf(format, args...)} }

// Mark makes err a mistake, unless it is nil.
func Mark(err error) error {
	if err == nil {
		return nil
	}
	return mistake{err}
}

// Is reports whether err is or wraps a mistake.
func Is(err error) bool { return errors.As(err, new(mistake)) }

// mostListed is how many valid words a message lists.
const mostListed = 12

// Unknown returns the mistake of an unknown word, with the nearest valid one.
func Unknown(what, word string, valid []string) error {
	if len(valid) == 0 {
		return Errorf("unknown %s %q", what, word)
	}
	nearest, least := "", -1
	for _, candidate := range valid {
		if d := levenshtein.ComputeDistance(strings.ToLower(word), strings.ToLower(candidate)); least < 0 || d < least {
			nearest, least = candidate, d
		}
	}
	if len(valid) == 1 || len(valid) > mostListed {
		return Errorf("unknown %s %q; did you mean %q?", what, word, nearest)
	}
	return Errorf("unknown %s %q; did you mean %q? (valid: %s)", what, word, nearest, strings.Join(valid, ", "))
}

// CheckSeries returns the mistake of the first name that is not a known series, if any.
func CheckSeries(names, known []string) error {
	for _, name := range names {
		if len(known) == 0 {
			return Errorf("unknown series %q; the workspace has none yet, so import it", name)
		}
		if !slices.Contains(known, name) {
			return Unknown("series", name, known)
		}
	}
	return nil
}
