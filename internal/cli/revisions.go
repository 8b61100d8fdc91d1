package cli

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/spf13/cobra"

	"github.com/vindima/vindima/evaluate"
	"github.com/vindima/vindima/internal/asof"
	"github.com/vindima/vindima/internal/usage"
	"github.com/vindima/vindima/publish"
)

var revisionTables = map[string]func(*evaluate.Triangle) publish.Table{
	"periods": publish.FirstReleaseTable, "summary": publish.RevisionSummaryTable, "triangle": publish.TriangleTable,
}

func (a *app) revisionsCommand() *cobra.Command {
	var chosen string
	var asOf dateFlag
	command := a.withFormat(&cobra.Command{
		Use:   "revisions EXPR",
		Short: "Show how an expression was revised",
		Long: `Show how an expression was revised. A period whose first release is not in the
store is left out. The tables are:

  periods   each period's first release beside its latest value
  summary   by age: mean and mean absolute revision, changes of sign, news and noise tests
  triangle  each period in each vintage

A terminal gets the first two, and CSV or JSON the first, unless --table names one.`,
		Example: "  vindima revisions 'pct(gdp_sa)'\n  vindima revisions 'pct(gdp_sa)' --table triangle --format csv",
		Args:    arguments(1, 1),
		RunE: a.inWorkspace(func(ctx context.Context, s session, args []string) error {
			if revisionTables[chosen] == nil && chosen != "" {
				return usage.Unknown("table", chosen, slices.Sorted(maps.Keys(revisionTables)))
			}
			e, err := s.parse(ctx, args[0])
			if err != nil {
				return err
			}
			triangle, err := asof.Revisions(ctx, s.snapshot, e, asOf.or(a.today()))
			if err != nil {
				return err
			}
			if len(triangle.Periods) == 0 {
				a.notef("No period of %s has its first release in the store. Import past vintages, or fetch again after the next release.", e)
			}
			if triangle.Rebased {
				a.notef("warning: %s changed base, which passes here for a revision; look at a growth rate instead", e)
			}
			if chosen != "" {
				return a.print(revisionTables[chosen](triangle))
			}
			if err := a.print(publish.FirstReleaseTable(triangle)); err != nil || a.format != formatTable || !triangle.Revised() {
				return err
			}
			fmt.Fprintln(a.out)
			return a.print(publish.RevisionSummaryTable(triangle))
		}),
	})
	command.Flags().StringVar(&chosen, "table", "", "print only the table `NAME`: periods, summary or triangle")
	command.Flags().Var(&asOf, "as-of", "leave out later vintages (default today)")
	return command
}
