package models

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/series"
)

// A Key identifies a fit by all that it depends on, and seeds its random numbers.
type Key [sha256.Size]byte

// Inputs are a model's variables and the steps asked for. The models of a grid share them.
type Inputs struct {
	variables []series.Series
	steps     []int
	digest    [sha256.Size]byte
}

// NewInputs hashes the variables and steps once, for any number of tasks.
func NewInputs(variables []series.Series, steps []int) *Inputs {
	var data []byte
	for i, v := range variables {
		digest := v.Digest()
		data = binary.LittleEndian.AppendUint32(append(data, digest[:]...), uint32(steps[i]))
	}
	return &Inputs{variables, steps, sha256.Sum256(data)}
}

// A Task is one fit to compute. It has no name, origin or workspace.
type Task struct {
	Spec   Spec
	Inputs *Inputs
}

// Key returns the task's key.
func (t Task) Key() Key {
	return sha256.Sum256(fmt.Appendf(nil, "%s\n%d\n%s\n%s", t.Spec.Kind, t.Spec.Version, t.Spec.Options, t.Inputs.digest[:]))
}

// An Outcome is a fit as it is stored: a failure, or a forecast and its details.
type Outcome struct {
	Failure  string
	Forecast []byte // an [estimate.Forecast]
	Details  string // [Details] as JSON
}

// Details are all of a fit but its forecast. A number that is not finite is nil.
type Details struct {
	LogLik     *float64    `json:"loglik"`
	Converged  bool        `json:"converged"`
	Stop       string      `json:"stop"`
	Parameters []Parameter `json:"parameters"`
}

// A Parameter is one named estimate.
type Parameter struct {
	Name     string   `json:"name"`
	Value    *float64 `json:"value"`
	StdError *float64 `json:"std_error"`
}

// Run computes the fit. A model's error or panic is an outcome; the error is for
// a fit that was interrupted or that this program cannot do. shared may be nil.
func (t Task) Run(ctx context.Context, shared *estimate.Shared) (Outcome, error) {
	model, err := t.Spec.model()
	if err != nil {
		return Outcome{}, err
	}
	outcome, err := attempt(ctx, model, estimate.Problem{
		Variables: t.Inputs.variables, Steps: t.Inputs.steps, Rand: rand.New(rand.NewChaCha8(t.Key())), Shared: shared,
	})
	if err != nil {
		return Outcome{Failure: err.Error()}, ctx.Err()
	}
	return outcome, nil
}

func attempt(ctx context.Context, model estimate.Model, p estimate.Problem) (outcome Outcome, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the model panicked: %v; this is a bug in vindima", cause)
		}
	}()
	result, err := model.Fit(ctx, p)
	if err != nil {
		return outcome, err
	}
	if !slices.Equal(result.Forecast.Steps, p.Steps) {
		panic("the forecast does not have the steps asked for")
	}
	if outcome.Forecast, err = result.Forecast.MarshalBinary(); err != nil {
		return outcome, err
	}
	details := Details{finite(result.LogLik), result.Converged, result.Stop, make([]Parameter, len(result.Parameters))}
	for i, parameter := range result.Parameters {
		details.Parameters[i] = Parameter{parameter.Name, finite(parameter.Value), finite(parameter.StdError)}
	}
	data, err := json.Marshal(details)
	outcome.Details = string(data)
	return outcome, err
}

func finite(v float64) *float64 {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return nil
	}
	return &v
}
