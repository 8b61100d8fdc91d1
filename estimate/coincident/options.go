package coincident

import (
	"cmp"
	"encoding/json"
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/estimate/internal/check"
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

const inOrder = "must be in order, each number once"

// checkLags needs them in order, since the last pair of orders is taken to nest all the others.
func (c Counts) checkLags(key string) error {
	return cmp.Or(
		check.That(check.Increasing(c), key, inOrder),
		check.That(len(c) > 0 && c[0] >= 0 && c[len(c)-1] <= mostLags, key, "must be from 0 to %d", mostLags),
	)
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
	const (
		level = "is the level of a test, such as 0.1, and must be from 0 to 1"
		count = "is a number of series and cannot be negative"
		needs = `needs a series to compare with; add reference = "NAME", naming one of [variables]`
	)
	judged := m.Reference != nil
	return cmp.Or(
		m.FactorLags.checkLags("factor_lags"), m.ErrorLags.checkLags("error_lags"),
		check.Within("bridge_lags", m.BridgeLags, 0, mostLags),
		check.OneOf("criterion", m.Criterion, byLR, byAIC, byBIC, byHQ),
		check.OneOf("rank", m.Rank, bySquaredError, byMAPE, byResiduals),
		check.OneOf("changes", m.Changes, inPercent, inFractions),
		check.Within("starts", m.Starts, 1, mostStarts),
		check.That(m.Screen >= 0 && m.Screen <= 1, "screen", level),
		check.That(m.Cointegration >= 0 && m.Cointegration <= 1, "cointegration", level),
		check.That(m.Candidates >= 0, "candidates", count),
		check.That(check.Increasing(m.Choose), "choose", inOrder),
		check.That(len(m.Choose) == 0 || m.Choose[0] >= 0, "choose", count),
		check.That(m.Cointegration == 0 || len(m.Choose) > 0, "cointegration", "screens sets of series; say how many make a set, as in choose = [3, 4]"),
		check.That(judged || m.BridgeLags == 0, "bridge_lags", needs),
		check.That(judged || m.Screen == 0, "screen", needs),
		check.That(judged || m.Candidates == 0, "candidates", needs),
		check.That(judged || len(m.Choose) == 0, "choose", needs),
		m.Window.Validate(),
	)
}
