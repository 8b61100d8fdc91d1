package cli

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/vindima/vindima/internal/usage"
	"github.com/vindima/vindima/internal/workspace"
	"github.com/vindima/vindima/publish"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/transform/expr"
	"github.com/vindima/vindima/transform/seasonal"
)

var seasonalHelp = map[string]string{
	"method":          "the `METHOD`: x11 (default) or seats",
	"transform":       "the `TRANSFORM`: auto (default), log or none",
	"arima":           "auto (default), none, or an `ORDER` such as \"(0 1 1)(0 1 1)\"",
	"outliers":        "auto (default), none, or a `LIST` such as ao,ls or AO2020-04,LS2008-11",
	"calendar":        "auto (default), none, or a `LIST` of td, weekdays, leap, easter, easter[8], carnival, corpus_christi",
	"seasonal_filter": "the `FILTER`: auto (default), 3x1, 3x3, 3x5, 3x9, 3x15 or stable",
	"trend_filter":    "auto (default), or an odd number `N` of Henderson terms",
}

// adjustFlags are the settings of an adjustment as they were typed.
type adjustFlags struct {
	named      string
	options    map[string]string
	regressors [len(workspace.RegressorKeys)][]string
}

func (f *adjustFlags) register(flags *pflag.FlagSet) {
	flags.StringVar(&f.named, "settings", "", "start from [seasonal.`NAME`] of vindima.toml")
	for _, key := range seasonal.Keys() {
		flags.Func(strings.ReplaceAll(key, "_", "-"), seasonalHelp[key], func(text string) error {
			f.options[key] = text
			return new(seasonal.Options).Set(key, text)
		})
	}
	for effect, part := range []string{"irregular", "trend", "calendar"} {
		flags.StringArrayVar(&f.regressors[effect], strings.ReplaceAll(workspace.RegressorKeys[effect], "_", "-"), nil, "an `EXPR` whose effect goes to the "+part+"; may be repeated")
	}
}

func (f *adjustFlags) settings(ctx context.Context, s session) (expr.Seasonal, error) {
	settings, known := s.Dialect.Seasonal[f.named]
	if !known && f.named != "" {
		return settings, usage.Unknown("seasonal settings", f.named, slices.Sorted(maps.Keys(s.Dialect.Seasonal)))
	}
	for key, text := range f.options {
		_ = settings.Options.Set(key, text) // the flag has checked it
	}
	for effect, texts := range f.regressors {
		for _, text := range texts {
			e, err := s.parse(ctx, text)
			if err != nil {
				return settings, err
			}
			settings.Regressors = append(settings.Regressors, expr.Regressor{Expr: e, Effect: seasonal.Effect(effect)})
		}
	}
	return settings, usage.Mark(settings.Options.Validate())
}

func (a *app) adjustCommand() *cobra.Command {
	flags, span := adjustFlags{options: map[string]string{}}, sampleFlags{}
	command := a.withFormat(&cobra.Command{
		Use:   "adjust EXPR",
		Short: "Adjust an expression for seasonality, and print its components",
		Long: `Adjust a monthly or quarterly expression by X-11 or SEATS, and print its components and
the diagnostics. As CSV the diagnostics go to standard error. The flags from --method
on are also the keys of [seasonal.NAME] in vindima.toml, which sa(x, "NAME") uses.`,
		Example: "  vindima adjust gdp_nsa --as-of 2016-06-01\n  vindima adjust retail --method seats --arima '(0 1 1)(0 1 1)' --format csv",
		Args:    arguments(1, 1),
		RunE: a.inWorkspace(func(ctx context.Context, s session, args []string) error {
			settings, err := flags.settings(ctx, s)
			if err != nil {
				return err
			}
			var names []string
			for _, r := range settings.Regressors {
				names = append(names, r.Expr.Names()...)
			}
			if err := s.checkSeries(ctx, names); err != nil {
				return err
			}
			operands, view, err := a.evaluate(ctx, s, span, args, names...)
			if err != nil {
				return err
			}
			regressors, err := settings.Evaluate(view.Env)
			if err != nil {
				return err
			}
			result, err := seasonal.Adjust(operands[0].Series, settings.Options, regressors...)
			if err != nil {
				return fmt.Errorf("%s: %w", args[0], err)
			}
			return a.printAdjustment(operands[0].Series, result)
		}),
	})
	command.Flags().SortFlags = false
	span.register(command.Flags(), true)
	flags.register(command.Flags())
	return command
}

func (a *app) printAdjustment(x series.Series, r seasonal.Result) error {
	periods, _ := x.Grid(0)
	components := publish.NewTable("period,value,seasonal,adjusted,trend,irregular", periods, func(p series.Period) row {
		cells := texts(p.String())
		for _, part := range []series.Series{x, r.Seasonal, r.Adjusted, r.Trend, r.Irregular} {
			cells = append(cells, publish.Cell{})
			if v, ok := part.At(p); ok {
				cells[len(cells)-1] = publish.Number(v)
			}
		}
		return cells
	})
	value := func(e seasonal.Entry) publish.Cell {
		if e.Text != "" {
			return publish.Text(e.Text)
		}
		return publish.Number(e.Value)
	}
	switch a.format {
	case formatJSON:
		byName := map[string]publish.Cell{}
		for _, e := range r.Report {
			byName[e.Name] = value(e)
		}
		return json.NewEncoder(a.out).Encode(struct {
			Components  publish.Table           `json:"components"`
			Diagnostics map[string]publish.Cell `json:"diagnostics"`
		}{components, byName})
	case formatCSV:
		for _, e := range r.Report {
			a.notef("%s: %s", e.Name, e)
		}
		return a.print(components)
	}
	if err := a.print(components); err != nil {
		return err
	}
	fmt.Fprintln(a.out)
	return a.print(publish.NewTable("diagnostic,value", r.Report, func(e seasonal.Entry) row {
		if e.Text == "" { // as text, so that the column is not aligned on a long list of outliers
			return texts(e.Name, fmt.Sprintf("%.6g", e.Value))
		}
		return texts(e.Name, e.Text)
	}))
}
