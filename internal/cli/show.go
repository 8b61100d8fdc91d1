package cli

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/vindima/vindima/internal/asof"
	"github.com/vindima/vindima/publish"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/transform"
	"github.com/vindima/vindima/transform/expr"
)

func (a *app) showCommand() *cobra.Command {
	var asOf dateFlag
	command := a.withFormat(&cobra.Command{
		Use:     "show EXPR",
		Short:   "Print an expression as it was known on a date",
		Example: "  vindima show 'pct(gdp_sa)' --as-of 2016-06-01\n  vindima show 'quarterly(ipca, \"compound\")' --format csv",
		Args:    arguments(1, 1),
		RunE: a.inWorkspace(func(ctx context.Context, s session, args []string) error {
			e, err := s.parse(ctx, args[0])
			if err != nil {
				return err
			}
			day := asOf.or(a.today())
			view, err := asof.Read(ctx, s.snapshot, e.Names(), day)
			if err != nil {
				return err
			}
			values, err := view.Eval(e)
			if u, undefined := errors.AsType[*transform.UndefinedError](err); undefined && !strings.Contains(u.Error(), ";") { // which begins a remedy of its own
				return fmt.Errorf("%w; use a function that is defined there, such as diff or lograte, or start later with since", err)
			}
			if err != nil {
				return err
			}
			a.remarkOnView(view, day, e)
			if values.Len() == 0 {
				a.notef("%s has no values as of %s.", e, day)
			}
			return a.print(publish.SeriesTable(values))
		}),
	})
	command.Flags().Var(&asOf, "as-of", "the day of the view (default today)")
	return command
}

// remarkOnView says which series were rebuilt, and what sa and stationary decided.
func (a *app) remarkOnView(view *asof.View, day series.Date, exprs ...*expr.Expr) {
	for _, name := range slices.Sorted(maps.Keys(view.Series)) {
		if view.Series[name].Basis == series.Pseudo {
			a.notef("pseudo: %s has no vintage as early as %s, so it is rebuilt from its first and holds later revisions.", name, day)
		}
	}
	for _, e := range exprs {
		for _, d := range view.Decisions(e) {
			steps := []string{"not adjusted for seasonality"}
			if d.Adjusted {
				steps[0] = fmt.Sprintf("adjusted by %s (arima %s, outliers %s, calendar %s)", d.Method, d.ARIMA, d.Outliers, d.Calendar)
			}
			if d.Transform != "" {
				steps = slices.Insert(steps, 0, "transform "+d.Transform)
			}
			if d.Differences >= 0 {
				steps = append(steps, fmt.Sprint("differences ", d.Differences))
			}
			a.notef("%s: %s.", d.Expr, strings.Join(append(steps, d.Notes...), "; "))
		}
	}
}
