// Package estimate is what every model family has in common. A model gets values
// and returns forecasts. It has no store, clock, network or file in reach, so it
// has no way to look ahead.
package estimate

import (
	"context"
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
	// Fit needs valid options. It must depend on nothing but them and the problem, and change neither.
	Fit(ctx context.Context, p Problem) (Result, error)
}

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
	// Digest stands for the Variables, Steps and Panel in a key of [Share]. It is zero if unknown.
	Digest [32]byte
	// Detail is how much of the result is wanted now.
	Detail Detail
}

// A Detail is how much of a [Result] is wanted. A model may always give more.
type Detail int

// The amounts of detail.
const (
	// InFull is all of it.
	InFull Detail = iota
	// ToDraw does without the paths that are [Path.Aside].
	ToDraw
	// ToStore lets a model that is cheap to fit again leave out its parameters, paths and tables.
	ToStore
)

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
	// Brief says that it left out what [ToStore] allows. Its forecast and warnings must not depend on that.
	Brief bool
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
	var out strings.Builder
	for {
		before, rest, _ := strings.Cut(text, "{")
		digits, after, closed := strings.Cut(rest, "}")
		if !closed {
			return out.String() + text
		}
		out.WriteString(before)
		if i, err := strconv.Atoi(digits); err == nil && i >= 0 && i < len(names) && strconv.Itoa(i) == digits {
			out.WriteString(names[i])
			text = after
		} else {
			out.WriteByte('{')
			text = rest
		}
	}
}

// ClosedForm is the [Result.Stop] of an estimator that does not iterate.
const ClosedForm = "closed form"
