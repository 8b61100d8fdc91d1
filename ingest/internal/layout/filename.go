package layout

import (
	"cmp"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/vindima/vindima/ingest/internal/notation"
	"github.com/vindima/vindima/series"
)

const (
	fullYear = `(?:19|20)\d\d`
	months   = `(?:jan|fe[vb]|mar|a[bp]r|ma[iy]|jun|jul|a(?:go|ug)|se[tp]|o[uc]t|nov|de[zc])[a-zç]*`
)

func dayWith(separator string) string {
	return strings.Join([]string{`\d\d`, `\d\d`, fullYear + `|` + fullYear, `\d\d`, `\d\d`}, separator)
}

// nameDate finds a date, and any time of day after it, between characters that are no digits.
// Alternatives are tried in order, so the 2020-01-20 within 27-12-2020-01-20 is not one.
var nameDate = regexp.MustCompile(`(?i)(^|\D)(?:` +
	`(` + dayWith("-") + `|` + dayWith("_") + `|` + dayWith(`\.`) + `|` + fullYear + `[01]\d[0-3]\d)(?:[-_T ]?\d\d[-_.:h]?\d\d(?:[-_.:m]?\d\d\d{0,3})?)?` +
	`|(` + fullYear + `[-_.]?[qtm]\d\d?|` + fullYear + `[-_.]?[01]\d|[01]\d[-_.]` + fullYear + `|` + fullYear + `[-_ ]?` + months + `)` +
	`|((?:\d\d[-_ ]?)?` + months + `[-_ ]?` + fullYear + `))(\D|$)`)

// splitName returns what a file's name has besides its extension and its dates, and the dates.
func splitName(name string) (stem string, dates []string) {
	stem = strings.TrimSuffix(name, ".gz")
	if extension := filepath.Ext(stem); strings.Trim(extension, ".0123456789") != "" {
		stem = strings.TrimSuffix(stem, extension)
	}
	for from := 0; ; {
		match := nameDate.FindStringSubmatchIndex(stem[from:])
		if match == nil {
			return strings.Trim(stem, "-_.()[] "), dates
		}
		date, start, end := "", from+match[3], from+match[10]
		for group := 4; group < 10; group += 2 {
			if match[group] >= 0 {
				date = stem[from+match[group] : from+match[group+1]]
			}
		}
		if _, valid := notation.ParseLabel(date, 0); !valid {
			from = end
			continue
		}
		dates, stem, from = append(dates, date), stem[:start]+stem[end:], start
	}
}

// vintageInPath returns the date in the file's name or, failing that, in that of the nearest folder in Path.
func (r *reader) vintageInPath() (series.Period, error) {
	for _, name := range slices.Backward(strings.Split(filepath.ToSlash(r.Path), "/")) {
		_, dates := splitName(name)
		if dates = slices.Compact(dates); len(dates) == 0 {
			continue
		}
		if len(dates) > 1 {
			r.warnf("%q has several dates, so none is taken for its vintage; give --vintage", name)
			break
		}
		label, _ := notation.ParseLabel(dates[0], r.thisYear)
		order := r.Dates
		if strings.HasPrefix(name, "ipeadata[") {
			order = cmp.Or(order, notation.DayFirst)
		}
		if label.Ambiguous() && order == 0 {
			return series.Period{}, fmt.Errorf("%s: the date %s in its name may have the day or the month first; add --dates dmy or --dates mdy, or give --vintage", r.file, dates[0])
		}
		vintage := label.Rough(order)
		if vintage.FirstDay() <= r.Today {
			return vintage, nil
		}
		r.warnf("the date %s in its name is in the future, and is not taken for its vintage", dates[0])
	}
	return series.Period{}, nil
}
