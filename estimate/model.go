// Package estimate is what every model family has in common. A model gets values
// and returns forecasts. It has no store, clock, network or file in reach, so it
// has no way to look ahead.
package estimate

import (
	"context"
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"

	"github.com/vindima/vindima/series"
)

// A Model is a family's options. Its fields are exported to JSON under the keys
// of a study file, which is how it is hashed and sent to another machine.
type Model interface {
	// Validate reports an option that no data could make right, as an [OptionError].
	Validate() error
	// Fit must depend on nothing but the options and the problem.
	Fit(ctx context.Context, p Problem) (Result, error)
}

// An OptionError reports a bad option.
type OptionError struct{ Key, Reason string }

func (e *OptionError) Error() string { return e.Key + " " + e.Reason }

// A Problem is what a model is given at one origin.
type Problem struct {
	// Variables may differ in frequency, start and end, and may have gaps.
	Variables []series.Series
	// Steps says how many periods past its own last each variable is to be forecast.
	Steps []int
	// Panel holds the series that only inform the model, each under its own transform, and with
	// daily ones as monthly means. One that has no values at the origin is empty. In names, the
	// i-th is [Variable](len(Variables) + i).
	Panel []series.Series
	// Rand is the only source of randomness that a model may use.
	Rand *rand.Rand
	// Shared holds work that other models at this origin may have done. It may be nil.
	Shared *Shared
}

// A Result is a fitted model.
type Result struct {
	Forecast   Forecast
	LogLik     float64 // not finite if the model has none
	Converged  bool
	Stop       string // why the estimator stopped
	Parameters []Parameter

	Paths  []Path
	Tables []Table
	// Warnings are reasons to doubt the fit, such as poor mixing. The report flags them.
	Warnings []string
	// LeftOut are the series of the panel that had values and were not used.
	LeftOut []Omission
}

// An Omission is a series that a model went without.
type Omission struct {
	Variable int // as in [Variable]
	Reason   string
}

// A Parameter is one named estimate.
type Parameter struct {
	Name     string
	Value    float64
	StdError float64 // NaN if unknown
	// Robust is a standard error that does not rest on normal errors, or 0 if there is none.
	Robust float64
}

// Variable stands for the name of the i-th variable in a parameter's name or an
// error. Models are not told names, so that a fit serves every study with the same values.
func Variable(i int) string { return "{" + strconv.Itoa(i) + "}" }

// Label puts the variables' names in place of each [Variable] in the text.
func Label(text string, names []string) string {
	pairs := make([]string, 0, 2*len(names))
	for i, name := range names {
		pairs = append(pairs, Variable(i), name)
	}
	return strings.NewReplacer(pairs...).Replace(text)
}

// EachAlone fits one variable at a time, and joins the results, whose forecasts
// must be normal, as if the variables were independent.
func EachAlone(ctx context.Context, p Problem, fit func(variable int) (Result, error)) (Result, error) {
	all := Result{Forecast: Forecast{Steps: p.Steps}, Converged: true}
	_, size := all.Forecast.Span(len(p.Steps) - 1)
	for i := range p.Variables {
		if err := ctx.Err(); err != nil {
			return Result{}, err
		}
		one, err := fit(i)
		if err != nil {
			return Result{}, err
		}
		for _, shock := range one.Forecast.Shocks {
			wide := make([]float64, size)
			copy(wide[len(all.Forecast.Mean):], shock)
			all.Forecast.Shocks = append(all.Forecast.Shocks, wide)
		}
		all.Forecast.Mean = append(all.Forecast.Mean, one.Forecast.Mean...)
		all.Parameters = append(all.Parameters, one.Parameters...)
		all.Paths, all.Tables, all.Warnings = append(all.Paths, one.Paths...), append(all.Tables, one.Tables...), append(all.Warnings, one.Warnings...)
		all.LogLik += one.LogLik
		if all.Converged {
			all.Converged, all.Stop = one.Converged, one.Stop
		}
	}
	return all, nil
}

// ClosedForm is the [Result.Stop] of an estimator that does not iterate.
const ClosedForm = "closed form"

// TooShort is the error for a sample of fewer periods than a model needs.
func TooShort(s Sample, needed int) error {
	return fmt.Errorf("the sample is too short: %s to %s has %d periods and the model needs %d; use fewer lags, an earlier start, a longer window or later origins",
		s.First, s.Last, s.Len(), needed)
}
