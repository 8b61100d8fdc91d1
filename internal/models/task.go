package models

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math"
	"slices"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/series"
)

// A Key identifies a fit by all that it depends on, and seeds its random numbers.
type Key [sha256.Size]byte

// Inputs are a model's variables, the steps asked for and its panel. The models of a grid share them.
type Inputs struct {
	variables []series.Series
	steps     []int
	panel     []series.Series
	digest    [sha256.Size]byte
}

// NewInputs hashes them once, for any number of tasks.
func NewInputs(variables []series.Series, steps []int, panel ...series.Series) *Inputs {
	var data []byte
	for i, v := range variables {
		digest := v.Digest()
		data = binary.LittleEndian.AppendUint32(append(data, digest[:]...), uint32(steps[i]))
	}
	for _, member := range panel {
		digest := member.Digest()
		data = binary.LittleEndian.AppendUint32(append(data, digest[:]...), math.MaxUint32) // which no variable's steps are
	}
	return &Inputs{variables, steps, panel, sha256.Sum256(data)}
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

// Run computes the fit. A model's error or panic is an outcome; the error is for
// a fit that was interrupted or that this program cannot do. shared may be nil.
func (t Task) Run(ctx context.Context, shared *estimate.Shared) (Outcome, error) {
	model, err := t.Spec.model()
	if err != nil {
		return Outcome{}, err
	}
	if command, is := model.(*Command); is {
		return command.run(ctx, t.problem(shared))
	}
	outcome, err := attempt(ctx, model, t.problem(shared))
	if err != nil {
		return Outcome{Failure: err.Error()}, ctx.Err()
	}
	return outcome, nil
}

// Panicked begins the failure of a model that panicked.
const Panicked = "the model panicked"

func attempt(ctx context.Context, model estimate.Model, p estimate.Problem) (outcome Outcome, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf(Panicked+": %v; this is a bug in vindima", cause)
		}
	}()
	result, err := model.Fit(ctx, p)
	if err != nil {
		return outcome, err
	}
	if !slices.Equal(result.Forecast.Steps, p.Steps) {
		panic("the forecast does not have the steps asked for")
	}
	return newOutcome(result)
}
