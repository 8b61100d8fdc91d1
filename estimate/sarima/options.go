package sarima

import (
	"cmp"
	"slices"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/estimate/internal/check"
	"github.com/vindima/vindima/internal/arima"
	"github.com/vindima/vindima/transform/calendar"
)

const (
	auto = "auto"
	none = "none"
)

// ARIMA fits each variable alone, on its own sample. Its zero value has the defaults.
type ARIMA struct {
	// Order is "auto", the default, or such as "(1 0 1)" or "(0 1 1)(0 1 1)".
	Order string `json:"order"`
	// Constant gives the differenced series a mean. By default there is one if nothing
	// is differenced, and in automatic orders also if a single difference drifts.
	Constant *bool `json:"constant"`
	// Period is the number of values in a seasonal cycle; 0 means 12 for monthly data, 4 for quarterly, and otherwise none.
	Period int `json:"period"`
	// Calendar is "none", the default, "auto", or terms as [calendar.Parse] takes them.
	Calendar string `json:"calendar"`
	// Regressors is how many of the last variables are regressors of those before them.
	Regressors int `json:"regressors"`
	// RegressorLags are the lags at which they enter; by default only 0.
	RegressorLags []int `json:"regressor_lags"`
	estimate.Window
}

// longest bounds a cycle and a regressor's lag. The time of a fit grows with the cube of the former.
const longest = 300

// Validate implements [estimate.Model].
func (m ARIMA) Validate() error {
	order, badOrder := m.fixedOrder()
	_, badTerms := m.fixedTerms()
	lags := slices.Sorted(slices.Values(m.RegressorLags))
	return cmp.Or(
		check.That(badOrder == nil, "order", `must be "auto" or an order: %v`, badOrder),
		check.That(badTerms == nil, "calendar", `must be "auto", "none" or a list: %v`, badTerms),
		check.Within("period", m.Period, 0, longest),
		check.That(m.Period != 1 || !order.Seasonal(), "period", "is 1, so the order can have no seasonal part"),
		check.That(m.Regressors >= 0, "regressors", "is a number of variables and cannot be negative"),
		check.That(len(lags) == 0 || m.Regressors > 0, "regressor_lags", "needs regressors, the number of the last variables that enter at those lags"),
		check.That(len(lags) == 0 || lags[0] >= 0 && lags[len(lags)-1] <= longest && check.Increasing(lags), "regressor_lags", "must be distinct, and from 0 to %d", longest),
		m.Window.Validate(),
	)
}

func (m ARIMA) automatic() bool { return cmp.Or(m.Order, auto) == auto }

func (m ARIMA) fixedOrder() (arima.Order, error) {
	if m.automatic() {
		return arima.Order{}, nil
	}
	return arima.ParseOrder(m.Order)
}

func (m ARIMA) fixedTerms() ([]calendar.Term, error) {
	if m.Calendar == auto || m.Calendar == none {
		return nil, nil
	}
	return calendar.Parse(m.Calendar)
}

func (m ARIMA) lags() []int {
	if len(m.RegressorLags) == 0 {
		return []int{0}
	}
	return m.RegressorLags
}
