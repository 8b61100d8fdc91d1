package models

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/vindima/vindima/estimate"
)

// CommandKind is the kind that runs a user's own program.
const CommandKind = "command"

// A Command is the options of the [CommandKind]. They hold the script itself, so that it is part of the fit's key and travels with the task.
type Command struct {
	Command   []string          `json:"command"`
	Files     map[string]string `json:"files"`     // the content of each, by its path
	Variables []string          `json:"variables"` // their names, which a script may go by
	Data      string            `json:"data"`      // "csv" or "arrow"
	Seconds   float64           `json:"time_limit"`
}

// Validate leaves the checks to the reader of studies, which has the files.
func (Command) Validate() error { return nil }

// Fit is never reached through a [Task], which asks the context for a [Runner].
func (Command) Fit(context.Context, estimate.Problem) (estimate.Result, error) {
	return estimate.Result{}, ErrCommandRefused
}

// Shown returns the options as a trail gives them. Since that may be public, it has the hash of each of a command's files in place of its text.
func (s Spec) Shown() string {
	var c Command
	if s.Kind != CommandKind || json.Unmarshal([]byte(s.Options), &c) != nil {
		return s.Options
	}
	for path, content := range c.Files {
		c.Files[path] = fmt.Sprintf("sha256:%x", sha256.Sum256([]byte(content)))
	}
	options, _ := json.Marshal(c) // which came from JSON
	return string(options)
}

// CommandOverran begins the failure of a command that ran out of time.
const CommandOverran = "the command ran past its time_limit"

// A Runner runs a command on a problem, and returns its result and its error output.
type Runner func(ctx context.Context, c Command, p estimate.Problem) (result estimate.Result, errorOutput string, err error)

type runnerKey struct{}

// AllowCommands returns a context in which tasks of the [CommandKind] are run. In any other they are refused.
func AllowCommands(ctx context.Context, run Runner) context.Context {
	return context.WithValue(ctx, runnerKey{}, run)
}

// CommandsAllowed reports whether the context comes from [AllowCommands].
func CommandsAllowed(ctx context.Context) bool { return ctx.Value(runnerKey{}) != nil }

// The errors of a command that was not run. They say nothing of the fit, so they are no outcome and are never stored.
var (
	ErrCommandRefused = errors.New("a model of the kind command can run anything on this machine; if you trust the study and its scripts, add --allow-commands")
	ErrCannotRun      = errors.New("the command cannot be started")
)

func (c Command) run(ctx context.Context, p estimate.Problem) (Outcome, error) {
	run, allowed := ctx.Value(runnerKey{}).(Runner)
	if !allowed {
		return Outcome{}, ErrCommandRefused
	}
	result, errorOutput, err := run(ctx, c, p)
	if errors.Is(err, ErrCannotRun) {
		return Outcome{}, err
	}
	var outcome Outcome
	if err == nil {
		outcome, err = newOutcomeWith(result, errorOutput)
	}
	if err != nil {
		return Outcome{Failure: err.Error()}, ctx.Err()
	}
	return outcome, nil
}
