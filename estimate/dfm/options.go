package dfm

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/estimate/internal/check"
)

// A Model is the options of a dynamic factor model. Its window is in months.
type Model struct {
	Method string `json:"method"` // "two-step" or "em"
	// Factors are those on which every series loads. If they are "auto", Criterion chooses up to MaxFactors.
	Factors    Count  `json:"factors"`
	MaxFactors int    `json:"max_factors"`
	Criterion  string `json:"criterion"`
	Lags       int    `json:"lags"`
	// Shocks is the rank of the factors' innovations in the two-step method; 0 for as many as there are factors.
	Shocks int `json:"shocks"`
	// Aggregate says what the two-step method turns into quarterly quantities: "factors" or "series".
	Aggregate string   `json:"aggregate"`
	Clean     Cleaning `json:"clean"`
	// StaleAfter is how many months a series may trail the others before it counts as dead.
	StaleAfter int `json:"stale_after"`
	// Blocks add a factor each, under EM.
	Blocks        []Block `json:"blocks"`
	Starts        int     `json:"starts"`
	MaxIterations int     `json:"max_iterations"`
	estimate.Window
}

// Default returns the model of Ferreira, Mattos, Gomes and Martins, "Nowcasting Brasil".
func Default() *Model {
	return &Model{
		Method: twoStep, Factors: 2, MaxFactors: 8, Criterion: "ic2", Lags: 2, Aggregate: ofFactors, Clean: CleanAuto, StaleAfter: 6,
		Starts: 2, MaxIterations: 2000,
	}
}

const (
	twoStep, em         = "two-step", "em"
	ofFactors, ofSeries = "factors", "series"
)

// A Block is the series that share a factor of their own. They are numbered as in [estimate.Variable].
type Block struct {
	Name    string `json:"name"`
	Members []int  `json:"members"`
}

// A Count is a number of factors. In JSON it is a number from 1, or "auto", which is zero.
type Count int

const mostFactors, mostLags = 20, 12

// MarshalJSON implements [json.Marshaler].
func (c Count) MarshalJSON() ([]byte, error) {
	if c == 0 {
		return json.Marshal("auto")
	}
	return json.Marshal(int(c))
}

// UnmarshalJSON implements [json.Unmarshaler].
func (c *Count) UnmarshalJSON(data []byte) error {
	if *c = 0; string(data) == `"auto"` || json.Unmarshal(data, (*int)(c)) == nil && *c >= 1 && *c <= mostFactors {
		return nil
	}
	return fmt.Errorf(`must be a whole number from 1 to %d, or "auto"`, mostFactors)
}

// A Cleaning says what becomes of the panel's outliers and gaps. In JSON it is true, false, "outliers" or "auto".
type Cleaning string

// The ways to clean. Each is its own JSON.
const (
	CleanAuto     Cleaning = `"auto"`     // fully in the two-step method, and nothing under EM
	CleanFully    Cleaning = "true"       // outliers become gaps, which the two-step method then fills
	CleanOutliers Cleaning = `"outliers"` // outliers become gaps
	CleanNothing  Cleaning = "false"
)

const validCleanings = `must be true, false, "outliers" or "auto"`

func (c Cleaning) valid() bool {
	return slices.Contains([]Cleaning{CleanAuto, CleanFully, CleanOutliers, CleanNothing}, c)
}

// MarshalJSON implements [json.Marshaler].
func (c Cleaning) MarshalJSON() ([]byte, error) { return []byte(c), nil }

// UnmarshalJSON implements [json.Unmarshaler].
func (c *Cleaning) UnmarshalJSON(data []byte) error {
	if *c = Cleaning(data); !c.valid() {
		return errors.New(validCleanings)
	}
	return nil
}

// cleaning resolves the option. EM needs no gap filled.
func (m *Model) cleaning() Cleaning {
	switch {
	case m.Clean == CleanAuto && m.Method == em:
		return CleanNothing
	case m.Clean == CleanAuto:
		return CleanFully
	case m.Clean == CleanFully && m.Method == em:
		return CleanOutliers
	}
	return m.Clean
}

// Validate implements [estimate.Model].
func (m *Model) Validate() error {
	return cmp.Or(
		check.OneOf("method", m.Method, twoStep, em),
		check.OneOf("aggregate", m.Aggregate, ofFactors, ofSeries),
		check.OneOf("criterion", m.Criterion, criteria...),
		check.That(m.Clean.valid(), "clean", validCleanings),
		check.Within("factors", int(m.Factors), 0, mostFactors),
		check.Within("max_factors", m.MaxFactors, 1, mostFactors),
		check.Within("lags", m.Lags, 1, mostLags),
		check.That(m.Shocks >= 0 && (m.Factors == 0 || m.Shocks <= int(m.Factors)), "shocks", "must be from 1 to the number of factors"),
		check.That(m.StaleAfter >= 1, "stale_after", "is a number of months, and must be at least 1"),
		check.Within("starts", m.Starts, 1, mostFactors),
		check.That(m.MaxIterations >= 1, "max_iterations", "must be at least 1"),
		check.That(m.Method == twoStep || m.Shocks == 0 || m.Shocks == int(m.Factors), "shocks", "can differ from factors only with method = %q; remove it", twoStep),
		check.That(m.Method == twoStep || m.Aggregate == ofFactors, "aggregate", "can be %q only with method = %q; remove it", ofSeries, twoStep),
		check.That(m.Method == em || len(m.Blocks) == 0, "blocks", "need method = %q", em),
		check.That(len(m.Blocks) <= mostFactors, "blocks", "cannot be more than %d", mostFactors),
		m.Window.Validate(),
	)
}
