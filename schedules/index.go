package schedules

import (
	"context"
	"slices"

	"github.com/vindima/vindima/internal/health"
	"github.com/vindima/vindima/internal/journal"
	"github.com/vindima/vindima/internal/workspace"
	"github.com/vindima/vindima/publish"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/vintages"
)

// writeIndex replaces out/index.html. The caller holds the lock for computing.
func (p *pass) writeIndex(ctx context.Context, snapshot *vintages.Snapshot) error {
	status, err := health.Read(ctx, p.w, p.Now())
	if err != nil {
		return err
	}
	studies, err := workspace.StudyNames(p.Dir)
	if err != nil {
		return err
	}
	index := publish.Index{Language: p.w.Language, Today: series.DateOf(p.Now())}
	last := slices.Concat(p.report.Studies, status.Studies) // this run is not recorded yet
	for _, name := range studies {
		i := slices.IndexFunc(last, func(s journal.Study) bool { return s.Name == name })
		index.Studies = append(index.Studies, publish.StudyHealth{Name: name, Failed: i >= 0 && last[i].Error != ""})
	}
	names, err := p.w.Known(ctx, snapshot)
	if err != nil {
		return err
	}
	titles := map[string]string{}
	for _, entry := range p.w.Catalogue {
		titles[entry.Name] = entry.Title
	}
	for _, name := range names {
		first, _, err := snapshot.Earliest(ctx, name)
		if err != nil {
			return err
		}
		newest, _, err := snapshot.Latest(ctx, name, series.NewDate(9999, 12, 31))
		if err != nil {
			return err
		}
		s := publish.SeriesHealth{
			Name: name, Title: titles[name], Last: newest.Last, Since: first.Day, Vintage: newest.Day,
			Failed: slices.ContainsFunc(status.Failed, func(s journal.Series) bool { return s.Name == name }),
			Aside:  slices.ContainsFunc(status.Aside, func(a vintages.Pending) bool { return a.Name == name }),
		}
		if i := slices.IndexFunc(status.Late, func(l health.Late) bool { return l.Name == name }); i >= 0 {
			s.Awaited, s.Due = status.Late[i].Awaited, status.Late[i].Due
		}
		index.Series = append(index.Series, s)
	}
	return index.WriteVia(p.w.Staging(), workspace.OutFolder(p.Dir))
}
