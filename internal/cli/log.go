package cli

import (
	"context"
	"encoding/hex"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/vindima/vindima/internal/usage"
	"github.com/vindima/vindima/publish"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/vintages"
)

func (a *app) logCommand() *cobra.Command {
	var verify bool
	command := a.withFormat(&cobra.Command{
		Use:   "log [SERIES]",
		Short: "List the store's entries, or one series' releases",
		Long: `List the store's entries: one for each file, reply, acceptance and retraction.
With a series, list its releases and count how each differs from the one before.`,
		Args: arguments(0, 1),
		RunE: a.inWorkspace(func(ctx context.Context, s session, args []string) error {
			if verify {
				n, head, err := s.Store.Verify(ctx)
				if err != nil {
					return err
				}
				a.notef("The chain is intact. Entries: %d. Head: %x", n, head)
			}
			if len(args) > 0 {
				return a.logSeries(ctx, s, args[0])
			}
			entries, err := s.Store.Entries(ctx)
			if err != nil {
				return err
			}
			const columns = "entry,kind,recorded_at,releases,retracts,retracted_by,source,note,hash"
			return a.print(publish.NewTable(columns, entries, func(e vintages.Entry) []publish.Cell {
				hash := e.Hash
				if a.format == formatTable {
					hash = hash[:min(len(hash), 6)]
				}
				return []publish.Cell{
					publish.Count(e.ID), publish.Text(string(e.Kind)), publish.Text(vintages.Timestamp(e.RecordedAt)), publish.Count(e.Releases),
					entryCell(e.Retracts), entryCell(e.RetractedBy), publish.Text(e.Source), publish.Text(e.Note), publish.Text(hex.EncodeToString(hash)),
				}
			}))
		}),
	})
	command.Flags().BoolVar(&verify, "verify", false, "first check the hash chain, and every value and payload under it")
	return command
}

func (a *app) logSeries(ctx context.Context, s session, name string) error {
	if err := s.checkSeries(ctx, []string{name}); err != nil {
		return err
	}
	history, err := s.snapshot.History(ctx, name)
	if err != nil {
		return err
	}
	var entry vintages.Entry
	var rows [][]publish.Cell
	var before series.Series
	for _, v := range history {
		values, err := s.snapshot.Read(ctx, v)
		if err == nil && entry.ID != v.Entry {
			entry, err = s.Store.Entry(ctx, v.Entry)
		}
		if err != nil {
			return err
		}
		c := series.Compare(before, values)
		before, rows = values, append(rows, []publish.Cell{
			publish.Text(v.Day.String()), publish.Text(vintages.Timestamp(entry.RecordedAt)), publish.Count(v.Entry), publish.Text(v.First.String()), publish.Text(v.Last.String()),
			publish.Count(len(c.Added)), publish.Count(len(c.Changed)), publish.Count(len(c.Withdrawn)), publish.Count(len(c.Unchanged)),
		})
	}
	return a.print(publish.TableOf("vintage,recorded_at,entry,first_period,last_period,added,changed,withdrawn,unchanged", rows))
}

func (a *app) retractCommand() *cobra.Command {
	var reason string
	command := &cobra.Command{
		Use:   "retract ENTRY",
		Short: "Take a mistaken import out of every view",
		Long: `Take a mistaken import or fetch out of every view. ENTRY is its number in "vindima log".
Nothing is deleted: the retraction is a new entry, and what the import replaced counts again.`,
		Args: arguments(1, 1),
		RunE: a.inWorkspace(func(ctx context.Context, s session, args []string) error {
			entry, err := strconv.ParseInt(args[0], 10, 64)
			if err != nil {
				return usage.Errorf("%q is not the number of an entry; `vindima log` lists them", args[0])
			}
			id, err := s.Store.Retract(ctx, entry, reason, a.now())
			if err == nil {
				a.notef("Entry %d retracts entry %d. Run the studies again to bring their tables up to date.", id, entry)
			}
			return err
		}),
	}
	command.Flags().StringVar(&reason, "reason", "", "why, as `TEXT` for the log")
	return command
}
