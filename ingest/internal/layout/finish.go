package layout

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/vindima/vindima/ingest/internal/dating"
	"github.com/vindima/vindima/series"
)

// A finisher settles what was in doubt while the rows were read, and makes the releases.
type finisher struct {
	dater
	assembler
	labels []series.Period // of the vintages
	file   File

	warnedOfLabels bool
}

func (r *reader) finish() (File, error) {
	f := finisher{dater: dater{reader: r, met: make([]int32, len(r.periods.all)), resolved: make([]series.Period, len(r.periods.all))}}
	chosen, err := r.choose(&f.file)
	if err != nil {
		return File{}, err
	}
	if len(chosen) > 0 {
		if err := f.settle(chosen); err != nil {
			return File{}, err
		}
	}
	if len(f.file.Releases) == 0 && (len(chosen) > 0 || len(f.file.Names) == 0) {
		return File{}, r.last.errorf("the file has no values; add rows such as gdp,2015Q1,2015-05-29,172.8")
	}
	f.file.Layout, f.file.Notes, f.file.Warnings = strings.Join(r.layouts, "; "), r.notes, r.warnings
	return f.file, nil
}

func (f *finisher) settle(chosen []*track) (err error) {
	custom := chosen[0].plan.conventions
	if f.thousands, err = f.marks.settle(); err != nil {
		return err
	}
	periodOrder, vintageOrder, err := f.orders(custom)
	if err != nil {
		return err
	}
	f.order, f.labels = periodOrder, f.vintageLabels(vintageOrder)
	for _, t := range chosen {
		before := len(f.file.Releases)
		if err := f.addReleases(t); err != nil {
			return err
		}
		if onlyChanges(f.file.Releases[before:]) {
			f.warnf("most vintages of %s have far fewer values than an earlier one, and withdraw the rest; if the file has only what changed, get one with whole vintages", t.name)
		}
	}
	if err := f.dateTheRest(custom.openEnded); err != nil {
		return err
	}
	f.dropEmpty()
	for i := range f.file.Releases {
		r := &f.file.Releases[i]
		if r.Vintage > f.Today {
			f.warnf("a vintage of %s counts from %s, the last day of its label, and is in no view until then", r.Name, r.Vintage)
		}
		r.Name = cmp.Or(f.Series, r.Name)
	}
	return nil
}

// addReleases makes those of one series.
func (f *finisher) addReleases(t *track) error {
	groups, err := f.byDay(t, f.labels)
	if err == nil && t.plan.changes {
		groups, err = f.unfold(groups, f.labels, t.plan.until == none)
	} else if t.plan.surveys {
		groups = f.published(groups)
	}
	if err != nil {
		return err
	}
	days := slices.Sorted(maps.Keys(groups))
	together := max(1, len(days)) // the vintages that must have one frequency
	if f.MixedFrequencies {
		together = 1
	}
	for days := range slices.Chunk(days, together) {
		var alike []*group
		for _, day := range days {
			alike = append(alike, groups[day])
		}
		frequency, err := f.date(t, alike)
		for i := 0; i < len(days) && err == nil; i++ {
			err = f.addRelease(t, days[i], alike[i], frequency)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (f *finisher) addRelease(t *track, vintage series.Date, g *group, frequency series.Frequency) error {
	release := series.Release{Name: t.name, Vintage: vintage}
	if err := f.assemble(&release, g, frequency); err != nil && t.plan.ignored != "" {
		return fmt.Errorf("%w or, if the column %q tells series or vintages apart, name it series or vintage", err, t.plan.ignored)
	} else if err != nil {
		return err
	}
	if !g.label.IsZero() && release.Series.Len() > 0 && tooEarly(g.label, []series.Series{release.Series}) {
		if f.datedSheets[g.table] {
			return g.table.Errorf(1, "the sheet's name cannot be its vintage, since values for then or later were not out yet; import each sheet with --sheet and --vintage")
		}
		if release.Series.Last().LastDay() == vintage && !f.warnedOfLabels { // one that runs further is a forecast
			f.warnedOfLabels = true
			f.warnf("the vintage %s of %s has a value for %s, which was not out by then; if the vintages are named after their last period, "+
				"models will see the future, so give them the days of their release", g.label, t.name, release.Series.Last())
		}
	}
	g.cells, f.file.Releases = nil, append(f.file.Releases, release)
	return nil
}

// onlyChanges reports whether most releases have under half the values of an earlier one, and are no forecasts.
func onlyChanges(releases []series.Release) bool {
	longest, short := 0, 0
	for _, r := range releases {
		if longest = max(longest, r.Series.Len()); r.Series.Len() > 0 && 2*r.Series.Len() < longest && r.Series.Last().LastDay() < r.Vintage {
			short++
		}
	}
	return 2*short > len(releases)
}

// dateTheRest gives the file's vintage to the releases that have none of their own.
func (f *finisher) dateTheRest(openEnded bool) error {
	var rest []series.Series
	for _, r := range f.file.Releases {
		if r.Vintage == undated && r.Series.Len() > 0 {
			rest = append(rest, r.Series)
		}
	}
	vintage := f.Today
	if len(rest) > 0 {
		var err error
		if vintage, f.file.Undated, err = f.fileVintage(rest, openEnded); err != nil {
			return err
		}
	}
	for i := range f.file.Releases {
		r := &f.file.Releases[i]
		if r.Vintage != undated {
			continue
		}
		closed := dating.Closed(r.Series, vintage)
		if r.Vintage = vintage; openEnded && closed.Len() < r.Series.Len() {
			f.warnf("%s had not ended by its vintage, %s, so %s stops before it", r.Series.Period(closed.Len()), vintage, r.Name)
			r.Series = closed
		}
	}
	return nil
}

func (f *finisher) dropEmpty() {
	var empty []series.Release
	f.file.Releases = slices.DeleteFunc(f.file.Releases, func(r series.Release) bool {
		if r.Series.Len() == 0 {
			empty = append(empty, r)
		}
		return r.Series.Len() == 0
	})
	if len(empty) == 1 {
		f.warnf("vintage %s of %s has no values and is left out", empty[0].Vintage, empty[0].Name)
	} else if last := len(empty) - 1; last > 0 {
		f.warnf("%d vintages have no values and are left out, from %s of %s to %s of %s", len(empty), empty[0].Vintage, empty[0].Name, empty[last].Vintage, empty[last].Name)
	}
}
