package cli

import (
	"context"
	"os"

	"github.com/spf13/cobra"

	"github.com/vindima/vindima/internal/usage"
	"github.com/vindima/vindima/internal/workspace"
	"github.com/vindima/vindima/vintages"
)

func (a *app) backupCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "backup FILE",
		Short: "Make a consistent, verified copy of the store",
		Long: `Copy the store to FILE, even during a run, and check the copy: SQLite's structure, the
hash chain and every value. FILE must be new or an earlier backup, which is replaced
only by a sound copy. For a rotating set, see [backup] in vindima.toml.`,
		Args: arguments(1, 1),
		RunE: a.inWorkspace(func(ctx context.Context, s session, args []string) error {
			path := args[0]
			if info, err := os.Stat(path); err == nil {
				own, _ := os.Stat(workspace.StorePath(a.dir))
				_, notInUse := os.Stat(path + "-wal")
				if os.SameFile(info, own) || notInUse == nil {
					return usage.Errorf("%s is a store that is in use; name another file", path)
				}
				if info.IsDir() || info.Size() > 0 && !vintages.IsStore(path) {
					return usage.Errorf("%s is there already, and is no backup; name another file", path)
				}
			}
			if err := s.Store.Backup(ctx, path); err != nil {
				return err
			}
			a.notef("Wrote and verified %s.", path)
			return nil
		}),
	}
}
