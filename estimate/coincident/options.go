package coincident

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/vindima/vindima/estimate"
)

// Model is the options of the kind coincident.
type Model struct {
	// With several orders, each pair is fitted and Criterion chooses.
	FactorLags Counts `json:"factor_lags"`
	ErrorLags  Counts `json:"error_lags"`
	Criterion  string `json:"criterion"`
	Starts     int    `json:"starts"`
	Base       Year   `json:"base"`    // 0 for the first whole year
	Changes    string `json:"changes"` // their unit, on which only the index in levels depends

	Reference  *estimate.Reference `json:"reference"`
	BridgeLags int                 `json:"bridge_lags"`

	// The search adds series of the panel to the variables. Zero turns a step off.
	Screen        float64 `json:"screen"`        // the level of the test of correlation with the reference
	Candidates    int     `json:"candidates"`    // how many of the most correlated are kept
	Choose        Counts  `json:"choose"`        // how many of those make a set
	Cointegration float64 `json:"cointegration"` // the level of Johansen's test of a set
	Rank          string  `json:"rank"`

	estimate.Window
}

// The ways to choose among orders, and among sets of series.
const (
	byLR, byAIC, byBIC, byHQ            = "lr", "aic", "bic", "hq"
	bySquaredError, byMAPE, byResiduals = "squared_error", "mape", "residuals"
)

// The units of the variables: those of dlog(x), and those of diff(log(x)) and stationary(x).
const inPercent, inFractions = "percent", "fraction"

// Default returns the options as they are when a study gives none.
func Default() *Model {
	return &Model{FactorLags: Counts{2}, ErrorLags: Counts{2}, Criterion: byLR, Starts: 16, Changes: inPercent, Rank: bySquaredError}
}

// Counts are distinct whole numbers, in order. In JSON they are a list, or one number.
type Counts []int

// UnmarshalJSON implements [json.Unmarshaler].
func (c *Counts) UnmarshalJSON(data []byte) error {
	var all []int
	if json.Unmarshal(data, &all) != nil {
		if all = []int{0}; json.Unmarshal(data, &all[0]) != nil {
			return errors.New("must be a whole number or a list of them, without quotes")
		}
	}
	slices.Sort(all)
	*c = slices.Compact(all)
	return nil
}

func (c Counts) within(least, most int) bool {
	return len(c) > 0 && c[0] >= least && c[len(c)-1] <= most
}

// A Year is, in JSON, a number with or without quotes.
type Year int

// UnmarshalJSON implements [json.Unmarshaler].
func (y *Year) UnmarshalJSON(data []byte) error {
	year, err := strconv.Atoi(strings.Trim(string(data), `"`))
	if *y = Year(year); err != nil || year != 0 && (year < 1000 || year > 9999) {
		return errors.New("must be a year, such as 2007")
	}
	return nil
}

const mostLags, mostStarts = 12, 1000

// Validate implements [estimate.Model].
func (m *Model) Validate() error {
	lags, level := fmt.Sprintf("must be from 0 to %d", mostLags), "is the level of a test, such as 0.1, and must be from 0 to 1"
	alone, needs := m.Reference == nil, `needs a series to compare with; add reference = "NAME", naming one of [variables]`
	for _, rule := range []struct {
		broken      bool
		key, reason string
	}{
		{!m.FactorLags.within(0, mostLags), "factor_lags", lags},
		{!m.ErrorLags.within(0, mostLags), "error_lags", lags},
		{m.BridgeLags < 0 || m.BridgeLags > mostLags, "bridge_lags", lags},
		{!slices.Contains([]string{byLR, byAIC, byBIC, byHQ}, m.Criterion), "criterion", `must be "lr", "aic", "bic" or "hq"`},
		{!slices.Contains([]string{bySquaredError, byMAPE, byResiduals}, m.Rank), "rank", `must be "squared_error", "mape" or "residuals"`},
		{m.Changes != inPercent && m.Changes != inFractions, "changes", `must be "percent" or "fraction"`},
		{m.Starts < 1 || m.Starts > mostStarts, "starts", fmt.Sprintf("must be from 1 to %d", mostStarts)},
		{m.Screen < 0 || m.Screen > 1, "screen", level},
		{m.Cointegration < 0 || m.Cointegration > 1, "cointegration", level},
		{m.Candidates < 0, "candidates", "is a number of series and cannot be negative"},
		{len(m.Choose) > 0 && m.Choose[0] < 0, "choose", "is a number of series and cannot be negative"},
		{m.Cointegration > 0 && len(m.Choose) == 0, "cointegration", "screens sets of series; say how many make a set, as in choose = [3, 4]"},
		{alone && m.BridgeLags > 0, "bridge_lags", needs},
		{alone && m.Screen > 0, "screen", needs},
		{alone && m.Candidates > 0, "candidates", needs},
		{alone && len(m.Choose) > 0, "choose", needs},
	} {
		if rule.broken {
			return &estimate.OptionError{Key: rule.key, Reason: rule.reason}
		}
	}
	return m.Window.Validate()
}
