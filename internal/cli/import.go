package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/vindima/vindima/ingest/longcsv"
	"github.com/vindima/vindima/internal/usage"
	"github.com/vindima/vindima/publish"
	"github.com/vindima/vindima/vintages"
)

type importFlags struct {
	only    []string
	series  string
	vintage dateFlag
	decimal string
	replace bool
}

func (a *app) importCommand() *cobra.Command {
	var flags importFlags
	command := a.withFormat(&cobra.Command{
		Use:   "import FILE...",
		Short: "Store vintages from CSV files",
		Long: `Store vintages from CSV files with the columns series,period,vintage,value.

Each vintage is the whole series as it was published: a period that it lacks is
withdrawn. A file with no vintage column takes --vintage, or else today's date.
All the files are stored, or none. Importing the same bytes again changes nothing.`,
		Example: "  vindima import gdp_vintages.csv\n  vindima import prices_rates.csv --only ipca,selic_annual",
		Args:    arguments(1, -1),
		RunE: a.inWorkspace(func(ctx context.Context, s session, files []string) error {
			table, err := a.importFiles(ctx, s, files, flags)
			if err != nil {
				return err
			}
			return a.print(table)
		}),
	})
	command.Flags().StringSliceVar(&flags.only, "only", nil, "store only the series `A,B`")
	command.Flags().StringVar(&flags.series, "series", "", "store the file's only series as `ID`")
	command.Flags().Var(&flags.vintage, "vintage", "the vintage of a file that gives none")
	command.Flags().StringVar(&flags.decimal, "decimal", "", "the decimal `MARK`, dot or comma, where the values leave it in doubt")
	command.Flags().BoolVar(&flags.replace, "replace", false, "accept other values for a vintage that is already held")
	return command
}

// String returns the flags that were given, so that the entry says how its bytes were read.
func (f importFlags) String() string {
	var given []string
	for _, flag := range [][2]string{
		{"only", strings.Join(f.only, ",")}, {"series", f.series}, {"vintage", f.vintage.String()}, {"decimal", f.decimal},
	} {
		if flag[1] != "" {
			given = append(given, fmt.Sprintf("--%s %q", flag[0], flag[1]))
		}
	}
	if f.replace {
		given = append(given, "--replace")
	}
	return strings.Join(given, " ")
}

func (a *app) importFiles(ctx context.Context, s session, paths []string, flags importFlags) (publish.Table, error) {
	batches, err := a.readFiles(paths, flags)
	var receipts []vintages.Receipt
	if err == nil {
		receipts, err = s.Store.Append(ctx, a.now(), batches...)
	}
	if errors.Is(err, vintages.ErrConflict) {
		err = fmt.Errorf("%w; if the file is right, add --replace", err)
	}
	if err != nil {
		return publish.Table{}, fmt.Errorf("%w (nothing was stored)", err)
	}
	return a.report(batches, receipts), nil
}

func (a *app) readFiles(paths []string, flags importFlags) ([]vintages.Batch, error) {
	decimal, ok := map[string]byte{"": 0, "dot": '.', "comma": ','}[flags.decimal]
	if !ok {
		return nil, usage.Unknown("decimal mark", flags.decimal, []string{"dot", "comma"})
	}
	for i, name := range flags.only {
		flags.only[i] = strings.TrimSpace(name)
	}
	options := longcsv.Options{Only: flags.only, Series: strings.TrimSpace(flags.series), Vintage: flags.vintage.Period, Decimal: decimal, Today: a.today()}
	var batches []vintages.Batch
	var found []string
	for _, path := range paths {
		batch := vintages.Batch{Kind: vintages.Import, Source: a.locate(path), Note: flags.String(), Replace: flags.replace}
		file, err := readFile(&batch, options)
		if err != nil {
			return nil, err
		}
		for _, warning := range file.Warnings {
			a.notef("warning: %s", warning)
		}
		batches, found = append(batches, batch), append(found, file.Names...)
	}
	for _, name := range flags.only {
		if !slices.Contains(found, name) {
			return nil, fmt.Errorf("--only: in %s, %w", strings.Join(paths, ", "), usage.Unknown("series", name, found))
		}
	}
	return batches, nil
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

// readFile fills the batch from its source, keeping the very bytes that it parses.
func readFile(batch *vintages.Batch, options longcsv.Options) (longcsv.File, error) {
	f, err := os.Open(batch.Source)
	if err != nil {
		return longcsv.File{}, fmt.Errorf("%w; check the path", err)
	}
	defer f.Close()
	batch.Payload = vintages.NewPayload()
	file, err := longcsv.Read(io.TeeReader(f, batch.Payload), batch.Source, options)
	batch.Releases, batch.Undated = file.Releases, file.Undated
	batch.Payload.Flush()
	return file, err
}

func (a *app) report(batches []vintages.Batch, receipts []vintages.Receipt) publish.Table {
	var rows [][]publish.Cell
	for i, r := range receipts {
		batch, names := batches[i], map[string]bool{}
		for _, release := range batch.Releases {
			names[release.Name] = true
		}
		switch {
		case len(names) == 0:
			a.notef("%s has none of the series asked for.", batch.Source)
		case r.Entry == 0:
			a.notef("%s was imported before; nothing changed.", batch.Source)
		case batch.Undated:
			a.notef("%s gives no vintage, so it counts from today, %s.", batch.Source, batch.Releases[0].Vintage)
		}
		rows = append(rows, []publish.Cell{
			publish.Text(batch.Source), entryCell(r.Entry), publish.Count(len(names)), publish.Count(r.New), publish.Count(r.Replaced), publish.Count(r.Held),
		})
	}
	return publish.TableOf("file,entry,series,new_vintages,replaced,already_held", rows)
}

func entryCell(id int64) publish.Cell {
	if id == 0 {
		return publish.Cell{}
	}
	return publish.Count(id)
}
