package cli

import (
	"github.com/spf13/cobra"

	"github.com/vindima/vindima/internal/build"
	"github.com/vindima/vindima/publish"
)

func (a *app) versionCommand() *cobra.Command {
	return a.withFormat(&cobra.Command{
		Use:   "version",
		Short: "Name this build, its commit and the kernels in use",
		Long: `Name this build, its commit and the numerical kernels that it uses on this machine: avx2, or go.
Fits are the same to the last bit only with the same version, Go release, architecture and kernels.`,
		Args: arguments(0, 0),
		RunE: func(*cobra.Command, []string) error {
			this := build.This()
			if this.Modified {
				this.Commit += " (modified)"
			}
			var rows []row
			for _, item := range [][2]string{
				{"version", this.Version}, {"commit", this.Commit}, {"go", this.Go}, {"platform", this.OS + "/" + this.Arch}, {"kernels", this.Kernels},
			} {
				rows = append(rows, row{publish.Text(item[0]), publish.Text(item[1])})
			}
			return a.print(publish.TableOf("item,value", rows))
		},
	})
}
