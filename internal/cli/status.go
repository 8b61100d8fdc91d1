package cli

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/vindima/vindima/internal/health"
	"github.com/vindima/vindima/publish"
)

// errAttention marks a status in which something is amiss.
var errAttention = errors.New("a person should look at the rows marked yes")

func (a *app) statusCommand() *cobra.Command {
	return a.withFormat(&cobra.Command{
		Use:   "status",
		Short: "Say how things stand",
		Long: `Give the last and the next run, the nights that were missed, the series that are late or
failed, the failed fits, and the store's size. The exit code is 3 when a person should look.`,
		Args: arguments(0, 0),
		RunE: func(command *cobra.Command, _ []string) error {
			status, err := a.health(command.Context())
			if err != nil {
				return err
			}
			err = a.print(publish.NewTable("item,name,value,attention,detail", status.Items(), func(item health.Item) []publish.Cell {
				return []publish.Cell{publish.Text(item.Kind), publish.Text(item.Name), publish.Text(item.Value), yesNo(item.Attention), publish.Text(item.Detail)}
			}))
			if err == nil && status.NeedsAttention() {
				return errAttention
			}
			return err
		},
	})
}
