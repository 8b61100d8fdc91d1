package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/vindima/vindima/internal/usage"
	"github.com/vindima/vindima/series"
)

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

func defineJobs(command *cobra.Command, jobs *int) {
	command.Flags().IntVarP(jobs, "jobs", "j", 0, "compute on `N` cores (default all)")
}

func checkJobs(command *cobra.Command, jobs int) error {
	const most = 4096
	if command.Flags().Changed("jobs") && (jobs < 1 || jobs > most) {
		return usage.Errorf("--jobs must be from 1 to %d; leave it out to use every core", most)
	}
	return nil
}

// arguments checks the number of arguments; most is negative for any number.
func arguments(least, most int) cobra.PositionalArgs {
	return func(command *cobra.Command, args []string) error {
		if len(args) < least || most >= 0 && len(args) > most {
			return fmt.Errorf("wrong number of arguments; write vindima %s, with quotes round any that holds a space", command.Use)
		}
		return nil
	}
}
