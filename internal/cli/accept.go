package cli

import (
	"context"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/vindima/vindima/internal/usage"
	"github.com/vindima/vindima/publish"
	"github.com/vindima/vindima/vintages"
)

func (a *app) acceptCommand() *cobra.Command {
	var entries []int64
	command := a.withFormat(&cobra.Command{
		Use:   "accept [SERIES...]",
		Short: "List the replies that are kept aside, or let them count",
		Long: `A fetched reply that loses a large part of a history, or changes its frequency, is kept
aside: it is stored, and is in no view. With no argument, list such replies.

With a series, let them count, each from the day on which it was fetched. That leaves
out any that a sound reply has overtaken since; --entry accepts those too.
To dismiss one, give its entry to "vindima retract".`,
		RunE: a.inWorkspace(func(ctx context.Context, s session, names []string) error {
			pending, err := s.Store.Pending(ctx)
			if err != nil {
				return err
			}
			if len(names)+len(entries) == 0 {
				return a.print(publish.NewTable("entry,series,vintage,overtaken,reason", pending, func(p vintages.Pending) []publish.Cell {
					return []publish.Cell{
						publish.Count(p.Entry), publish.Text(p.Name), publish.Text(p.Vintage.String()), publish.Text(strconv.FormatBool(p.Overtaken)), publish.Text(p.Note),
					}
				}))
			}
			for _, name := range names {
				before := len(entries)
				for _, p := range pending {
					if p.Name == name && !p.Overtaken {
						entries = append(entries, p.Entry)
					}
				}
				if len(entries) == before {
					return usage.Errorf("no reply of %q awaits acceptance; `vindima accept` lists what is kept aside, and --entry takes one that is overtaken", name)
				}
			}
			slices.Sort(entries)
			entries = slices.Compact(entries)
			if err = s.Store.Accept(ctx, a.now(), entries...); err == nil {
				a.notef("Replies accepted: %d. Run the studies again to bring their tables up to date.", len(entries))
			}
			return err
		}),
	})
	command.Flags().Int64SliceVar(&entries, "entry", nil, "accept the entries `N,M`")
	command.Flags().Lookup("entry").DefValue = ""
	return command
}

// remindOfAsides names the newest reply that is kept aside for each series.
func (a *app) remindOfAsides(ctx context.Context, store *vintages.Store) error {
	pending, err := store.Pending(ctx)
	for i, p := range pending {
		if slices.ContainsFunc(pending[i+1:], func(later vintages.Pending) bool { return later.Name == p.Name }) {
			continue
		}
		accept := p.Name
		if p.Overtaken {
			accept = "--entry " + strconv.FormatInt(p.Entry, 10)
		}
		a.notef("%s: the reply of %s is kept aside (%s). If it is right, run `vindima accept %s`; if not, `vindima retract %d`.", p.Name, p.Vintage, p.Note, accept, p.Entry)
	}
	return err
}
