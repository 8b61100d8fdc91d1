package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/vindima/vindima/internal/hypothesis"
	"github.com/vindima/vindima/internal/usage"
	"github.com/vindima/vindima/publish"
)

// A statTest is one subcommand of test.
type statTest struct {
	name, short string
	least, most int                  // expressions; most is 0 for any number, and least is over 1 if they are tested together
	flags       func(*pflag.FlagSet) // optional
	check       func() error         // optional: that the flags agree
	together    func() bool          // optional: a flag asks to test the expressions together
	unordered   bool                 // gaps do not matter
	columns     string               // first and last are added
	run         func(sample) ([]row, error)
}

func (a *app) testCommand() *cobra.Command {
	var names []string
	command := &cobra.Command{
		Use:   "test NAME EXPR...",
		Short: "Test expressions for unit roots, cointegration, causality and more",
		Example: `  vindima test adf 'log(gdp_sa)' --terms trend --as-of 2016-06-01
  vindima test granger ipca 'diff(selic_annual)' --lags 6 --format csv`,
		// Only a missing or mistaken name comes here, perhaps with the flags of the test that was meant.
		FParseErrWhitelist: cobra.FParseErrWhitelist{UnknownFlags: true},
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 {
				return fmt.Errorf("name a test: %s", strings.Join(names, ", "))
			}
			return usage.Unknown("test", args[0], names)
		},
		Run: func(*cobra.Command, []string) {},
	}
	for _, t := range []statTest{
		adfTest(), phillipsPerronTest(), kpssTest(), endersTest(), johansenTest(), grangerTest(), todaYamamotoTest(),
		seasonalityTest(), normalityTest(), ljungBoxTest(), archTest(), crossCorrelationTest(),
	} {
		names = append(names, t.name)
		command.AddCommand(a.statCommand(t))
	}
	return command
}

func (a *app) statCommand(t statTest) *cobra.Command {
	var span sampleFlags
	operands := strings.Repeat(" EXPR", max(t.least, 1))
	if t.most != t.least || t.most == 0 {
		operands += "..."
	}
	command := a.withFormat(&cobra.Command{
		Use:   t.name + operands,
		Short: t.short,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) < max(t.least, 1) || t.most > 0 && len(args) > t.most {
				return fmt.Errorf("%s takes %s, not %d; write vindima test %[1]s%[4]s, with quotes round any that holds a space", t.name, t.arity(), len(args), operands)
			}
			if t.check != nil {
				return t.check()
			}
			return nil
		},
		RunE: a.inWorkspace(func(ctx context.Context, s session, args []string) error {
			return a.runTest(ctx, s, t, span, args)
		}),
	})
	if t.flags != nil {
		t.flags(command.Flags())
	}
	span.register(command.Flags(), t.unordered)
	return command
}

func (t statTest) arity() string {
	switch t.most {
	case 0:
		return fmt.Sprintf("%d or more expressions", max(t.least, 1))
	case t.least:
		return fmt.Sprintf("%d expressions", t.most)
	}
	return fmt.Sprintf("%d to %d expressions", t.least, t.most)
}

func (a *app) runTest(ctx context.Context, s session, t statTest, span sampleFlags, texts []string) error {
	all, _, err := a.evaluate(ctx, s, span, texts)
	if err != nil {
		return err
	}
	size := 1
	if t.least > 1 || t.together != nil && t.together() {
		size = len(all)
	}
	var rows []row
	for group := range slices.Chunk(all, size) {
		sample, err := align(group, span.closeGaps || t.unordered)
		if err != nil {
			return err
		}
		if sample.gaps > 0 && !t.unordered {
			a.notef("warning: %s: gaps closed (periods left out: %d).", sample, sample.gaps)
		}
		found, err := t.on(sample)
		if err != nil {
			return err
		}
		for _, r := range found {
			rows = append(rows, append(r, publish.Text(sample.first.String()), publish.Text(sample.last.String())))
		}
	}
	return a.print(publish.TableOf(t.columns+",first,last", rows))
}

// on runs the test, and says of a refusal which series caused it and what to do.
func (t statTest) on(s sample) ([]row, error) {
	for i, values := range s.values {
		if _, err := hypothesis.NewSample(values); err != nil && !errors.Is(err, hypothesis.ErrTooShort) {
			return nil, fmt.Errorf("%s: %w, so there is nothing to test; check the expression, or widen the sample", s.pick(i), err)
		}
	}
	rows, err := t.run(s)
	switch {
	case errors.Is(err, hypothesis.ErrTooShort):
		return nil, fmt.Errorf("%s: %w; use a longer sample, or fewer lags", s, err)
	case errors.Is(err, hypothesis.ErrExact) && len(s.values) > 1:
		return nil, fmt.Errorf("%s: %w; leave out any series that is a combination or a lag of the others, or that hardly moves", s, err)
	case errors.Is(err, hypothesis.ErrExact):
		return nil, fmt.Errorf("%s: %w; the series follows its own past without error, or hardly moves, so check the expression or widen the sample", s, err)
	case err != nil:
		return nil, fmt.Errorf("%s: %w", s, err)
	}
	return rows, nil
}

// resultColumns are those of resultRow.
const resultColumns = "statistic,p_value,df,df2,lags,n"

// resultRow follows the labels with a result. Degrees of freedom that it lacks are empty.
func resultRow(r hypothesis.Result, lags int, labels ...string) row {
	cells := append(texts(labels...), publish.Number(r.Statistic), publish.Number(r.P), publish.Cell{}, publish.Cell{}, publish.Count(lags), publish.Count(r.N))
	for i, df := range []int{r.DF, r.DF2} {
		if df > 0 {
			cells[len(labels)+2+i] = publish.Count(df)
		}
	}
	return cells
}
