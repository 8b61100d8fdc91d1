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
	"github.com/vindima/vindima/series"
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
	queue  string       // the URL that the environment gave
}

// Main runs a command line on the given clock, and returns its exit code.
func Main(args []string, now func() time.Time) int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop) // a second signal ends the process at once

	a := &app{format: formatTable, now: now, out: os.Stdout, errOut: os.Stderr, queue: os.Getenv(queueVariable)}
	_ = os.Unsetenv(queueVariable) // so that no model's command inherits the password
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
	root.AddCommand(
		a.demoCommand(), a.initCommand(), a.fetchCommand(), a.importCommand(),
		a.seriesCommand(), a.showCommand(), a.revisionsCommand(), a.adjustCommand(), a.testCommand(),
		a.fitCommand(), a.backfillCommand(), a.publishCommand(), a.runCommand(),
		a.serveCommand(), a.workerCommand(), a.statusCommand(), a.runsCommand(),
		a.auditCommand(), a.explainCommand(),
		a.exportCommand(), a.backupCommand(), a.logCommand(), a.acceptCommand(), a.retractCommand(), a.versionCommand(),
	)
	a.addCompletions(root)
	root.AddCommand(a.completionCommand())
	refuseUnknownTopics(root)
	return root
}

// refuseUnknownTopics mends cobra's command help, which answers one with exit code 0.
func refuseUnknownTopics(root *cobra.Command) {
	root.InitDefaultHelpCmd()
	help, _, _ := root.Find([]string{"help"}) // which was just added
	help.Args = func(_ *cobra.Command, topic []string) error {
		_, _, err := root.Find(topic)
		return err
	}
}

func (a *app) today() series.Date { return series.DateOf(a.now()) }
