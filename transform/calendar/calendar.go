// Package calendar has the regressors for the effects of the calendar on monthly
// and quarterly series: the days of the week, leap years, and the holidays that move with Easter.
// For daily series it has dummies.
package calendar

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/vindima/vindima/series"
)

// A Term is one effect of the calendar, by the word that options use for it.
// Each has a long-run mean of zero in every month, so that it holds no seasonality.
type Term string

// The terms. Besides these, easter[w] spreads over the w days before Easter.
const (
	TradingDays   Term = "td"             // Mondays less Sundays, and so on to Saturdays
	Weekdays      Term = "weekdays"       // Mondays to Fridays, less 5/2 of Saturdays and Sundays
	LeapYear      Term = "leap"           // February's days, less 28.25
	Easter        Term = "easter"         // the day before Easter Sunday
	Carnival      Term = "carnival"       // its Monday and Tuesday
	CorpusChristi Term = "corpus_christi" // the Thursday 60 days after Easter
)

const longestEaster = 25

// Candidates lists what an automatic choice considers. A model has at most one term of each set.
func Candidates() [][]Term {
	return [][]Term{{TradingDays, Weekdays}, {LeapYear}, {Carnival}, {Easter, "easter[8]", "easter[15]"}, {CorpusChristi}}
}

// Parse reads terms separated by commas or spaces, and returns them sorted, each once.
func Parse(text string) ([]Term, error) {
	var terms []Term
	for word := range strings.FieldsSeq(strings.ToLower(strings.NewReplacer(",", " ", "-", "_").Replace(text))) {
		term := Term(word)
		if term.easterDays() == 1 {
			term = Easter
		}
		if term.easterDays() == 0 && !slices.Contains(slices.Concat(Candidates()...), term) {
			return nil, fmt.Errorf("%q is not a calendar term; they are td, weekdays, leap, easter, easter[1] to easter[%d], carnival and corpus_christi", word, longestEaster)
		}
		terms = append(terms, term)
	}
	if slices.Contains(terms, TradingDays) && slices.Contains(terms, Weekdays) {
		return nil, fmt.Errorf("%s includes %s; keep one", TradingDays, Weekdays)
	}
	slices.Sort(terms)
	return slices.Compact(terms), nil
}

// easterDays returns the w of easter[w], or 0 for another term.
func (t Term) easterDays() int {
	if t == Easter {
		return 1
	}
	w, _ := strconv.Atoi(strings.TrimSuffix(strings.TrimPrefix(string(t), "easter["), "]"))
	if w < 1 || w > longestEaster || string(t) != "easter["+strconv.Itoa(w)+"]" {
		return 0
	}
	return w
}

// A Regressor has a value for each of a run of periods.
type Regressor struct {
	Name   string
	Values []float64
}

// Regressors returns the term's regressors for n months or quarters, from the given one.
// It panics on a term that [Parse] would refuse.
func (t Term) Regressors(first series.Period, n int) []Regressor {
	var values []float64
	switch w := t.easterDays(); {
	case t == TradingDays:
		return tradingDays(first, n)
	case t == Weekdays:
		values = weekdays(first, n)
	case t == LeapYear:
		values = leapYear(first, n)
	case t == Carnival:
		values = holiday{-48, 2}.regressor(first, n)
	case t == CorpusChristi:
		values = holiday{60, 1}.regressor(first, n)
	case w > 0:
		values = holiday{-w, w}.regressor(first, n)
	default:
		panic("calendar: no term " + string(t))
	}
	return []Regressor{{string(t), values}}
}

// Moves reports whether the term differs from one year to another in n periods from the
// given one. If not, as with Carnival in quarterly data, it cannot be told from seasonality.
func (t Term) Moves(first series.Period, n int) bool {
	year := first.Frequency().PerYear()
	return n > year && slices.ContainsFunc(t.Regressors(first, n), func(r Regressor) bool { return !slices.Equal(r.Values[year:], r.Values[:n-year]) })
}
