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

	"github.com/vindima/vindima/internal/usage"
	"github.com/vindima/vindima/publish"
	"github.com/vindima/vindima/series"
)

func (a *app) exportCommand() *cobra.Command {
	var output string
	command := &cobra.Command{
		Use:   "export [SERIES...] --output FILE",
		Short: "Write all vintages to a CSV file",
		Long: `Write all vintages of the named series, or of every series, as they were stored:
nothing rebuilt or back-cast. Importing the file gives the same views.`,
		RunE: a.inWorkspace(func(ctx context.Context, s session, names []string) (err error) {
			if !strings.EqualFold(filepath.Ext(output), ".csv") {
				return usage.Errorf("export writes CSV; give --output a file that ends in .csv")
			}
			if s.IsCatalogue(output) {
				return usage.Errorf("%s is the workspace's catalogue; give --output another file", output)
			}
			if err := s.checkSeries(ctx, names); err != nil {
				return err
			}
			if len(names) == 0 {
				if names, err = s.snapshot.Names(ctx); err != nil {
					return err
				}
			}
			slices.Sort(names)
			names = slices.Compact(names)
			if err := publish.WriteFile(output, func(w io.Writer) error { return s.export(ctx, w, names) }); err != nil {
				return err
			}
			a.notef("Wrote %d series to %s.", len(names), output)
			return nil
		}),
	}
	command.Flags().StringVarP(&output, "output", "o", "", "the `FILE` to write")
	return command
}

func (s session) export(ctx context.Context, w io.Writer, names []string) error {
	var failure error
	err := publish.ReleaseTable(func(yield func(series.Release) bool) {
		for _, name := range names {
			all, err := s.snapshot.Vintages(ctx, name)
			if err == nil && len(all) == 0 {
				err = fmt.Errorf("%s has no vintage in the store; import it first", name)
			}
			if failure = err; failure != nil {
				return
			}
			for _, v := range all {
				r := series.Release{Name: name, Vintage: v.Day}
				if r.Series, failure = s.snapshot.Read(ctx, v); failure != nil || !yield(r) {
					return
				}
			}
		}
	}).WriteCSV(w)
	return errors.Join(failure, err)
}
