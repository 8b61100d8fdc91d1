package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/vindima/vindima/internal/asof"
	"github.com/vindima/vindima/internal/usage"
	"github.com/vindima/vindima/publish"
	"github.com/vindima/vindima/series"
)

func (a *app) exportCommand() *cobra.Command {
	var output string
	var asOf dateFlag
	var wide bool
	command := &cobra.Command{
		Use:   "export [SERIES...] --output FILE",
		Short: "Write all vintages, or an as-of panel, as CSV, Parquet or Arrow",
		Long: `Write all vintages of the named series, or of every series, as they were stored: nothing
rebuilt or back-cast. With --as-of, write the view of that day, with the day as its vintage.
The file's extension gives the format. Importing the file gives the same views.`,
		Example: "  vindima export --output vintages.parquet\n  vindima export gdp_sa ipca --as-of 2016-06-01 --wide --output panel.csv",
		RunE: a.inWorkspace(func(ctx context.Context, s session, asked []string) error {
			write, err := tableWriter(output)
			switch {
			case err != nil:
				return err
			case s.IsCatalogue(output):
				return usage.Errorf("%s is the workspace's catalogue; give --output another file", output)
			case wide && asOf.IsZero():
				return usage.Errorf("--wide is for the panel of one day; add --as-of")
			}
			names, err := s.chosen(ctx, asked)
			if err != nil {
				return err
			}
			if len(names) == 0 {
				return errors.New("the store has no series; fetch or import some first")
			}
			var failure error
			table, written := publish.ReleaseTable(func(yield func(series.Release) bool) { failure = a.eachVintage(ctx, s, names, yield) }), len(names)
			if !asOf.IsZero() {
				panel, err := a.panel(ctx, s, names, asOf.LastDay(), len(asked) > 0)
				if err != nil {
					return err
				}
				if table, written = publish.ReleaseTable(slices.Values(panel)), len(panel); wide {
					table = publish.PanelTable(panel)
				}
			}
			err = publish.WriteFile(output, func(w io.Writer) error {
				err := write(table, w)
				return errors.Join(failure, err)
			})
			if err == nil {
				a.notef("Wrote %d series to %s.", written, output)
			}
			return err
		}),
	}
	command.Flags().StringVarP(&output, "output", "o", "", "the `FILE` to write: .csv, .parquet or .arrow")
	command.Flags().Var(&asOf, "as-of", "write only the view of this day")
	command.Flags().BoolVar(&wide, "wide", false, "with --as-of, give each series a column")
	return command
}

func tableWriter(file string) (func(publish.Table, io.Writer) error, error) {
	switch strings.ToLower(filepath.Ext(file)) {
	case ".csv":
		return publish.Table.WriteCSV, nil
	case ".parquet":
		return func(t publish.Table, w io.Writer) error { return t.WriteParquet(w, labelColumns(t)...) }, nil
	case ".arrow", ".feather", ".ipc":
		return func(t publish.Table, w io.Writer) error { return t.WriteArrow(w, labelColumns(t)...) }, nil
	}
	return nil, usage.Errorf("give --output a file that ends in .csv, .parquet or .arrow")
}

// labelColumns returns those that come before the values.
func labelColumns(t publish.Table) []string { return t.Columns[:slices.Index(t.Columns, "vintage")+1] }

func (a *app) eachVintage(ctx context.Context, s session, names []string, yield func(series.Release) bool) error {
	for _, name := range names {
		all, err := s.snapshot.Vintages(ctx, name)
		if err != nil {
			return err
		}
		if len(all) == 0 {
			return fmt.Errorf("%s has no vintage in the store; fetch or import it first", name)
		}
		for i, v := range all {
			if i > 0 && v.First.Frequency() != all[i-1].First.Frequency() {
				a.notef("%s changes its frequency on %s, so importing this file needs --mixed-frequencies.", name, v.Day)
			}
			values, err := s.snapshot.Read(ctx, v)
			if err != nil || !yield(series.Release{Name: name, Vintage: v.Day, Series: values}) {
				return err
			}
		}
	}
	return nil
}

// panel returns the views of a day. A series that has none is an error if it was asked for by name.
func (a *app) panel(ctx context.Context, s session, names []string, day series.Date, byName bool) (panel []series.Release, err error) {
	day = min(day, a.today()) // a later vintage could not be imported
	view, err := asof.Read(ctx, s.snapshot, names, day)
	if err != nil {
		return nil, err
	}
	for _, name := range names {
		missing, own := view.Missing[name], view.Series[name]
		if missing == nil && own.Series.Len() == 0 {
			missing = fmt.Errorf("%s has no values as of %s", name, day)
		}
		switch {
		case missing != nil && byName:
			return nil, missing
		case missing != nil:
			a.notef("left out: %v", missing)
			continue
		case own.Basis == series.Pseudo:
			a.notef("pseudo: %s has no vintage as early as %s, so it holds later revisions. The file does not say so: do not import it as a true vintage.", name, day)
		}
		panel = append(panel, series.Release{Name: name, Vintage: day, Series: own.Series})
	}
	if len(panel) == 0 {
		return nil, fmt.Errorf("no series has values as of %s; use a later day", day)
	}
	return panel, nil
}
