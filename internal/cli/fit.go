package cli

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/vindima/vindima/internal/backtest"
	"github.com/vindima/vindima/internal/models"
	"github.com/vindima/vindima/publish"
)

// A fitReport is what fit prints as JSON.
type fitReport struct {
	Study       string          `json:"study"`
	Title       string          `json:"title"`
	Simulated   bool            `json:"simulated"`
	Model       string          `json:"model"`
	Kind        string          `json:"kind"`
	Options     json.RawMessage `json:"options"`
	Origin      string          `json:"origin"`
	Basis       string          `json:"basis"`
	Key         string          `json:"key"`
	Conditional bool            `json:"conditional,omitempty"`
	models.Details
	Forecasts publish.Table  `json:"forecasts"`
	LeftOut   *publish.Table `json:"left_out,omitempty"`
}

func (a *app) fitCommand() *cobra.Command {
	var asOf dateFlag
	command := a.withFormat(&cobra.Command{
		Use:   "fit STUDY MODEL",
		Short: "Print one fit in full",
		Long: `Print one model's fit as of a date: its parameters, and its forecasts as in
forecasts.csv. As CSV it prints the forecasts alone, and as JSON its paths too.
The parameters of a combination are its weights. It stores nothing.`,
		Example: "  vindima fit gdp-inflation-selic var --as-of 2016-06-01",
		Args:    arguments(2, 2),
		RunE: a.inWorkspace(func(ctx context.Context, s session, args []string) error {
			studies, err := s.Studies(ctx, s.snapshot, args[:1])
			if err != nil {
				return err
			}
			study, origin := studies[0], asOf.or(a.today())
			if err := study.CheckModel(args[1]); err != nil {
				return err
			}
			b, err := backtest.New(ctx, study, s.Store, s.snapshot, a.now)
			if err != nil {
				return err
			}
			var fit backtest.Inspection
			if model := study.Model(args[1]); model != nil {
				fit, err = b.Inspect(ctx, model, origin)
			} else {
				fit, err = b.InspectCombination(ctx, study.Combination(args[1]), origin)
			}
			if err != nil {
				return fmt.Errorf("%s as of %s: %w", args[1], origin, err)
			}
			a.remark(study.Name, fit.Results)
			return a.printFit(fitReport{
				Study: study.Name, Title: study.Title, Simulated: study.Simulated, Model: args[1], Kind: fit.Spec.Kind,
				Options: json.RawMessage(fit.Spec.Options), Origin: origin.String(), Basis: fit.Basis.String(),
				Key: fit.Key, Conditional: fit.Results.Conditional[args[1]], Details: fit.Details, Forecasts: fit.Results.ForecastTable(), LeftOut: leftOut(fit.Results),
			})
		}),
	})
	command.Flags().Var(&asOf, "as-of", "the origin (default today)")
	return command
}

func (a *app) printFit(r fitReport) error {
	switch a.format {
	case formatJSON:
		return a.printJSON(r)
	case formatCSV:
		return a.print(r.Forecasts)
	}
	number := func(v *float64) publish.Cell {
		if v == nil {
			return publish.Cell{}
		}
		return publish.Number(*v)
	}
	if r.Conditional {
		r.Basis += ", conditional on regressors' actual later values"
	}
	facts := publish.TableOf("fit,", [][]publish.Cell{
		{publish.Text("study"), publish.Text(r.Title)},
		{publish.Text("model"), publish.Text(fmt.Sprintf("%s: %s %s", r.Model, r.Kind, r.Options))},
		{publish.Text("origin"), publish.Text(r.Origin + ", " + r.Basis)},
		{publish.Text("loglik"), publish.Text(number(r.LogLik).String())},
		{publish.Text("converged"), publish.Text(fmt.Sprintf("%t (%s)", r.Converged, r.Stop))},
	})
	parameters := publish.NewTable("parameter,value,std_error", r.Parameters, func(p models.Parameter) []publish.Cell {
		return []publish.Cell{publish.Text(p.Name), number(p.Value), number(p.StdError)}
	})
	if slices.ContainsFunc(r.Parameters, func(p models.Parameter) bool { return p.Robust > 0 }) {
		parameters = publish.NewTable("parameter,value,std_error,robust_std_error", r.Parameters, func(p models.Parameter) []publish.Cell {
			return []publish.Cell{publish.Text(p.Name), number(p.Value), number(p.StdError), publish.Number(cmp.Or(p.Robust, math.NaN()))}
		})
	}
	tables := []publish.Table{facts, parameters}
	if r.LeftOut != nil {
		tables = append(tables, *r.LeftOut)
	}
	for _, t := range backtest.Tables(r.Details) {
		t.Columns[0] = t.Name
		tables = append(tables, t.Table)
	}
	for _, table := range tables {
		if err := a.print(table); err != nil {
			return err
		}
		fmt.Fprintln(a.out)
	}
	for line := range strings.Lines(r.ErrorOutput) {
		a.notef("its error output: %s", strings.TrimSpace(line))
	}
	return a.print(r.Forecasts)
}

// leftOut lists the series of the panel that the fit went without, if any.
func leftOut(r publish.Results) *publish.Table {
	if len(r.LeftOut) == 0 {
		return nil
	}
	return new(publish.NewTable("series,reason", r.LeftOut, func(o publish.Omission) []publish.Cell {
		return []publish.Cell{publish.Text(o.Series), publish.Text(o.Reason)}
	}))
}
