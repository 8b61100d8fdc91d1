package cli

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/vindima/vindima/internal/demo"
	"github.com/vindima/vindima/internal/workspace"
	"github.com/vindima/vindima/schedules"
)

func (a *app) initCommand() *cobra.Command {
	var further []string
	command := &cobra.Command{
		Use:   "init [STUDY...]",
		Short: "Make a workspace, with ready-made studies and their series",
		Long: `Make a workspace, with the named ready-made studies and their rows of series.csv.
Files and rows that are already there are kept.

Ready-made studies: ` + strings.Join(workspace.ReadyMade(), ", "),
		RunE: func(_ *cobra.Command, names []string) error {
			kit, err := workspace.NewKit(names, further)
			if err != nil {
				return err
			}
			written, err := workspace.Init(a.dir, kit)
			if err != nil {
				return err
			}
			if len(written) == 0 {
				a.notef("Everything is there already, and is kept as it is.")
				return nil
			}
			a.notef("Wrote %s.", strings.Join(written, ", "))
			switch {
			case len(names) > 0:
				served := slices.DeleteFunc(slices.Clone(kit.Catalogue), func(e workspace.Entry) bool { return e.Source == "" })
				what := strings.Join(served.Names(), ", ")
				if len(served) > 30 {
					what = strconv.Itoa(len(served)) + " series"
				}
				a.notef("Next: `vindima run` fetches %s and runs the study. For true past vintages, `vindima import FILE`.", what)
				if rest := len(kit.Catalogue) - len(served); rest > 0 {
					a.notef("Series in series.csv that have no source, and must be imported: %d.", rest)
				}
			case len(further) > 0:
				a.notef("Next: `vindima fetch --check`, then `vindima fetch`.")
			default:
				a.notef("Next: `vindima import FILE` or `vindima series --search TEXT`, and write a study in the folder studies.")
			}
			return nil
		},
	}
	command.Flags().StringSliceVar(&further, "series", nil, "also copy the built-in series or panels `A,B`")
	return command
}

func (a *app) demoCommand() *cobra.Command {
	var only []string
	command := a.withFormat(&cobra.Command{
		Use:   "demo [DIR]",
		Short: "Run the ready-made studies on a simulated economy, and print the tables",
		Long: `Make a workspace on a seeded, simulated economy whose GDP is revised as IBGE's is,
run the ready-made studies on it, and print the tables.
DIR must be new, empty or an earlier demo. It is vindima-demo by default.`,
		Args: arguments(0, 1),
		RunE: func(command *cobra.Command, args []string) error {
			if len(args) > 0 {
				a.dir = args[0]
			} else if !command.Flags().Changed("directory") {
				a.dir = "vindima-demo"
			}
			file, err := demo.Make(a.dir, only)
			if err != nil {
				return err
			}
			load := a.inWorkspace(func(ctx context.Context, s session, files []string) error {
				_, err := a.importFiles(ctx, s, files, importFlags{})
				return err
			})
			if err := load(command, []string{file}); err != nil {
				return err
			}
			if err := a.run(command.Context(), schedules.Run{Backfill: true, Publish: true, Studies: only}); err != nil {
				return err
			}
			a.notef("")
			a.notef("All of this is simulated. Open the reports: %s", filepath.Join(workspace.OutFolder(a.dir), "index.html"))
			if len(only) == 0 || slices.Contains(only, demo.Studies()[0]) {
				a.notef("Then try: %s -C %s revisions 'pct(simulated_gdp_sa)'", os.Args[0], a.dir)
			}
			return nil
		},
	})
	command.Flags().StringSliceVar(&only, "only", nil, "only the studies `A,B`, of "+strings.Join(demo.Studies(), ", "))
	return command
}
