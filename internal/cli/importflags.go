package cli

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/vindima/vindima/ingest/files"
	"github.com/vindima/vindima/internal/usage"
	"github.com/vindima/vindima/series"
)

type importFlags struct {
	only                            []string
	series, sheet, column, git      string
	vintage                         dateFlag
	decimal, dates, frequency, rows string
	replace, mixedFrequencies       bool
	dryRun, skipUnreadable          bool
}

func (f *importFlags) define(set *pflag.FlagSet) {
	set.SortFlags = false
	set.BoolVar(&f.dryRun, "dry-run", false, "show what was understood, and store nothing")
	set.StringSliceVar(&f.only, "only", nil, "store only the series `A,B`")
	set.StringVar(&f.sheet, "sheet", "", "read only the sheet with this `NAME` or number")
	set.StringVar(&f.column, "column", "", "store only the column with this `HEADING` or letter")
	set.StringVar(&f.series, "series", "", "store the file's only series as `ID`")
	set.Var(&f.vintage, "vintage", "the vintage of a file that gives none")
	set.StringVar(&f.git, "git", "", "take each commit of the files in the clone `REPO` for a vintage")
	set.StringVar(&f.decimal, "decimal", "", "the decimal `MARK`, dot or comma, where the values leave it in doubt")
	set.StringVar(&f.dates, "dates", "", "the `ORDER` in the likes of 01/02/2020, dmy or mdy, where the dates leave it in doubt")
	set.StringVar(&f.frequency, "frequency", "", "the `FREQUENCY` of periods written as dates: daily, monthly, quarterly or annual")
	set.StringVar(&f.rows, "rows", "", "`WHAT` the rows of a triangle are, periods or vintages, where that is in doubt")
	set.BoolVar(&f.replace, "replace", false, "accept other values for a vintage that is already held")
	set.BoolVar(&f.mixedFrequencies, "mixed-frequencies", false, "let a series change its frequency from one vintage to the next")
	set.BoolVar(&f.skipUnreadable, "skip-unreadable", false, "leave out the files or commits that cannot be read, and store the rest")
}

// String returns the flags that were given, so that the entry says how its bytes were read.
func (f importFlags) String() string {
	var given []string
	for _, flag := range [][2]string{
		{"only", strings.Join(f.only, ",")}, {"sheet", f.sheet}, {"column", f.column}, {"series", f.series}, {"vintage", f.vintage.String()},
		{"decimal", f.decimal}, {"dates", f.dates}, {"frequency", f.frequency}, {"rows", f.rows},
	} {
		if flag[1] != "" {
			given = append(given, fmt.Sprintf("--%s %q", flag[0], flag[1]))
		}
	}
	if f.replace {
		given = append(given, "--replace")
	}
	if f.mixedFrequencies {
		given = append(given, "--mixed-frequencies")
	}
	return strings.Join(given, " ")
}

func (f importFlags) options(today series.Date) (files.Options, error) {
	frequencies := []string{"annual", "quarterly", "monthly", "daily"} // in the order of their numbers
	check := func(what, word string, valid ...string) error {
		if word == "" || slices.Contains(valid, word) {
			return nil
		}
		return usage.Unknown(what, word, valid)
	}
	options := files.Options{
		Sheet: strings.TrimSpace(f.sheet), Column: strings.TrimSpace(f.column), Series: strings.TrimSpace(f.series), Vintage: f.vintage.Period, Today: today,
		Decimal: map[string]byte{"dot": '.', "comma": ','}[f.decimal], Frequency: series.Frequency(1 + slices.Index(frequencies, f.frequency)),
		DayFirst: f.dates == "dmy", MonthFirst: f.dates == "mdy", PeriodRows: f.rows == "periods", VintageRows: f.rows == "vintages",
		MixedFrequencies: f.mixedFrequencies,
	}
	for _, name := range f.only {
		options.Only = append(options.Only, strings.TrimSpace(name))
	}
	if f.git != "" && !f.vintage.IsZero() {
		return options, usage.Errorf("with --git the commits give the vintages; drop --vintage")
	}
	return options, errors.Join(check("decimal mark", f.decimal, "dot", "comma"), check("order of dates", f.dates, "dmy", "mdy"),
		check("frequency", f.frequency, frequencies...), check("kind of rows", f.rows, "periods", "vintages"))
}
