package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/vindima/vindima/internal/usage"
	"github.com/vindima/vindima/internal/workspace"
	"github.com/vindima/vindima/publish"
	"github.com/vindima/vindima/schedules"
)

// pipeline completes a command that runs the given stages on the studies named.
func (a *app) pipeline(command *cobra.Command, run schedules.Run) *cobra.Command {
	command.Flags().IntVarP(&run.Jobs, "jobs", "j", 0, "compute on `N` cores (default all)")
	if run.Backfill {
		command.Flags().BoolVar(&run.RetryFailed, "retry-failed", false, "compute the stored failures again")
	}
	command.RunE = func(command *cobra.Command, studies []string) error {
		if run.Studies = studies; command.Flags().Changed("jobs") && (run.Jobs < 1 || run.Jobs > mostJobs) {
			return usage.Errorf("--jobs must be from 1 to %d; leave it out to use every core", mostJobs)
		}
		return a.run(command.Context(), run)
	}
	return a.withFormat(command)
}

const mostJobs = 4096

func (a *app) backfillCommand() *cobra.Command {
	return a.pipeline(&cobra.Command{
		Use:   "backfill [STUDY...]",
		Short: "Compute the fits that are not stored yet",
		Long: `Compute the fits that the named studies, or all of them, need and that are not
stored yet. A fit that fails is stored with its reason, and the rest go on.`,
	}, schedules.Run{Backfill: true})
}

func (a *app) publishCommand() *cobra.Command {
	return a.pipeline(&cobra.Command{
		Use:   "publish [STUDY...]",
		Short: "Score the stored fits and write out/STUDY",
	}, schedules.Run{Publish: true})
}

func (a *app) runCommand() *cobra.Command {
	var offline bool
	command := a.pipeline(&cobra.Command{
		Use:     "run [STUDY...] --offline",
		Short:   "Backfill, publish, and print the relative-MSFE table",
		Example: "  vindima run --offline",
		PreRunE: func(command *cobra.Command, args []string) error {
			if offline {
				return nil
			}
			return a.inWorkspace(refuseSources)(command, args)
		},
	}, schedules.Run{Backfill: true, Publish: true})
	command.Flags().BoolVar(&offline, "offline", false, "use only the vintages that are stored")
	return command
}

// refuseSources keeps a run that was expected to fetch from passing off old data as tonight's.
func refuseSources(_ context.Context, s session, _ []string) error {
	if i := slices.IndexFunc(s.Catalogue, func(e workspace.Entry) bool { return e.Source != "" }); i >= 0 {
		return usage.Errorf("%s has a source, but this program cannot fetch; add --offline to run on the stored vintages", s.Catalogue[i].Name)
	}
	return nil
}

func (a *app) run(ctx context.Context, run schedules.Run) error {
	bars := newProgress(a.errOut)
	run.Dir, run.Now, run.Progress = a.dir, a.now, bars.update
	outcomes, err := run.Once(ctx)
	bars.stop()
	if err != nil {
		return err
	}
	var done []schedules.Outcome
	var givenUp []error
	failures := 0
	for _, o := range outcomes {
		if o.Err != nil {
			givenUp = append(givenUp, o.Err)
			continue
		}
		done, failures = append(done, o), failures+len(o.Results.Failures)
		a.remark(o.Study, o.Results)
		if run.Backfill && run.Publish {
			a.notef("%s: %d origins, %d models; computed %d fits, reused %d; published %s", o.Study, o.Origins, o.Models, o.Computed, o.Reused, o.Folder)
		}
	}
	if len(done) == 0 {
		return errors.Join(givenUp...)
	}
	if err := a.printOutcomes(run, done); err != nil {
		return err
	}
	if len(givenUp) > 0 || failures > 0 {
		return errors.Join(append(givenUp, fmt.Errorf("%w: failed fits: %d; studies given up: %d", errPartial, failures, len(givenUp)))...)
	}
	return nil
}

func (a *app) printOutcomes(run schedules.Run, outcomes []schedules.Outcome) error {
	if !run.Publish {
		return a.print(publish.NewTable("study,origins,skipped,models,computed,reused,failed", outcomes, func(o schedules.Outcome) []publish.Cell {
			return []publish.Cell{
				publish.Text(o.Study), publish.Count(o.Origins), publish.Count(len(o.Results.Skipped)), publish.Count(o.Models),
				publish.Count(o.Computed), publish.Count(o.Reused), publish.Count(len(o.Results.Failures)),
			}
		}))
	}
	if !run.Backfill {
		return a.print(publish.NewTable("study,forecasts,failed,folder", outcomes, func(o schedules.Outcome) []publish.Cell {
			return []publish.Cell{
				publish.Text(o.Study), publish.Count(len(o.Results.Forecasts)), publish.Count(len(o.Results.Failures)), publish.Text(o.Folder),
			}
		}))
	}
	var all []publish.Results
	for _, o := range outcomes {
		all = append(all, o.Results)
	}
	if a.format != formatTable {
		return a.print(publish.RelativeTable(all))
	}
	for _, results := range all {
		fmt.Fprintln(a.out)
		if err := results.WriteSummary(a.out); err != nil {
			return err
		}
	}
	return nil
}

// mostRemarks is how many of each sort go to standard error; the published files have them all.
const mostRemarks = 8

// remark names the origins that were skipped or are in doubt, and the fits that failed.
func (a *app) remark(study string, r publish.Results) {
	list := func(n int, file string, line func(i int) string) {
		for i := range min(n, mostRemarks) {
			a.notef("%s: %s", study, line(i))
		}
		if n > mostRemarks {
			a.notef("%s: and %d more, which publishing lists in %s", study, n-mostRemarks, file)
		}
	}
	list(len(r.Skipped), "skipped.csv", func(i int) string {
		return fmt.Sprintf("skipped origin %s: %s", r.Skipped[i].Origin, r.Skipped[i].Reason)
	})
	list(len(r.Warnings), "warnings.csv", func(i int) string {
		return fmt.Sprintf("warning: at origin %s, %s", r.Warnings[i].Origin, r.Warnings[i].Reason)
	})
	list(len(r.Failures), "failures.csv", func(i int) string {
		return fmt.Sprintf("%s failed at %s: %s", r.Failures[i].Model, r.Failures[i].Origin, r.Failures[i].Reason)
	})
}
