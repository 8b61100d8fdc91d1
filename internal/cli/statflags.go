package cli

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/transform/unitroot"
)

const mostLags = 1000

// A countFlag is a whole number no lower than least. Until it is given, it may hold a negative default.
type countFlag struct{ n, least int }

func (c *countFlag) Type() string { return "N" }

func (c *countFlag) String() string {
	if c.n < 0 {
		return ""
	}
	return strconv.Itoa(c.n)
}

func (c *countFlag) Set(text string) (err error) {
	if c.n, err = strconv.Atoi(text); err != nil || c.n < c.least || c.n > mostLags {
		return fmt.Errorf("write a whole number from %d to %d", c.least, mostLags)
	}
	return nil
}

// A wordFlag is one of some words, by its index. An empty word is not allowed.
type wordFlag struct {
	words  []string
	chosen int
}

func (w *wordFlag) Type() string   { return "WORD" }
func (w *wordFlag) String() string { return w.words[w.chosen] }
func (w *wordFlag) list() string   { return strings.TrimPrefix(strings.Join(w.words, ", "), ", ") }

func (w *wordFlag) Set(text string) error {
	i := slices.Index(w.words, text)
	if i < 0 || text == "" {
		return fmt.Errorf("write one of %s", w.list())
	}
	w.chosen = i
	return nil
}

func (w *wordFlag) registerAsTerms(flags *pflag.FlagSet) {
	flags.Var(w, "terms", "the deterministic terms: "+w.list())
}

// lagRuleFlags are --lags and --max-lags of a Dickey-Fuller regression.
type lagRuleFlags struct {
	rule        func(int) unitroot.Lags
	fixed, most countFlag
}

func newLagRuleFlags() *lagRuleFlags {
	return &lagRuleFlags{unitroot.AIC, countFlag{n: unitroot.Automatic}, countFlag{n: unitroot.Automatic}}
}

func (l *lagRuleFlags) register(flags *pflag.FlagSet) {
	flags.Func("lags", "lagged changes: a number `N`, aic or bic (default aic)", func(text string) error {
		l.fixed.n = unitroot.Automatic
		if l.rule = map[string]func(int) unitroot.Lags{"aic": unitroot.AIC, "bic": unitroot.BIC}[text]; l.rule != nil {
			return nil
		}
		if err := l.fixed.Set(text); err != nil {
			return fmt.Errorf("%w, aic or bic", err)
		}
		return nil
	})
	flags.Var(&l.most, "max-lags", "the most lags that aic or bic tries (default 12(T/100)^¼, rounded up)")
}

func (l *lagRuleFlags) check() error {
	if l.rule == nil && l.most.n != unitroot.Automatic {
		return errors.New("--max-lags goes with --lags aic or bic, not with a number; leave one out")
	}
	return nil
}

func (l *lagRuleFlags) lags() unitroot.Lags {
	if l.rule == nil {
		return unitroot.Fixed(l.fixed.n)
	}
	return l.rule(l.most.n)
}

// sampleFlags say which values a test sees.
type sampleFlags struct {
	asOf      dateFlag
	from, to  series.Period
	closeGaps bool
}

func (f *sampleFlags) register(flags *pflag.FlagSet, unordered bool) {
	period := func(p *series.Period) func(string) error {
		return func(text string) (err error) {
			*p, err = series.ParsePeriod(text)
			return err
		}
	}
	flags.Var(&f.asOf, "as-of", "the day of the view (default today)")
	flags.Func("from", "start the sample at `PERIOD`, lags included", period(&f.from))
	flags.Func("to", "end the sample at `PERIOD`", period(&f.to))
	if !unordered {
		flags.BoolVar(&f.closeGaps, "close-gaps", false, "leave out periods with a missing value, and treat the rest as consecutive")
	}
}

func (f *sampleFlags) cut(s series.Series) series.Series {
	if !f.from.IsZero() {
		s = s.Since(f.from.FirstDay())
	}
	if !f.to.IsZero() {
		s = s.Through(f.to.LastDay())
	}
	return s
}
