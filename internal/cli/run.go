package cli

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"strings"

	"github.com/spf13/cobra"

	"github.com/vindima/vindima/internal/journal"
	"github.com/vindima/vindima/publish"
	"github.com/vindima/vindima/schedules"
)

// pipeline completes a command that runs the given stages on the studies named.
func (a *app) pipeline(command *cobra.Command, run schedules.Run) *cobra.Command {
	defineJobs(command, &run.Jobs)
	if run.Backfill {
		command.Flags().BoolVar(&run.RetryFailed, "retry-failed", false, "compute the stored failures again")
		defineQueue(command, &run.Queue)
	}
	var offline bool
	if run.Fetch {
		command.Flags().BoolVar(&offline, "offline", false, "use only the vintages that are stored")
	}
	command.RunE = func(command *cobra.Command, studies []string) error {
		run.Fetch, run.Studies = run.Fetch && !offline, studies
		if err := errors.Join(checkJobs(command, run.Jobs), a.settleQueue(command, &run.Queue)); err != nil {
			return err
		}
		return a.run(command.Context(), run)
	}
	return a.withFormat(command)
}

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
		Long: `Score the stored fits of the named studies, or of all, and replace out/STUDY as a whole:
the CSV files, the tables for papers, and the report index.html. Run backfill first.`,
	}, schedules.Run{Publish: true})
}

func (a *app) runCommand() *cobra.Command {
	return a.pipeline(&cobra.Command{
		Use:   "run [STUDY...]",
		Short: "Fetch, backfill, publish, and print the relative-MSFE table",
		Long: `Fetch every series that has a source, then backfill and publish the named studies, or
all of them. If a series fails, the studies run on what is stored, and the exit code is 3.
The run ends with a digest, and backs up and notifies as vindima.toml says.`,
		Example: "  vindima run\n  vindima run --offline",
	}, schedules.Run{Fetch: true, Backfill: true, Publish: true})
}

func (a *app) run(ctx context.Context, run schedules.Run) error {
	bars := newProgress(a.errOut)
	var fetched []schedules.Fetched
	var report *schedules.Report
	run.Dir, run.Now, run.Log, run.Progress, run.FetchProgress = a.dir, a.now, a.log, bars.fitting, bars.fetching
	run.QueueLog = a.notesAbove(bars)
	run.Fetched, run.Reported = func(outcomes []schedules.Fetched) { fetched = outcomes }, func(r *schedules.Report) { report = r }
	outcomes, err := run.Once(ctx)
	bars.stop()
	trouble := a.remarkOnFetch(fetched)
	if len(fetched) > 0 && err == nil {
		err = a.withSession(ctx, func(s session) error { return a.remindOfAsides(ctx, s.Store) })
	}
	switch {
	case err != nil && report != nil && len(report.Mishaps) > 0:
		return fmt.Errorf("%w\n%s", err, strings.Join(report.Mishaps, "\n"))
	case err != nil:
		return err
	case !run.Backfill && !run.Publish:
		err = a.printFetched(fetched)
	default:
		err = a.reportStudies(run, outcomes)
	}
	if report.Whole {
		a.tell(slog.LevelInfo, "", report.Digest())
	}
	if err != nil && !errors.Is(err, errPartial) {
		return err
	}
	if trouble == nil && err == nil && report.Result == journal.Partial {
		return fmt.Errorf("%w: %s", errPartial, strings.Join(report.Mishaps, "; "))
	}
	return errors.Join(trouble, err)
}

func (a *app) reportStudies(run schedules.Run, outcomes []schedules.Outcome) error {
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
	list(len(r.Doubts), "doubts.csv", func(i int) string {
		return fmt.Sprintf("warning: %s at %s: %s", r.Doubts[i].Model, r.Doubts[i].Origin, r.Doubts[i].Reason)
	})
	list(len(r.Failures), "failures.csv", func(i int) string {
		return fmt.Sprintf("%s failed at %s: %s", r.Failures[i].Model, r.Failures[i].Origin, r.Failures[i].Reason)
	})
}
