package intake

import (
	"encoding/csv"
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/vindima/vindima/ingest/files"
	"github.com/vindima/vindima/internal/usage"
	"github.com/vindima/vindima/series"
)

// Flags are those of an import that say how its bytes are read.
type Flags struct {
	Only                            []string
	Sheet, Column, Series           string
	Vintage                         series.Period
	Decimal, Dates, Frequency, Rows string
	Replace, MixedFrequencies       bool
}

// Note returns the flags that were given, so that an entry says how its bytes were read.
func (f Flags) Note() (note string) {
	var only strings.Builder
	_ = csv.NewWriter(&only).WriteAll([][]string{f.Only}) // a Builder never fails
	for _, flag := range [][2]string{
		{"only", strings.TrimSuffix(only.String(), "\n")}, {"sheet", f.Sheet}, {"column", f.Column}, {"series", f.Series}, {"vintage", f.Vintage.String()},
		{"decimal", f.Decimal}, {"dates", f.Dates}, {"frequency", f.Frequency}, {"rows", f.Rows},
	} {
		if flag[1] != "" {
			note = with(note, flag[0], flag[1])
		}
	}
	if f.Replace {
		note += " --replace"
	}
	if f.MixedFrequencies {
		note += " --mixed-frequencies"
	}
	return strings.TrimSpace(note)
}

func with(note, flag, value string) string {
	return strings.TrimSpace(fmt.Sprintf("%s --%s %q", note, flag, value))
}

// noteOf adds what else may have dated a file: its commit, or the folders in its path.
func noteOf(note string, in files.Input) string {
	switch {
	case in.Committed != 0:
		return with(note, "committed", in.Committed.String())
	case in.Path != filepath.Base(in.Name):
		return with(note, "path", in.Path)
	}
	return note
}

var notedFlag = regexp.MustCompile(`--([a-z-]+)(?: ("(?:[^"\\]|\\.)*"))?`)

// readNote returns the flags in a note, and the value of each word of it.
func readNote(note string) (Flags, map[string]string) {
	words := map[string]string{}
	for _, match := range notedFlag.FindAllStringSubmatch(note, -1) {
		words[match[1]], _ = strconv.Unquote(match[2]) // a switch has no value
	}
	f := Flags{
		Sheet: words["sheet"], Column: words["column"], Series: words["series"],
		Decimal: words["decimal"], Dates: words["dates"], Frequency: words["frequency"], Rows: words["rows"],
	}
	// Each of these is left unset if its word is absent.
	f.Only, _ = csv.NewReader(strings.NewReader(words["only"])).Read()
	f.Vintage, _ = series.ParseVintage(words["vintage"])
	_, f.MixedFrequencies = words["mixed-frequencies"]
	return f, words
}

// Options checks the flags, and returns them as the reader of files takes them.
func (f Flags) Options(today series.Date) (files.Options, error) {
	frequencies := []string{"annual", "quarterly", "monthly", "daily"} // in the order of their numbers
	check := func(what, word string, valid ...string) error {
		if word == "" || slices.Contains(valid, word) {
			return nil
		}
		return usage.Unknown(what, word, valid)
	}
	options := files.Options{
		Sheet: strings.TrimSpace(f.Sheet), Column: strings.TrimSpace(f.Column), Series: strings.TrimSpace(f.Series), Vintage: f.Vintage, Today: today,
		Decimal: map[string]byte{"dot": '.', "comma": ','}[f.Decimal], Frequency: series.Frequency(1 + slices.Index(frequencies, f.Frequency)),
		DayFirst: f.Dates == "dmy", MonthFirst: f.Dates == "mdy", PeriodRows: f.Rows == "periods", VintageRows: f.Rows == "vintages",
		MixedFrequencies: f.MixedFrequencies,
	}
	for _, name := range f.Only {
		options.Only = append(options.Only, strings.TrimSpace(name))
	}
	return options, errors.Join(check("decimal mark", f.Decimal, "dot", "comma"), check("order of dates", f.Dates, "dmy", "mdy"),
		check("frequency", f.Frequency, frequencies...), check("kind of rows", f.Rows, "periods", "vintages"))
}
