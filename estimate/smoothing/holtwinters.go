// Package smoothing is exponential smoothing after Holt (1957) and Winters (1960), in the
// form and with the starting values of R's HoltWinters. With p seasons, and s added:
//
//	ℓₜ = α (yₜ − sₜ₋ₚ) + (1 − α)(ℓₜ₋₁ + bₜ₋₁)
//	bₜ = β (ℓₜ − ℓₜ₋₁) + (1 − β) bₜ₋₁
//	sₜ = γ (yₜ − ℓₜ) + (1 − γ) sₜ₋ₚ
//
// If s multiplies, yₜ is divided by sₜ₋ₚ and by ℓₜ instead.
package smoothing

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/estimate/internal/balanced"
	"github.com/vindima/vindima/estimate/internal/check"
	"github.com/vindima/vindima/estimate/internal/separately"
	"github.com/vindima/vindima/series"
)

// Seasonality is how the seasonal joins the level.
type Seasonality string

// The kinds of seasonality.
const (
	Additive       Seasonality = "additive"
	Multiplicative Seasonality = "multiplicative"
	None           Seasonality = "none"
)

// HoltWinters fits each variable alone, on its own sample. Its zero value has the defaults.
type HoltWinters struct {
	// Seasonal is by default additive, or none for a variable with no Period.
	Seasonal Seasonality `json:"seasonal"`
	// Trend says whether there is a slope; by default there is.
	Trend *bool `json:"trend"`
	// Alpha, Beta and Gamma fix the weights of the level, the slope and the seasonal.
	// Those left out minimise the sum of squared one-step errors.
	Alpha *float64 `json:"alpha"`
	Beta  *float64 `json:"beta"`
	Gamma *float64 `json:"gamma"`
	// Period is the number of values in a seasonal cycle; 0 means 12 for monthly data, 4 for quarterly, and otherwise none.
	Period int `json:"period"`
	estimate.Window
}

const longestPeriod = 1000

func (m HoltWinters) hasTrend() bool { return m.Trend == nil || *m.Trend }

func (m HoltWinters) fixed() [3]*float64 { return [...]*float64{m.Alpha, m.Beta, m.Gamma} }

// Validate implements [estimate.Model].
func (m HoltWinters) Validate() error {
	var err error
	for i, weight := range m.fixed() {
		err = cmp.Or(err, check.That(weight == nil || 0 <= *weight && *weight <= 1, weightNames[i], "must be from 0 to 1"))
	}
	return cmp.Or(
		err,
		check.OneOf("seasonal", cmp.Or(m.Seasonal, Additive), Additive, Multiplicative, None),
		check.Within("period", cmp.Or(m.Period, 2), 2, longestPeriod),
		check.That(m.Beta == nil || m.hasTrend(), "beta", "has no use with trend = false"),
		check.That(m.Gamma == nil || m.Seasonal != None, "gamma", `has no use with seasonal = "none"`),
		m.Window.Validate(),
	)
}

// Fit implements [estimate.Model].
func (m HoltWinters) Fit(ctx context.Context, p estimate.Problem) (estimate.Result, error) {
	return separately.Fit(ctx, p, func(v int) (estimate.Result, error) {
		sample, err := balanced.Cut(p, m.Window.Window, v)
		if err != nil {
			return estimate.Result{}, err
		}
		result, err := m.fit(sample, p.Steps[v], estimate.Variable(v)+": ")
		if err != nil {
			return estimate.Result{}, fmt.Errorf("%s: %w", estimate.Variable(v), err)
		}
		return result, nil
	})
}

func (m HoltWinters) fit(sample balanced.Sample, steps int, prefix string) (estimate.Result, error) {
	period, err := m.seasons(sample.First.Frequency())
	if err != nil {
		return estimate.Result{}, err
	}
	s := smoother{y: sample.Columns[0], period: period, trend: m.hasTrend(), multiplies: m.Seasonal == Multiplicative}
	var w weights
	var free []int
	used := [...]bool{alpha: true, beta: s.trend, gamma: period > 0}
	for i, fixed := range m.fixed() {
		if used[i] && fixed == nil {
			free = append(free, i)
		} else if used[i] {
			w[i] = *fixed
		}
	}
	if needed := max(2*period, s.warmUp()+len(free)+1); sample.Len() < needed {
		return estimate.Result{}, sample.TooShort(needed)
	}
	if least := slices.Min(s.y); s.multiplies && least <= 0 {
		return estimate.Result{}, fmt.Errorf("a multiplicative seasonal needs positive values, and one from %s to %s is %g; use seasonal = %q", sample.First, sample.Last, least, Additive)
	}
	if err := s.initialise(); err != nil {
		return estimate.Result{}, err
	}
	result := estimate.Result{Converged: true, Stop: estimate.ClosedForm}
	if len(free) > 0 {
		w, result.Converged, result.Stop = s.optimise(w, free)
	}
	end, fitted := s.run(w)
	if math.IsInf(s.sse(fitted), 1) {
		return estimate.Result{}, errBreaksDown
	}
	var sd float64
	sd, result.LogLik = s.spread(fitted, len(free))
	if result.Forecast, err = s.forecast(end, w, sd, steps); err != nil {
		return estimate.Result{}, err
	}
	add := func(name string, value float64) {
		result.Parameters = append(result.Parameters, estimate.Parameter{Name: prefix + name, Value: value, StdError: math.NaN()})
	}
	for i, name := range weightNames {
		if used[i] {
			add(name, w[i])
		}
	}
	add("level", end.level)
	if s.trend {
		add("slope", end.slope)
	}
	for h, factor := range end.seasonal {
		add(fmt.Sprint("seasonal ", h+1), factor)
	}
	add("sse", s.sse(fitted))
	add("sd", sd)
	return result, nil
}

// seasons returns the length of the seasonal cycle, 0 for none.
func (m HoltWinters) seasons(f series.Frequency) (int, error) {
	switch {
	case m.Seasonal == None:
		return 0, nil
	case m.Period > 0:
		return m.Period, nil
	case f.PerYear() > 1:
		return f.PerYear(), nil
	case m.Seasonal == "" && m.Gamma == nil:
		return 0, nil
	}
	return 0, fmt.Errorf("%s data have no usual seasonal cycle; give its length as period, or use seasonal = %q", f, None)
}
