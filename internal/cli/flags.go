package cli

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/vindima/vindima/publish"
	"github.com/vindima/vindima/series"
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

// A dateFlag is a day, or a month or quarter that stands for its last day.
type dateFlag struct{ series.Period }

func (d *dateFlag) Type() string { return "DATE" }

func (d *dateFlag) Set(text string) (err error) {
	if d.Period, err = series.ParseVintage(text); err != nil {
		return errors.New("write a date as 2016-06-01, 2016-06 or 2016Q2")
	}
	return nil
}

func (d *dateFlag) or(otherwise series.Date) series.Date {
	if d.IsZero() {
		return otherwise
	}
	return d.LastDay()
}
