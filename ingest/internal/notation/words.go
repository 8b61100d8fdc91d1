// Package notation reads numbers, periods and dates as people write them. What one
// cell leaves in doubt is kept in doubt, for the whole column to decide.
package notation

import (
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// Fold returns text in lower case and without accents.
func Fold(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Mn, r) {
			return -1
		}
		return unicode.ToLower(r)
	}, norm.NFKD.String(text))
}

// Words returns the folded letters and digits of text, with one space for whatever parts them.
func Words(text string) string {
	return strings.Join(strings.FieldsFunc(Fold(text), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }), " ")
}

var monthNames = [12][2]string{
	{"janeiro", "january"}, {"fevereiro", "february"}, {"marco", "march"}, {"abril", "april"}, {"maio", "may"}, {"junho", "june"},
	{"julho", "july"}, {"agosto", "august"}, {"setembro", "september"}, {"outubro", "october"}, {"novembro", "november"}, {"dezembro", "december"},
}

// monthNamed returns the month, from 1 to 12, that a folded word names or abbreviates in Portuguese or English, or 0.
func monthNamed(word string) int {
	for i, names := range monthNames {
		if len(word) >= 3 && (strings.HasPrefix(names[0], word) || strings.HasPrefix(names[1], word)) {
			return i + 1
		}
	}
	return 0
}
