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
			return a.print(publish.TableOf("item,value", []row{
				texts("version", this.Version), texts("commit", this.Commit), texts("go", this.Go), texts("platform", this.OS+"/"+this.Arch), texts("kernels", this.Kernels),
			}))
		},
	})
}
