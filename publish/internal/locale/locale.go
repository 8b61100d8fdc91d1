// Package locale words pages and typeset tables in English or Portuguese.
package locale

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/vindima/vindima/series"
)

// A Locale is a language tag. Any but [Portuguese] is English.
type Locale string

// The locales.
const (
	English    Locale = "en"
	Portuguese Locale = "pt-BR"
)

// Word returns a text in the language. One that has no translation stays as it is.
func (l Locale) Word(text string) string {
	if translated, ok := portuguese[text]; ok && l == Portuguese {
		return translated
	}
	return text
}

// Text translates a format, and fills it in.
func (l Locale) Text(format string, args ...any) string { return fmt.Sprintf(l.Word(format), args...) }

// Words translates the texts that | separates.
func (l Locale) Words(texts string) []string {
	all := strings.Split(texts, "|")
	for i, text := range all {
		all[i] = l.Word(text)
	}
	return all
}

// Scientific is the number of decimals that asks for three significant digits and an exponent.
const Scientific = -1

// Decimals returns how many suit figures of about that size.
func Decimals(size float64) int {
	switch size = math.Abs(size); {
	case size >= 1e12 || size > 0 && size < 1e-5:
		return Scientific
	case size >= 1000:
		return 0
	case size > 0 && size < 0.05:
		return 2 - int(math.Floor(math.Log10(size)))
	}
	return 3
}

// Number writes a finite number, with no thousands separator: the two languages would read it differently.
func (l Locale) Number(v float64, decimals int) string {
	text := strconv.FormatFloat(v, 'e', 2, 64)
	if decimals != Scientific && math.Abs(v) < math.Pow10(13-2*min(decimals, 3)) {
		if text = strconv.FormatFloat(v, 'f', decimals, 64); strings.Trim(text, "-0.") == "" {
			text = strings.TrimPrefix(text, "-")
		}
	}
	if l == Portuguese {
		return strings.Replace(text, ".", ",", 1)
	}
	return text
}

// Date writes a day.
func (l Locale) Date(d series.Date) string {
	if year, month, day := d.Civil(); l == Portuguese {
		return fmt.Sprintf("%02d/%02d/%d", day, month, year)
	}
	return d.String()
}

// Period writes a period.
func (l Locale) Period(p series.Period) string {
	if l != Portuguese || p.IsZero() {
		return p.String()
	}
	switch p.Frequency() {
	case series.Daily:
		return l.Date(p.FirstDay())
	case series.Monthly:
		return l.Date(p.FirstDay())[len("01/"):]
	}
	return strings.Replace(p.String(), "Q", "T", 1)
}
