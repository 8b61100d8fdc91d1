package cli

import (
	"context"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/vindima/vindima/internal/fetch"
	"github.com/vindima/vindima/internal/usage"
	"github.com/vindima/vindima/publish"
	"github.com/vindima/vindima/schedules"
	"github.com/vindima/vindima/series"
)

func (a *app) fetchCommand() *cobra.Command {
	var check bool
	command := a.withFormat(&cobra.Command{
		Use:   "fetch [SERIES...]",
		Short: "Store today's vintages from BCB, IBGE, Ipeadata and the OECD",
		Long: `Store today's vintage of the named series, or of all that have a source in series.csv.

A series that fails stores nothing, the others go on, and the exit code is 3. So it is
for a reply that loses much of a history or changes its frequency, which is kept
aside for "vindima accept".

The sources were tested on recorded replies, not against the live services. --check
asks each service, fallbacks too, shows what it gives, and stores nothing.`,
		Example: "  vindima fetch --check\n  vindima fetch ipca gdp_sa",
		RunE: func(command *cobra.Command, names []string) error {
			if check {
				return a.inWorkspace(a.checkSources)(command, names)
			}
			return a.run(command.Context(), schedules.Run{Fetch: true, Series: names})
		},
	})
	command.Flags().BoolVar(&check, "check", false, "show what each service gives, and store nothing")
	return command
}

func (a *app) checkSources(ctx context.Context, s session, names []string) error {
	bars := newProgress(a.errOut)
	probes, err := fetch.Stage{Workspace: s.Workspace, Now: a.now, Progress: bars.fetching}.Check(ctx, names)
	if bars.stop(); err != nil {
		return err
	}
	return a.printProbes(probes)
}

// remarkOnFetch tells the warnings and the failures, and returns an error if a series is not in today's view.
func (a *app) remarkOnFetch(outcomes []fetch.Outcome) error {
	count := map[fetch.Status]int{}
	for _, o := range outcomes {
		for _, warning := range o.Warnings {
			a.notef("warning: %s: %s", o.Series, warning)
		}
		if o.Stale {
			a.notef("%s is stale: %s still ends at %s. It may have been discontinued, or given a new code.", o.Series, o.Source, o.Newest.Series.Last())
		}
		if count[o.Status]++; o.Status == fetch.Failed {
			a.notef("%s (%s) failed, and nothing was stored for it: %v. Check its source, or fetch it again later today.", o.Series, o.Source, o.Err)
		}
	}
	if count[fetch.Failed]+count[fetch.Aside] == 0 {
		return nil
	}
	return fmt.Errorf("%w: of %d series, %d failed and %d were kept aside", errPartial, len(outcomes), count[fetch.Failed], count[fetch.Aside])
}

func (a *app) printFetched(outcomes []fetch.Outcome) error {
	if len(outcomes) == 0 {
		return usage.Errorf("no series in series.csv has a source; find some with `vindima series --search TEXT`, and add them with `vindima init --series NAME`")
	}
	return a.print(publish.NewTable("series,status,service,entry,vintage,last_period,added,changed,withdrawn", outcomes, func(o fetch.Outcome) []publish.Cell {
		row := []publish.Cell{publish.Text(o.Series), publish.Text(string(o.Status))}
		if o.Status == fetch.Failed {
			return append(row, make([]publish.Cell, 7)...)
		}
		changes := series.Compare(o.Before, o.Newest.Series)
		return append(row, publish.Text(o.Service), entryCell(o.Entry), publish.Text(o.Newest.Vintage.String()), publish.Text(o.Newest.Series.Last().String()),
			publish.Count(len(changes.Added)), publish.Count(len(changes.Changed)), publish.Count(len(changes.Withdrawn)))
	}))
}

func (a *app) printProbes(all [][]fetch.Probe) error {
	var rows [][]publish.Cell
	unserved := 0
	for _, probes := range all {
		if !slices.ContainsFunc(probes, func(p fetch.Probe) bool { return p.Err == nil }) {
			unserved++
		}
		for _, p := range probes {
			status, found := "ok", make([]publish.Cell, 3)
			if p.Err != nil {
				status = "failed"
				a.notef("%s (%s): %v", p.Series, p.Source, p.Err)
			} else {
				found = []publish.Cell{publish.Text(p.Values.Frequency().String()), publish.Text(p.Values.Last().String()), publish.Number(p.Values.Value(p.Values.Len() - 1))}
			}
			if p.Doubt != "" {
				status = "doubt"
				a.notef("warning: %s at %s: %s", p.Series, p.Service, p.Doubt)
			}
			rows = append(rows, slices.Concat(
				[]publish.Cell{publish.Text(p.Series), publish.Text(p.Source), publish.Text(p.Service), publish.Text(status)}, found, []publish.Cell{publish.Text(p.Title)}))
		}
	}
	if err := a.print(publish.TableOf("series,source,service,status,frequency,last_period,last_value,title", rows)); err != nil || unserved == 0 {
		return err
	}
	return fmt.Errorf("%w: no service gives %d of the %d series", errPartial, unserved, len(all))
}
