package dfm

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/vindima/vindima/estimate"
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
		Method: twoStep, Factors: 2, MaxFactors: 8, Criterion: "ic2", Lags: 2, Aggregate: ofFactors, Clean: byMethod, StaleAfter: 6,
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

const (
	byMethod Cleaning = `"auto"`
	filling  Cleaning = "true"
	blanking Cleaning = `"outliers"`
	leaving  Cleaning = "false"
)

// MarshalJSON implements [json.Marshaler].
func (c Cleaning) MarshalJSON() ([]byte, error) { return []byte(c), nil }

// UnmarshalJSON implements [json.Unmarshaler].
func (c *Cleaning) UnmarshalJSON(data []byte) error {
	if *c = Cleaning(data); !slices.Contains([]Cleaning{byMethod, filling, blanking, leaving}, *c) {
		return errors.New(`must be true, false, "outliers" or "auto"`)
	}
	return nil
}

// cleaning resolves the option. EM needs no gap filled.
func (m *Model) cleaning() Cleaning {
	switch {
	case m.Clean == byMethod && m.Method == em:
		return leaving
	case m.Clean == byMethod:
		return filling
	case m.Clean == filling && m.Method == em:
		return blanking
	}
	return m.Clean
}

// Validate implements [estimate.Model].
func (m *Model) Validate() error {
	bad := func(key, reason string, args ...any) error {
		return &estimate.OptionError{Key: key, Reason: fmt.Sprintf(reason, args...)}
	}
	switch {
	case m.Method != twoStep && m.Method != em:
		return bad("method", "must be %q or %q, not %q", twoStep, em, m.Method)
	case m.Aggregate != ofFactors && m.Aggregate != ofSeries:
		return bad("aggregate", "must be %q or %q, not %q", ofFactors, ofSeries, m.Aggregate)
	case !slices.Contains(criteria, m.Criterion):
		return bad("criterion", "must be one of %q, not %q", criteria, m.Criterion)
	case m.MaxFactors < 1 || m.MaxFactors > mostFactors:
		return bad("max_factors", "must be from 1 to %d", mostFactors)
	case m.Lags < 1 || m.Lags > mostLags:
		return bad("lags", "must be from 1 to %d", mostLags)
	case m.Shocks < 0 || m.Factors > 0 && m.Shocks > int(m.Factors):
		return bad("shocks", "must be from 1 to the number of factors")
	case m.StaleAfter < 1:
		return bad("stale_after", "is a number of months, and must be at least 1")
	case m.Starts < 1 || m.Starts > mostFactors:
		return bad("starts", "must be from 1 to %d", mostFactors)
	case m.MaxIterations < 1:
		return bad("max_iterations", "must be at least 1")
	case m.Method == em && m.Shocks != 0 && m.Shocks != int(m.Factors):
		return bad("shocks", "can differ from factors only with method = %q; remove it", twoStep)
	case m.Method == em && m.Aggregate == ofSeries:
		return bad("aggregate", "can be %q only with method = %q; remove it", ofSeries, twoStep)
	case m.Method == twoStep && len(m.Blocks) > 0:
		return bad("blocks", "need method = %q", em)
	case len(m.Blocks) > mostFactors:
		return bad("blocks", "cannot be more than %d", mostFactors)
	}
	return m.Window.Validate()
}
