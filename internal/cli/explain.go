package cli

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/vindima/vindima/internal/audit"
	"github.com/vindima/vindima/internal/usage"
)

func (a *app) explainCommand() *cobra.Command {
	var q audit.Question
	var origin dateFlag
	var table, output string
	command := a.withFormat(&cobra.Command{
		Use:   "explain STUDY --target T --horizon H --model M",
		Short: "Trace one cell of a table back to the bytes that were received",
		Long: `Trace one cell of a study's accuracy table, as it was published. The tables are:

  cell      its figures
  errors    each forecast and outturn, and whether the cell counts it
  fits      each forecast's fit: its key, options and the program that computed it
  inputs    what each fit was given, and what sa and stationary decided
  releases  the releases that the inputs and the outturns were worked out from
  sources   the URL or file, time and SHA-256 of the bytes that those were read from

A terminal and JSON get them all, and CSV the errors, unless --table names one.`,
		Example: "  vindima explain gdp-inflation-selic --target gdp --horizon 1 --model var --origin 2016-06-01 --output bytes",
		Args:    arguments(1, 1),
		RunE: a.inWorkspace(func(ctx context.Context, s session, args []string) error {
			if q.Target == "" || q.Model == "" || q.Horizon == 0 {
				return usage.Errorf("name the cell with all of --target, --horizon and --model")
			}
			studies, err := s.Studies(ctx, s.snapshot, args)
			if err != nil {
				return err
			}
			q.Origin = origin.or(0)
			x, err := audit.Auditor{Workspace: s.Workspace, Now: a.now}.Explain(ctx, studies[0], s.snapshot, q)
			if err != nil {
				return err
			}
			tables := x.Tables()
			if err := a.printNamed(tables, table, "errors", len(tables)); err != nil || output == "" {
				return err
			}
			files, err := audit.WritePayloads(ctx, s.Store, x.Received, output)
			for _, file := range files {
				a.notef("Wrote %s.", file)
			}
			return err
		}),
	})
	flags := command.Flags()
	flags.SortFlags = false
	flags.StringVar(&q.Target, "target", "", "the cell's target `T`")
	flags.IntVar(&q.Horizon, "horizon", 0, "its horizon `H`")
	flags.StringVar(&q.Model, "model", "", "its model `M`; quote one of a grid, as in 'ar[lags=2]'")
	flags.Var(&origin, "origin", "only the forecast from this origin")
	flags.StringVar(&table, "table", "", "print only the table `NAME`")
	flags.StringVarP(&output, "output", "o", "", "write the bytes of each source in `DIR`")
	return command
}
