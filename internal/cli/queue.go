package cli

import (
	"cmp"
	"log/slog"
	"runtime"

	"github.com/spf13/cobra"

	"github.com/vindima/vindima/internal/queue"
	"github.com/vindima/vindima/internal/usage"
)

const queueVariable = "VINDIMA_QUEUE"

// defineQueue gives the flag no default, which the help would print.
func defineQueue(command *cobra.Command, url *string) {
	command.Flags().StringVar(url, "queue", "", "hand the fits to workers through the PostgreSQL database at `URL`, or off (default $"+queueVariable+")")
}

// settleQueue leaves a sound URL, or "" for no queue.
func (a *app) settleQueue(command *cobra.Command, url *string) error {
	flag := command.Flags().Lookup("queue")
	if flag == nil {
		return nil
	}
	*url = cmp.Or(*url, a.queue)
	if *url == "off" || *url == "" && !flag.Changed {
		*url = ""
		return nil
	}
	_, err := queue.ParseAddress(*url)
	return err
}

func (a *app) workerCommand() *cobra.Command {
	var url string
	var worker queue.Worker
	command := &cobra.Command{
		Use:   "worker",
		Short: "Compute fits for other machines",
		Long: `Compute the fits that backfill, run or serve hand to a queue with --queue. A worker needs
no workspace and no shared disk, and takes only the models of which it has the same version.
For models of the kind command, both it and the run that hands them out need --allow-commands.
It runs until SIGTERM or Ctrl-C, and then gives its unfinished fits back.`,
		Example: "  export " + queueVariable + "=postgres://vindima@HOST/vindima\n  vindima worker --jobs 8",
		Args:    arguments(0, 0),
		RunE: func(command *cobra.Command, _ []string) (err error) {
			if err := cmp.Or(checkJobs(command, worker.Jobs), a.settleQueue(command, &url)); err != nil {
				return err
			}
			if url == "" {
				return usage.Errorf("a worker needs a queue; give --queue URL, or set %s", queueVariable)
			}
			if worker.Address, err = queue.ParseAddress(url); err != nil {
				return err
			}
			worker.Jobs, worker.Log = cmp.Or(worker.Jobs, runtime.GOMAXPROCS(0)), cmp.Or(a.log, slog.New(slog.NewTextHandler(a.errOut, nil)))
			if err = worker.Run(command.Context()); err == nil {
				worker.Log.Info("stopped")
			}
			return err
		},
	}
	command.Flags().StringVar(&url, "queue", "", "take fits from the PostgreSQL database at `URL` (default $"+queueVariable+")")
	command.Flags().BoolVar(&worker.AllowCommands, "allow-commands", false, "take models of the kind command too, and so run any program that the queue names")
	defineJobs(command, &worker.Jobs)
	return command
}
