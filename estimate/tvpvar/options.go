package tvpvar

import (
	"fmt"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/series"
)

// A Model is the options of a TVP-VAR. Start from [Default].
type Model struct {
	Lags int `json:"lags"`
	// Training is how many periods, after the first lags, set the prior and are then left out.
	Training int `json:"training"`
	// Drift lets the coefficients walk. Volatility lets the covariance of the errors walk.
	Drift      bool `json:"drift"`
	Volatility bool `json:"volatility"`

	// KQ, KS and KW scale the priors of Q, S and W, the covariances of the walks' steps.
	KQ float64 `json:"k_q"`
	KS float64 `json:"k_s"`
	KW float64 `json:"k_w"`
	// DFQ and DFW are the prior degrees of freedom of Q and W. A DFW of 0 means one more than there are variables.
	DFQ float64 `json:"df_q"`
	DFW float64 `json:"df_w"`
	// Offset is added to each squared shock before its logarithm is taken, in the data's squared units.
	// 0 means a small share of that shock's variance in the training sample, which suits any units.
	Offset float64 `json:"offset"`
	// Explosive is "keep" or "reject": what to do with coefficients that are explosive at some date.
	Explosive string `json:"explosive"`

	// Draws is the number of sweeps of each of the Chains, the first Burn of which are dropped.
	Draws  int `json:"draws"`
	Burn   int `json:"burn"`
	Chains int `json:"chains"`
	// Thin stores one forecast draw for that many sweeps. 0 means the fewest that store at most 3,000.
	Thin int `json:"thin"`

	// ImpulseDates are periods, such as "2008Q4", at which to give impulse responses, for ImpulseSteps
	// periods after the shock. Nil means the sample's first, middle and last periods.
	ImpulseDates []string `json:"impulse_dates"`
	ImpulseSteps int      `json:"impulse_steps"`

	estimate.Window
}

const keep, reject = "keep", "reject"

// Default returns the settings of Borges and Portugal (§2.1, §3.2).
func Default() *Model {
	return &Model{
		Lags: 2, Training: 20, Drift: true, Volatility: true,
		KQ: 0.01, KS: 0.1, KW: 0.01, DFQ: 40, Explosive: keep,
		Draws: 50_000, Burn: 5_000, Chains: 1, ImpulseSteps: 20,
	}
}

const (
	usualStored = 3_000
	mostStored  = 1_000_000
	mostSteps   = 1_000
)

// thin returns Thin, or what its default comes to.
func (m Model) thin() int {
	if m.Thin > 0 {
		return m.Thin
	}
	return 1 + (m.Draws-m.Burn-1)/(usualStored/m.Chains)
}

// stored returns how many forecast draws each chain gives.
func (m Model) stored() int { return (m.Draws - m.Burn) / m.thin() }

// Validate implements [estimate.Model].
func (m Model) Validate() error {
	type rule struct {
		key    string
		ok     bool
		reason string
	}
	count := func(key string, v, least, most int) rule {
		return rule{key, least <= v && v <= most, fmt.Sprintf("must be from %d to %d", least, most)}
	}
	scale := func(key string, v float64, off string) rule {
		return rule{key, 1e-12 <= v && v <= 1e3, "must be from 1e-12 to 1000; for no variation at all, set " + off + " = false"}
	}
	for _, r := range []rule{
		count("lags", m.Lags, 0, mostSteps),
		{"training", m.Training >= m.Lags+2, "must exceed the number of coefficients in an equation"},
		count("training", m.Training, 2, 1_000_000),
		scale("k_q", m.KQ, "drift"), scale("k_s", m.KS, "volatility"), scale("k_w", m.KW, "volatility"),
		{"df_q", 0 < m.DFQ && m.DFQ <= 1e9, "must be above 0 and at most 1e9"},
		{"df_w", 0 <= m.DFW && m.DFW <= 1e9, "must be above 0 and at most 1e9, or 0 for one more than there are variables"},
		{"offset", m.Offset >= 0, "cannot be negative"},
		{"explosive", m.Explosive == keep || m.Explosive == reject, fmt.Sprintf("must be %q or %q, not %q", keep, reject, m.Explosive)},
		count("draws", m.Draws, 1, 1_000_000_000),
		{"burn", m.Burn >= 0, "cannot be negative"},
		{"draws", m.Draws > m.Burn, fmt.Sprintf("counts the %d sweeps that burn drops, and must be more; raise draws or lower burn", m.Burn)},
		count("chains", m.Chains, 1, 32),
		count("thin", m.Thin, 0, m.Draws-m.Burn),
		count("impulse_steps", m.ImpulseSteps, 1, mostSteps),
	} {
		if !r.ok {
			return &estimate.OptionError{Key: r.key, Reason: r.reason}
		}
	}
	if m.stored() > mostStored/m.Chains {
		return &estimate.OptionError{Key: "thin", Reason: fmt.Sprintf("would store over %d draws for each origin; raise it", mostStored)}
	}
	for _, date := range m.ImpulseDates {
		if _, err := series.ParsePeriod(date); err != nil {
			return &estimate.OptionError{Key: "impulse_dates", Reason: fmt.Sprintf(`must be periods such as "2008Q4", not %q`, date)}
		}
	}
	return m.Window.Validate()
}
