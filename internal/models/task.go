package models

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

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
	text := append(append(make([]byte, 0, 512), t.Spec.Kind...), '\n')
	text = append(strconv.AppendInt(text, int64(t.Spec.Version), 10), '\n')
	text = append(append(text, t.Spec.Options...), '\n')
	return sha256.Sum256(append(text, t.Inputs.digest[:]...))
}

// seeded is a task's random numbers. Most fits take none, so it starts at the first.
type seeded struct {
	task   Task
	source *rand.ChaCha8
}

func (s *seeded) Uint64() uint64 {
	if s.source == nil {
		s.source = rand.NewChaCha8(s.task.Key())
	}
	return s.source.Uint64()
}

// Run computes the fit. A model's error or panic is an outcome; the error is for
// a fit that was interrupted or that this program cannot do. shared may be nil.
func (t Task) Run(ctx context.Context, shared *estimate.Shared) (Outcome, error) {
	return t.RunFor(ctx, shared, estimate.ToStore)
}

// RunFor is [Task.Run] with another amount of detail.
func (t Task) RunFor(ctx context.Context, shared *estimate.Shared, detail estimate.Detail) (Outcome, error) {
	model, err := t.Spec.remembered()
	if err != nil {
		return Outcome{}, err
	}
	problem := t.problem(shared)
	problem.Detail = detail
	if command, is := model.(*Command); is {
		return command.run(ctx, problem)
	}
	outcome, err := attempt(ctx, model, problem)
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

func (t Task) problem(shared *estimate.Shared) estimate.Problem {
	return estimate.Problem{
		Variables: t.Inputs.variables, Steps: t.Inputs.steps, Panel: t.Inputs.panel, Rand: rand.New(&seeded{task: t}), Shared: shared, Digest: t.Inputs.digest,
	}
}
