package cli

import (
	"context"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/spf13/cobra"

	"github.com/vindima/vindima/internal/demo"
	"github.com/vindima/vindima/internal/workspace"
	"github.com/vindima/vindima/schedules"
)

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
			a.notef("Doubts about mixing are to be expected: the demo cuts its samplers short to save time.")
			a.notef("All of this is simulated. Open the reports: %s", filepath.Join(workspace.OutFolder(a.dir), "index.html"))
			a.notef("Then try:")
			for _, arguments := range demo.Tour(only) {
				a.notef("  %s -C %s %s", shellWord(os.Args[0]), shellWord(a.dir), arguments)
			}
			a.notef("For real data, run `vindima init gdp-inflation-selic` in an empty folder.")
			return nil
		},
	})
	command.Flags().StringSliceVar(&only, "only", nil, "only the studies `A,B`, of "+strings.Join(demo.Studies(), ", "))
	return command
}

var plainWord = regexp.MustCompile(`^[\pL\pN_./:@+-]+$`)

// shellWord quotes a path, if it must, so that a line can be pasted.
func shellWord(text string) string {
	if plainWord.MatchString(text) {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}
