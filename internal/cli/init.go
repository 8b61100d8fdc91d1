package cli

import (
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/vindima/vindima/internal/workspace"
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
