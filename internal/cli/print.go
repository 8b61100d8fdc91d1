package cli

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/vindima/vindima/internal/usage"
	"github.com/vindima/vindima/publish"
)

// A format is the value of --format.
type format string

const (
	formatTable format = "table"
	formatCSV   format = "csv"
	formatJSON  format = "json"
)

func (f *format) String() string { return string(*f) }
func (f *format) Type() string   { return "FORMAT" }

func (f *format) Set(text string) error {
	if *f = format(text); *f != formatTable && *f != formatCSV && *f != formatJSON {
		return errors.New("write table, csv or json")
	}
	return nil
}

// withFormat gives --format to a command that prints a table.
func (a *app) withFormat(command *cobra.Command) *cobra.Command {
	command.Flags().Var(&a.format, "format", "table, csv or json")
	return command
}

func (a *app) print(t publish.Table) error {
	switch a.format {
	case formatCSV:
		return t.WriteCSV(a.out)
	case formatJSON:
		return t.WriteJSON(a.out)
	default:
		return t.WriteText(a.out)
	}
}

// printJSON prints what is more than one table.
func (a *app) printJSON(document any) error {
	out := json.NewEncoder(a.out)
	out.SetIndent("", "  ")
	return out.Encode(document)
}

// printNamed prints the chosen table. With none, CSV gets the main one, JSON an object of them all, and a terminal those of the first few that have rows.
func (a *app) printNamed(tables []publish.NamedTable, chosen, main string, few int) error {
	if chosen == "" && a.format == formatCSV {
		chosen = main
	}
	names, byName := make([]string, len(tables)), map[string]publish.Table{}
	for i, t := range tables {
		names[i], byName[t.Name] = t.Name, t.Table
	}
	switch {
	case slices.Contains(names, chosen):
		return a.print(byName[chosen])
	case chosen != "":
		return usage.Unknown("table", chosen, names)
	case a.format == formatJSON:
		return a.printJSON(byName)
	}
	for _, t := range tables[:few] {
		if len(slices.Collect(t.Rows)) == 0 {
			continue
		}
		fmt.Fprintf(a.out, "\n%s\n", t.Name)
		if err := a.print(t.Table); err != nil {
			return err
		}
	}
	return nil
}

type row = []publish.Cell

func texts(labels ...string) row {
	cells := make(row, len(labels))
	for i, label := range labels {
		cells[i] = publish.Text(label)
	}
	return cells
}

func yesNo(holds bool) publish.Cell {
	if holds {
		return publish.Text("yes")
	}
	return publish.Text("no")
}

// entryCell is empty for no entry.
func entryCell(id int64) publish.Cell {
	if id == 0 {
		return publish.Cell{}
	}
	return publish.Count(id)
}
