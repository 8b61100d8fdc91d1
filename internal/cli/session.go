package cli

import (
	"context"
	"errors"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/vindima/vindima/internal/study"
	"github.com/vindima/vindima/internal/usage"
	"github.com/vindima/vindima/internal/workspace"
	"github.com/vindima/vindima/transform/expr"
	"github.com/vindima/vindima/vintages"
)

// A session is an open workspace, and its store as it stood when the command began.
type session struct {
	*workspace.Workspace
	snapshot *vintages.Snapshot
}

// inWorkspace turns f into the body of a command that needs a workspace.
func (a *app) inWorkspace(f func(ctx context.Context, s session, args []string) error) func(*cobra.Command, []string) error {
	return func(command *cobra.Command, args []string) error {
		return a.withSession(command.Context(), func(s session) error { return f(command.Context(), s, args) })
	}
}

func (a *app) withSession(ctx context.Context, f func(session) error) (err error) {
	w, err := workspace.Open(ctx, a.dir)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, w.Close()) }()
	snapshot, err := w.Snapshot(ctx)
	if err != nil {
		return err
	}
	return f(session{w, snapshot})
}

// checkSeries reports the first name that is neither stored nor in the catalogue.
func (s session) checkSeries(ctx context.Context, names []string) error {
	known, err := s.Known(ctx, s.snapshot)
	if err != nil {
		return err
	}
	return usage.CheckSeries(names, known)
}

func (s session) parse(ctx context.Context, text string) (*expr.Expr, error) {
	e, err := study.ParseExpr(s.Dialect, text)
	if err == nil {
		err = s.checkSeries(ctx, e.Names())
	}
	// A name such as 1848 or S&P 500 is no expression, but by itself it can only mean its series.
	if err != nil && s.checkSeries(ctx, []string{text}) == nil {
		return study.ParseExpr(s.Dialect, "series("+strconv.Quote(text)+")")
	}
	return e, err
}

// chosen returns the series that were asked for, or else all that are stored, sorted.
func (s session) chosen(ctx context.Context, asked []string) ([]string, error) {
	if len(asked) == 0 {
		return s.snapshot.Names(ctx)
	}
	return slices.Compact(slices.Sorted(slices.Values(asked))), s.checkSeries(ctx, asked)
}

// oneStudy returns the study that is named, or the only one.
func (s session) oneStudy(ctx context.Context, names []string, flag string) (*study.Study, error) {
	studies, err := s.Studies(ctx, s.snapshot, names)
	if err != nil {
		return nil, err
	}
	if len(studies) > 1 {
		return nil, usage.Errorf("%s takes one study; name it, as in vindima audit %s %[1]s FILE", flag, studies[0].Name)
	}
	return studies[0], nil
}
