package tvpvar

import (
	"cmp"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/estimate/internal/check"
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
	scale := func(key string, v float64, off string) error {
		return check.That(1e-12 <= v && v <= 1e3, key, "must be from 1e-12 to 1000; for no variation at all, set %s = false", off)
	}
	err := cmp.Or(
		check.Within("lags", m.Lags, 0, mostSteps),
		check.That(m.Training >= m.Lags+2, "training", "must exceed the number of coefficients in an equation"),
		check.Within("training", m.Training, 2, 1_000_000),
		scale("k_q", m.KQ, "drift"), scale("k_s", m.KS, "volatility"), scale("k_w", m.KW, "volatility"),
		check.That(0 < m.DFQ && m.DFQ <= 1e9, "df_q", "must be above 0 and at most 1e9"),
		check.That(0 <= m.DFW && m.DFW <= 1e9, "df_w", "must be above 0 and at most 1e9, or 0 for one more than there are variables"),
		check.That(m.Offset >= 0, "offset", "cannot be negative"),
		check.OneOf("explosive", m.Explosive, keep, reject),
		check.Within("draws", m.Draws, 1, 1_000_000_000),
		check.That(m.Burn >= 0, "burn", "cannot be negative"),
		check.That(m.Draws > m.Burn, "draws", "counts the %d sweeps that burn drops, and must be more; raise draws or lower burn", m.Burn),
		check.Within("chains", m.Chains, 1, 32),
		check.Within("thin", m.Thin, 0, m.Draws-m.Burn),
		check.Within("impulse_steps", m.ImpulseSteps, 1, mostSteps),
	)
	if err != nil { // and stored may divide by zero
		return err
	}
	err = check.That(m.stored() <= mostStored/m.Chains, "thin", "would store over %d draws for each origin; raise it", mostStored)
	for _, date := range m.ImpulseDates {
		_, bad := series.ParsePeriod(date)
		err = cmp.Or(err, check.That(bad == nil, "impulse_dates", `must be periods such as "2008Q4", not %q`, date))
	}
	return cmp.Or(err, m.Window.Validate())
}
