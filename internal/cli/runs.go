package cli

import (
	"context"
	"encoding/json"
	"fmt"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/vindima/vindima/internal/journal"
	"github.com/vindima/vindima/internal/usage"
	"github.com/vindima/vindima/publish"
)

func (a *app) runsCommand() *cobra.Command {
	var most int
	command := a.withFormat(&cobra.Command{
		Use:   "runs [RUN]",
		Short: "List the recorded runs, or give the digest of one",
		Long:  `List the recorded runs, newest first. With a run's number, give its digest and stages or, as JSON, its whole record.`,
		Args:  arguments(0, 1),
		RunE: a.inWorkspace(func(ctx context.Context, s session, args []string) error {
			var reports []*journal.Report
			for r, err := range journal.Reports(ctx, s.Store) {
				switch {
				case err != nil:
					return err
				case len(args) == 0 && len(reports) >= most:
					return a.print(runsTable(reports))
				case len(args) == 0:
					reports = append(reports, r)
				case args[0] == strconv.FormatInt(r.ID, 10):
					return a.printRun(r)
				}
			}
			if len(args) > 0 {
				return usage.Errorf("there is no run %q; `vindima runs` lists them", args[0])
			}
			return a.print(runsTable(reports))
		}),
	})
	command.Flags().IntVar(&most, "last", 20, "list `N` runs")
	return command
}

func runsTable(reports []*journal.Report) publish.Table {
	const columns = "run,started,cause,result,seconds,new_periods,revisions,failed_series,computed,failed_fits,missed_slots"
	return publish.NewTable(columns, reports, func(r *journal.Report) []publish.Cell {
		var added, revised, failed, computed, failures int
		for _, s := range r.Series {
			if added, revised = added+s.Added, revised+s.Revised; s.Error != "" {
				failed++
			}
		}
		for _, s := range r.Studies {
			computed, failures = computed+s.Computed, failures+s.Failures
		}
		var seconds publish.Cell
		if !r.Ended.IsZero() {
			seconds = publish.Number(r.Ended.Sub(r.Started).Round(time.Millisecond).Seconds())
		}
		return []publish.Cell{
			publish.Count(r.ID), publish.Text(r.Started.Format(time.RFC3339)), publish.Text(r.Cause), publish.Text(r.Result), seconds,
			publish.Count(added), publish.Count(revised), publish.Count(failed), publish.Count(computed), publish.Count(failures), publish.Count(r.Missed),
		}
	})
}

func (a *app) printRun(r *journal.Report) error {
	if a.format == formatJSON {
		return json.NewEncoder(a.out).Encode(r)
	}
	if a.format == formatTable {
		fmt.Fprintf(a.out, "%s\n\n", r.Digest())
	}
	return a.print(publish.NewTable("stage,study,seconds", r.Stages, func(s journal.Stage) []publish.Cell {
		return []publish.Cell{publish.Text(s.Name), publish.Text(s.Study), publish.Number(s.Seconds)}
	}))
}
