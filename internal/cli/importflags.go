package cli

import (
	"github.com/spf13/pflag"

	"github.com/vindima/vindima/internal/intake"
)

type importFlags struct {
	intake.Flags
	git                    string
	vintage                dateFlag
	dryRun, skipUnreadable bool
}

func (f *importFlags) define(set *pflag.FlagSet) {
	set.SortFlags = false
	set.BoolVar(&f.dryRun, "dry-run", false, "show what was understood, and store nothing")
	set.StringSliceVar(&f.Only, "only", nil, "store only the series `A,B`")
	set.StringVar(&f.Sheet, "sheet", "", "read only the sheet with this `NAME` or number")
	set.StringVar(&f.Column, "column", "", "store only the column with this `HEADING` or letter")
	set.StringVar(&f.Series, "series", "", "store the file's only series as `ID`")
	set.Var(&f.vintage, "vintage", "the vintage of a file that gives none")
	set.StringVar(&f.git, "git", "", "take each commit of the files in the clone `REPO` for a vintage")
	set.StringVar(&f.Decimal, "decimal", "", "the decimal `MARK`, dot or comma, where the values leave it in doubt")
	set.StringVar(&f.Dates, "dates", "", "the `ORDER` in the likes of 01/02/2020, dmy or mdy, where the dates leave it in doubt")
	set.StringVar(&f.Frequency, "frequency", "", "the `FREQUENCY` of periods written as dates: daily, monthly, quarterly or annual")
	set.StringVar(&f.Rows, "rows", "", "`WHAT` the rows of a triangle are, periods or vintages, where that is in doubt")
	set.BoolVar(&f.Replace, "replace", false, "accept other values for a vintage that is already held")
	set.BoolVar(&f.MixedFrequencies, "mixed-frequencies", false, "let a series change its frequency from one vintage to the next")
	set.BoolVar(&f.skipUnreadable, "skip-unreadable", false, "leave out the files or commits that cannot be read, and store the rest")
}
