package autoreg

import (
	"cmp"
	"encoding/json"
	"errors"
	"slices"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/estimate/internal/check"
)

// A Criterion chooses an order.
type Criterion string

// The criteria of Akaike, Schwarz, and Hannan and Quinn.
const (
	AIC Criterion = "aic"
	BIC Criterion = "bic"
	HQ  Criterion = "hq"
)

// Lags is a fixed order or, if By is set, the criterion that chooses one.
// In JSON it is a number or a string.
type Lags struct {
	Order int
	By    Criterion
}

// MarshalJSON implements [json.Marshaler].
func (l Lags) MarshalJSON() ([]byte, error) {
	if l.By != "" {
		return json.Marshal(l.By)
	}
	return json.Marshal(l.Order)
}

const validLags = `a whole number, "aic", "bic" or "hq"`

// UnmarshalJSON implements [json.Unmarshaler].
func (l *Lags) UnmarshalJSON(data []byte) error {
	*l = Lags{}
	if json.Unmarshal(data, &l.Order) == nil || json.Unmarshal(data, &l.By) == nil && l.By != "" {
		return nil
	}
	return errors.New("must be " + validLags)
}

// Options are those of [AR] and [VAR].
type Options struct {
	Lags Lags `json:"lags"`
	// MaxLags is the highest order that a criterion considers; 0 means 12 for monthly data and 8 otherwise.
	MaxLags int `json:"max_lags"`
	estimate.Window
}

const mostLags = 1000

// Validate implements [estimate.Model].
func (o Options) Validate() error {
	return cmp.Or(
		check.That(slices.Contains([]Criterion{"", AIC, BIC, HQ}, o.Lags.By), "lags", "must be %s, not %q", validLags, o.Lags.By),
		check.Within("lags", o.Lags.Order, 0, mostLags),
		check.Within("max_lags", o.MaxLags, 0, mostLags),
		o.Window.Validate(),
	)
}
