package seasonal

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/vindima/vindima/internal/arima"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/transform/calendar"
	"github.com/vindima/vindima/transform/seasonal/internal/x11"
)

// Options say how to adjust. The zero value is X-11 with every choice left to the
// data. Options that mean the same are equal, so they can key a map.
type Options struct {
	// Each is a canonical text, or empty for the default.
	method, transform, arima, outliers, calendar, seasonalFilter, trendFilter string
}

const (
	auto        = "auto"
	none        = "none"
	inLogs      = "log"
	methodX11   = "x11"
	methodSEATS = "seats"
)

type setting struct {
	key, preset string
	text        *string
	canonical   func(string) (string, error)
}

func (o *Options) settings() []setting {
	var filters []string
	for _, f := range x11.Filters() {
		filters = append(filters, string(f))
	}
	return []setting{
		{"method", methodX11, &o.method, oneOf(methodX11, methodSEATS)},
		{"transform", auto, &o.transform, oneOf(auto, inLogs, none)},
		{"arima", auto, &o.arima, autoNoneOr("an order", canonicalOrder)},
		{"outliers", auto, &o.outliers, autoNoneOr("a list", canonicalOutliers)},
		{"calendar", auto, &o.calendar, autoNoneOr("a list", canonicalCalendar)},
		{"seasonal_filter", auto, &o.seasonalFilter, oneOf(append([]string{auto}, filters...)...)},
		{"trend_filter", auto, &o.trendFilter, canonicalHenderson},
	}
}

// Keys returns those that [Options.Set] takes.
func Keys() []string {
	var keys []string
	for _, s := range new(Options).settings() {
		keys = append(keys, s.key)
	}
	return keys
}

// Set gives one of the [Keys] a value, as written on the command line.
func (o *Options) Set(key, text string) error {
	i := slices.Index(Keys(), key)
	if i < 0 {
		return fmt.Errorf("%q is not a seasonal setting; they are %s", key, strings.Join(Keys(), ", "))
	}
	s := o.settings()[i]
	// X-13 writes the filter 3x5 as s3x5.
	text, err := s.canonical(strings.Replace(strings.ToLower(strings.TrimSpace(text)), "s3x", "3x", 1))
	if err != nil {
		return fmt.Errorf("%s must be %w", key, err)
	}
	if *s.text = text; text == s.preset {
		*s.text = ""
	}
	return nil
}

// String lists every key with its value.
func (o Options) String() string {
	var pairs []string
	for _, s := range o.settings() {
		pairs = append(pairs, s.key+"="+cmp.Or(*s.text, s.preset))
	}
	return strings.Join(pairs, "; ")
}

// Validate reports settings that contradict each other.
func (o Options) Validate() error {
	switch {
	case o.method == methodSEATS && o.arima == none:
		return errors.New("method seats decomposes the ARIMA model, so arima cannot be none; drop one of the two")
	case o.method == methodSEATS && o.seasonalFilter+o.trendFilter != "":
		return errors.New("seasonal_filter and trend_filter are X-11's, and method is seats; drop them or the method")
	case o.arima == none && (isList(o.outliers) || isList(o.calendar)):
		return errors.New("outliers and calendar terms are estimated with the ARIMA model, and arima is none; drop them or that")
	}
	return nil
}

func isList(text string) bool { return text != "" && text != none }

func oneOf(words ...string) func(string) (string, error) {
	return func(text string) (string, error) {
		if !slices.Contains(words, text) {
			return "", fmt.Errorf("one of %s, not %q", strings.Join(words, ", "), text)
		}
		return text, nil
	}
}

func autoNoneOr(what string, canonical func(string) (string, error)) func(string) (string, error) {
	return func(text string) (string, error) {
		if text == auto || text == none {
			return text, nil
		}
		text, err := canonical(text)
		if err == nil && text == "" {
			err = errors.New("it is empty")
		}
		if err != nil {
			return "", fmt.Errorf("auto, none or %s: %w", what, err)
		}
		return text, nil
	}
}

func canonicalOrder(text string) (string, error) {
	order, err := arima.ParseOrder(text)
	return order.String(), err
}

func canonicalCalendar(text string) (string, error) {
	terms, err := calendar.Parse(text)
	var words []string
	for _, term := range terms {
		words = append(words, string(term))
	}
	return strings.Join(words, ","), err
}

func canonicalHenderson(text string) (string, error) {
	if text == auto {
		return text, nil
	}
	terms, err := strconv.Atoi(text)
	if err != nil || terms < 3 || terms > 101 || terms%2 == 0 {
		return "", fmt.Errorf("auto or an odd number of terms from 3 to 101, not %q", text)
	}
	return strconv.Itoa(terms), nil
}

var outlierKinds = []arima.Kind{arima.Additive, arima.LevelShift, arima.Temporary}

// An outlier is a kind to look for or, if it has a period, one to include.
type outlier struct {
	kind   arima.Kind
	period series.Period
}

func (o outlier) String() string { return o.kind.String() + o.period.String() }

func parseOutliers(text string) ([]outlier, error) {
	var all []outlier
	for word := range strings.FieldsSeq(strings.ReplaceAll(strings.ToUpper(text), ",", " ")) {
		before := len(all)
		for _, kind := range outlierKinds {
			date, is := strings.CutPrefix(word, kind.String())
			if period, err := series.ParsePeriod(date); word == "AUTO" || word == "ALL" || is && date == "" {
				all = append(all, outlier{kind: kind})
			} else if is && err == nil && period.Frequency().PerYear() > 1 {
				all = append(all, outlier{kind, period})
			}
		}
		if len(all) == before {
			return nil, fmt.Errorf("%q is neither a kind to look for (ao, ls, tc) nor an outlier such as AO2020-04 or LS2008Q4", word)
		}
	}
	slices.SortFunc(all, func(a, b outlier) int { return cmp.Or(a.period.Compare(b.period), cmp.Compare(a.kind, b.kind)) })
	return slices.Compact(all), nil
}

func canonicalOutliers(text string) (string, error) {
	all, err := parseOutliers(text)
	var words []string
	for _, o := range all {
		words = append(words, o.String())
	}
	if text = strings.Join(words, ","); text == "AO,LS,TC" {
		text = auto
	}
	return text, err
}
