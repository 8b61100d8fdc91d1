// Package cli is the command line.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"os/signal"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/vindima/vindima/internal/build"
	runner "github.com/vindima/vindima/internal/command"
	"github.com/vindima/vindima/internal/models"
	"github.com/vindima/vindima/internal/queue"
	"github.com/vindima/vindima/internal/usage"
	"github.com/vindima/vindima/internal/workspace"
	"github.com/vindima/vindima/publish"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/vintages"
)

// The exit codes.
const (
	exitDone = iota
	exitFailed
	exitUsage
	exitPartial
)

// errPartial marks a command that did some of its work and stored that.
var errPartial = errors.New("done in part")

// An app is what the commands share.
type app struct {
	dir    string
	format format
	now    func() time.Time
	out    io.Writer
	errOut io.Writer
	log    *slog.Logger // nil for plain notes
}

// Main runs a command line on the given clock, and returns its exit code.
func Main(args []string, now func() time.Time) int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop) // a second signal ends the process at once

	a := &app{format: formatTable, now: now, out: os.Stdout, errOut: os.Stderr}
	root, started := a.root(), false
	root.PersistentPreRun = func(c *cobra.Command, _ []string) {
		started = true
		if allowed, _ := c.Flags().GetBool("allow-commands"); allowed { // which a command may word its own way
			c.SetContext(models.AllowCommands(c.Context(), runner.Run))
		}
	}
	root.SetArgs(args)
	command, err := root.ExecuteContextC(ctx)
	switch {
	case err == nil:
		return exitDone
	case !started:
		fmt.Fprintf(a.errOut, "vindima: %s\nSee `%s --help`.\n", queue.Redact(strings.TrimSpace(err.Error())), command.CommandPath())
		return exitUsage
	case ctx.Err() != nil:
		a.notef("vindima: interrupted; what was finished is kept, so run it again to go on")
		return exitFailed
	}
	a.tell(slog.LevelError, "vindima: ", queue.Redact(workspace.Explain(a.dir, err).Error()))
	switch {
	case errors.Is(err, errPartial) || errors.Is(err, errAttention):
		return exitPartial
	case usage.Is(err) || errors.Is(err, models.ErrCommandRefused):
		return exitUsage
	}
	return exitFailed
}

func (a *app) root() *cobra.Command {
	root := &cobra.Command{
		Use:   "vindima",
		Short: "Real-time vintages and forecast evaluation for Brazilian macroeconomics",
		Long: `Vindima keeps every dated release (vintage) of economic series, re-estimates
forecasting models on exactly what was known on each date, and publishes the
forecast-error tables. To see it work, run "vindima demo".`,
		SilenceErrors: true, SilenceUsage: true,
		Version: build.This().Version,
	}
	root.SetUsageTemplate(root.UsageTemplate() + `
Exit codes: 0 done, 1 failed, 2 wrong usage or configuration, 3 done in part.
`)
	root.SetOut(a.out)
	root.SetErr(a.errOut)
	root.PersistentFlags().StringVarP(&a.dir, "directory", "C", ".", "use the workspace in `DIR`")
	root.PersistentFlags().Func("log-format", "write notes and errors as log records in `FORMAT`, text or json", a.setLogFormat)
	root.PersistentFlags().Bool("allow-commands", false, "let models of the kind command run their programs")
	cobra.EnableCommandSorting = false
	root.AddCommand(a.demoCommand(), a.initCommand(), a.fetchCommand(), a.importCommand(), a.seriesCommand(), a.showCommand(), a.revisionsCommand(), a.adjustCommand(), a.testCommand(),
		a.fitCommand(), a.backfillCommand(), a.publishCommand(), a.runCommand(), a.serveCommand(), a.workerCommand(), a.statusCommand(), a.runsCommand(),
		a.auditCommand(), a.explainCommand(),
		a.exportCommand(), a.backupCommand(), a.logCommand(), a.acceptCommand(), a.retractCommand())
	root.AddCommand(a.versionCommand())
	a.addCompletions(root)
	root.AddCommand(a.completionCommand())
	return root
}

func (a *app) setLogFormat(format string) error {
	switch format {
	case "text":
		a.log = slog.New(slog.NewTextHandler(a.errOut, nil))
	case "json":
		a.log = slog.New(slog.NewJSONHandler(a.errOut, nil))
	default:
		return errors.New("write text or json")
	}
	return nil
}

// notef writes one line for the user to standard error.
func (a *app) notef(format string, args ...any) {
	text := publish.Printable(fmt.Sprintf(format, args...))
	if warning, is := strings.CutPrefix(text, "warning: "); is {
		a.tell(slog.LevelWarn, "warning: ", warning)
	} else {
		a.tell(slog.LevelInfo, "", text)
	}
}

// tell writes text to standard error: as one log record, or else as lines that each have the prefix.
func (a *app) tell(level slog.Level, prefix, text string) {
	if a.log != nil {
		a.log.Log(context.Background(), level, text)
		return
	}
	for line := range strings.SplitSeq(text, "\n") {
		fmt.Fprintln(a.errOut, publish.Printable(prefix+line))
	}
}

func (a *app) today() series.Date { return series.DateOf(a.now()) }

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

// arguments checks the number of arguments; most is negative for any number.
func arguments(least, most int) cobra.PositionalArgs {
	return func(command *cobra.Command, args []string) error {
		if len(args) < least || most >= 0 && len(args) > most {
			return fmt.Errorf("wrong number of arguments; write vindima %s, with quotes round any that holds a space", command.Use)
		}
		return nil
	}
}
