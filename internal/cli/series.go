package cli

import (
	"context"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/vindima/vindima/internal/workspace"
	"github.com/vindima/vindima/publish"
)

func (a *app) seriesCommand() *cobra.Command {
	var text string
	command := a.withFormat(&cobra.Command{
		Use:     "series",
		Short:   "List the stored series, or search the catalogues",
		Example: "  vindima series\n  vindima series --search 'vendas varejo'",
		Args:    arguments(0, 0),
		RunE: func(command *cobra.Command, args []string) error {
			if command.Flags().Changed("search") {
				return a.search(command.Context(), text)
			}
			return a.inWorkspace(a.listSeries)(command, args)
		},
	})
	command.Flags().StringVar(&text, "search", "", "find the series, built in or yours, that have every word of `TEXT`")
	return command
}

func (a *app) listSeries(ctx context.Context, s session, _ []string) error {
	names, err := s.Known(ctx, s.snapshot)
	if err != nil {
		return err
	}
	var rows [][]publish.Cell
	var absent []string
	for _, name := range names {
		all, err := s.snapshot.Vintages(ctx, name)
		if err != nil {
			return err
		}
		if len(all) == 0 {
			absent = append(absent, name)
			continue
		}
		newest := all[len(all)-1]
		rows = append(rows, []publish.Cell{
			publish.Text(name), publish.Text(newest.First.Frequency().String()), publish.Text(newest.First.String()), publish.Text(newest.Last.String()),
			publish.Count(len(all)), publish.Text(all[0].Day.String()), publish.Text(newest.Day.String()), publish.Text(s.Catalogue.Find(name).Title),
		})
	}
	if len(absent) > 0 {
		a.notef("In series.csv but not stored: %s.", strings.Join(absent, ", "))
	}
	if err := a.remindOfAsides(ctx, s.Store); err != nil {
		return err
	}
	return a.print(publish.TableOf("series,frequency,first_period,last_period,vintages,first_vintage,last_vintage,title", rows))
}

// search needs no workspace. In one, its own rows come first and stand in for built-in ones of the same name.
func (a *app) search(ctx context.Context, text string) error {
	var all workspace.Catalogue
	if workspace.Exists(a.dir) {
		err := a.withSession(ctx, func(s session) error {
			stored, err := s.snapshot.Names(ctx)
			all = slices.Clone(s.Catalogue)
			for _, name := range stored {
				if s.Catalogue.Find(name).Name == "" {
					all = append(all, workspace.Entry{Name: name})
				}
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	found, builtIn := all.Search(text), 0
	for _, entry := range workspace.BuiltIn().Search(text) {
		if found.Find(entry.Name).Name == "" {
			found, builtIn = append(found, entry), builtIn+1
		}
	}
	if len(found) == 0 {
		a.notef("No series has every word of %q. Any code of a service can be a source; see docs/sources.md.", text)
	} else if builtIn > 0 {
		a.notef("`vindima init --series NAME` copies a built-in series, or a panel, to series.csv.")
	}
	return a.print(found.Table())
}
