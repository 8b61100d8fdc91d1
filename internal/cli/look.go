package cli

import (
	"context"
	"errors"
	"fmt"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/vindima/vindima/internal/asof"
	"github.com/vindima/vindima/internal/study"
	"github.com/vindima/vindima/internal/usage"
	"github.com/vindima/vindima/publish"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/transform"
	"github.com/vindima/vindima/transform/expr"
)

// checkSeries reports the first name that is neither stored nor in the catalogue.
func (s session) checkSeries(ctx context.Context, names []string) error {
	known, err := s.Known(ctx, s.snapshot)
	if err != nil {
		return err
	}
	return usage.CheckSeries(names, known)
}

func (s session) parse(ctx context.Context, text string) (*expr.Expr, error) {
	e, err := study.ParseExpr(text)
	if err == nil {
		err = s.checkSeries(ctx, e.Names())
	}
	// A name such as 1848 or S&P 500 is no expression, but by itself it can only mean its series.
	if err != nil && s.checkSeries(ctx, []string{text}) == nil {
		return study.ParseExpr("series(" + strconv.Quote(text) + ")")
	}
	return e, err
}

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
			if _, undefined := errors.AsType[*transform.UndefinedError](err); undefined {
				return fmt.Errorf("%w; use a function that is defined there, such as diff or lograte", err)
			}
			if err != nil {
				return err
			}
			for _, name := range e.Names() {
				if view.Series[name].Basis == series.Pseudo {
					a.notef("pseudo: %s has no vintage as early as %s, so it is rebuilt from its first and holds later revisions.", name, day)
				}
			}
			if values.Len() == 0 {
				a.notef("%s has no values as of %s.", e, day)
			}
			return a.print(publish.SeriesTable(values))
		}),
	})
	command.Flags().Var(&asOf, "as-of", "the day of the view (default today)")
	return command
}
