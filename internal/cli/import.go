package cli

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/vindima/vindima/internal/intake"
	"github.com/vindima/vindima/internal/usage"
	"github.com/vindima/vindima/internal/workspace"
	"github.com/vindima/vindima/publish"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/vintages"
)

func (a *app) importCommand() *cobra.Command {
	var flags importFlags
	command := a.withFormat(&cobra.Command{
		Use:   "import FILE...",
		Short: "Store vintages from files, folders, zips or a git history",
		Long: `Store vintages from CSV, TSV, Excel, JSON, Parquet or Arrow files, or from folders
and zips of them. The layout is recognised: a long table (the plain form is
series,period,vintage,value), a revision triangle, a file for each vintage, or an
export of SGS, SIDRA, Ipeadata, Focus, RTDSM, ALFRED or FRED-MD. Try --dry-run first.

Each vintage is the whole series as it was published: a period that it lacks is
withdrawn. A file that gives no vintage takes --vintage, the date in its name, or today's.
All the files are stored, or none. Importing the same bytes again changes nothing.`,
		Example: `  vindima import gdp_vintages.csv
  vindima import prices_rates.csv --only ipca,selic_annual
  vindima import Tab_Compl_CNT_3T19.xls --sheet 'Série com Ajuste Sazonal' --column PIB --series gdp_sa --vintage 2019-12-03
  vindima import --git scraper data/ipca.csv --series ipca`,
		Args: arguments(1, -1),
		RunE: a.inWorkspace(func(ctx context.Context, s session, paths []string) error {
			read, err := a.importFiles(ctx, s, paths, flags)
			if err != nil {
				return err
			}
			table := a.reportImport(read)
			if flags.dryRun {
				table = understood(read)
				a.summariseRehearsal(read.Receipts)
			}
			if err := a.print(table); err != nil || read.Skipped == 0 {
				return err
			}
			return fmt.Errorf("%w: files left out: %d", errPartial, read.Skipped)
		}),
	})
	flags.define(command.Flags())
	return command
}

func (a *app) importFiles(ctx context.Context, s session, paths []string, flags importFlags) (read intake.Intake, err error) {
	if flags.Vintage = flags.vintage.Period; flags.git != "" && !flags.Vintage.IsZero() {
		return read, usage.Errorf("with --git the commits give the vintages; drop --vintage")
	}
	request := intake.Request{
		Note: flags.Note(), Replace: flags.Replace, DryRun: flags.dryRun, SkipUnreadable: flags.skipUnreadable,
		Tell: func(text string) { a.notef("%s", text) },
	}
	if request.Options, err = flags.Options(a.today()); err != nil {
		return read, err
	}
	if request.Paths = slices.Clone(paths); flags.git != "" {
		request.Repository = a.locate(flags.git)
	} else {
		for i, path := range paths {
			request.Paths[i] = a.locate(path)
		}
	}
	if read, err = request.Import(ctx, s.Store, a.now); errors.Is(err, vintages.ErrConflict) {
		err = fmt.Errorf("%w; if the file is right, add --replace, and if it is of another day, --vintage", err)
	}
	if err != nil {
		return read, fmt.Errorf("%w (nothing was stored)", err)
	}
	a.suggestNames(s.Catalogue, read.Batches[0])
	return read, nil
}

// locate finds a relative path in the current folder or, failing that, in the workspace.
func (a *app) locate(path string) string {
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) && !filepath.IsAbs(path) {
		if _, err := os.Stat(filepath.Join(a.dir, path)); err == nil {
			return filepath.Join(a.dir, path)
		}
	}
	return path
}

// bySeries cuts releases that are sorted by name into those of each series.
func bySeries(releases []series.Release) (all [][]series.Release) {
	for len(releases) > 0 {
		n := 1
		for n < len(releases) && releases[n].Name == releases[0].Name {
			n++
		}
		all, releases = append(all, releases[:n]), releases[n:]
	}
	return all
}

// suggestNames points out a series that is called by a code which the catalogue has under another name.
func (a *app) suggestNames(catalogue workspace.Catalogue, batch vintages.Batch) {
	for _, entry := range catalogue {
		_, code, _ := strings.Cut(entry.Source, ":")
		if code != entry.Name && slices.ContainsFunc(batch.Releases, func(r series.Release) bool { return r.Name == code }) {
			a.notef("%s is the code of %s in series.csv; to have it under that name, import it with --only %[1]s --series %[2]s.", code, entry.Name)
		}
	}
}

func (a *app) reportImport(read intake.Intake) publish.Table {
	var rows [][]publish.Cell
	for i, r := range read.Receipts {
		batch := read.Batches[i]
		switch {
		case len(batch.Releases) == 0:
			a.notef("%s has none of the series asked for.", batch.Source)
		case r.Entry == 0:
			a.notef("%s was imported before; nothing changed.", batch.Source)
		case batch.Undated:
			a.notef("%s gives no vintage, so it counts from today, %s.", batch.Source, a.today())
		}
		rows = append(rows, []publish.Cell{
			publish.Text(batch.Source), entryCell(r.Entry), publish.Count(len(bySeries(batch.Releases))), publish.Count(r.New), publish.Count(r.Replaced), publish.Count(r.Held),
		})
	}
	return publish.TableOf("file,entry,series,new_vintages,replaced,already_held", rows)
}

// understood has a row for each series of each file, with enough of its newest release to check by eye.
func understood(read intake.Intake) publish.Table {
	var rows [][]publish.Cell
	for i, batch := range read.Batches {
		for _, releases := range bySeries(batch.Releases) {
			newest := releases[len(releases)-1]
			values := newest.Series
			rows = append(rows, []publish.Cell{
				publish.Text(newest.Name), publish.Text(values.Frequency().String()), publish.Text(values.First().String()), publish.Text(values.Last().String()),
				publish.Number(values.Value(values.Len() - 1)), publish.Count(len(releases)), publish.Text(releases[0].Vintage.String()), publish.Text(newest.Vintage.String()),
				publish.Text(read.Layouts[i]), publish.Text(batch.Source),
			})
		}
	}
	return publish.TableOf("series,frequency,first_period,last_period,last_value,vintages,first_vintage,last_vintage,layout,file", rows)
}

func (a *app) summariseRehearsal(receipts []vintages.Receipt) {
	var sum vintages.Receipt
	for _, r := range receipts {
		sum.New, sum.Replaced, sum.Held = sum.New+r.New, sum.Replaced+r.Replaced, sum.Held+r.Held
	}
	a.notef("Dry run: nothing was stored. Vintages that are new: %d; to be replaced: %d; already held: %d.", sum.New, sum.Replaced, sum.Held)
}
