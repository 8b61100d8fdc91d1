// Package unitroot tests whether a series has a unit root, and says how many
// differences remove it. A series is its values at consecutive periods.
//
// No result depends on the units, nor, in a test with a constant, on the level.
package unitroot

import (
	"fmt"

	"github.com/vindima/vindima/internal/hypothesis"
)

// Why a test has no answer.
var (
	ErrTooShort  = hypothesis.ErrTooShort
	ErrNotFinite = hypothesis.ErrNotFinite
	ErrConstant  = hypothesis.ErrConstant
	ErrLinear    = hypothesis.ErrLinear
	ErrExact     = hypothesis.ErrExact // the series follows its own past exactly, or hardly ever moves
)

// leastValues is the shortest series that is tested. The tables start at 20 or 25 rows.
const leastValues = 15

// Terms are the deterministic terms of a test's regression.
type Terms int

// The terms. Each value is also their number.
const (
	None Terms = iota
	Constant
	Trend // and a constant
)

func (t Terms) String() string { return [...]string{"none", "constant", "trend"}[t] }

func (t Terms) columns(rows int) [][]float64 {
	return [][]float64{hypothesis.Constant(rows), hypothesis.Trend(rows)}[:t:t]
}

// Automatic is the number of lags that leaves the choice to the test's own rule.
const Automatic = -1

// A Test is one statistic, and what it takes to read it.
type Test struct {
	Name      string // tau, phi1, phi2, phi3, tau_normal, z_tau, z_alpha or kpss
	Terms     Terms
	Lags, N   int // N is the rows of the regression
	Statistic float64
	// P is the p-value. That of KPSS is held within its table, from 0.01 to 0.1.
	// It is NaN for the phi statistics and z_alpha, which have only critical values.
	P        float64
	Critical [3]float64 // at 1%, 5% and 10%
}

// Rejects reports whether the statistic lies beyond its 5% critical value. The
// null is a unit root, except that for KPSS it is stationarity.
func (t Test) Rejects() bool {
	if t.Critical[0] < t.Critical[1] {
		return t.Statistic < t.Critical[1]
	}
	return t.Statistic > t.Critical[1]
}

func newSample(x []float64, lags int) (hypothesis.Sample, error) {
	if lags < Automatic {
		return hypothesis.Sample{}, fmt.Errorf("lags must be at least 0, not %d", lags)
	}
	if len(x) < leastValues {
		return hypothesis.Sample{}, hypothesis.TooShort(len(x), leastValues)
	}
	return hypothesis.NewSample(x)
}
