package health

import (
	"context"
	"slices"
	"time"

	"github.com/vindima/vindima/internal/fetch"
	"github.com/vindima/vindima/internal/journal"
	"github.com/vindima/vindima/internal/workspace"
	"github.com/vindima/vindima/series"
)

// A history is what the runs show, taken from the last saved back.
type history struct {
	*Status
	active, computing bool            // some process is at work; one has the lock for computing
	awaited           map[string]bool // the studies, and
	sourced           map[string]bool // the series, whose last word is still to come
	fetched           map[series.Date]bool
	first, last       time.Time // of the runs that served the workspace's schedule
}

// readRuns goes back until it has the last word on each study, and has passed the recent days; or through a year of runs at most.
func (s *Status) readRuns(ctx context.Context, w *workspace.Workspace, agenda workspace.Agenda, now time.Time) error {
	// The locks are looked at first: a run that ends meanwhile is then found ended, and not killed.
	h := history{Status: s, computing: workspace.Computing.Held(w.Dir()), awaited: map[string]bool{}, sourced: map[string]bool{}, fetched: map[series.Date]bool{}}
	h.active = h.computing || s.Served || workspace.Fetching.Held(w.Dir())
	for _, name := range agenda.Studies(agenda.Names()) {
		h.awaited[name] = true
	}
	for _, entry := range w.Catalogue {
		h.sourced[entry.Name] = entry.Source != ""
	}
	recently := now.AddDate(0, 0, -recentDays)
	var oldest time.Time
	for r, err := range journal.Reports(ctx, w.Store) {
		if err != nil {
			return err
		}
		if oldest.IsZero() {
			oldest = r.Started.AddDate(-1, 0, 0)
		}
		h.takeRun(r)
		h.takeParts(r)
		if r.Started.Before(recently) && !h.last.IsZero() && len(h.awaited) == 0 || r.Started.Before(oldest) {
			break
		}
	}
	if h.last.IsZero() {
		return nil
	}
	s.findGaps(w, slices.MaxFunc([]time.Time{h.first, recently}, time.Time.Compare), now, h.fetched)
	// One slot's grace, or a day's, lets a crontab keep other hours than vindima.toml.
	if slot := w.Schedule.Next(h.last); s.Current == nil && (now.After(w.Schedule.Next(slot).Add(time.Minute)) || now.After(slot.Add(24*time.Hour))) {
		s.Overdue = slot
	}
	return nil
}

// takeRun looks for the current run and the last. A single stage by hand is neither.
func (h *history) takeRun(r *journal.Report) {
	switch running := r.Result == journal.Running; {
	case !r.Whole:
	case running && h.Current == nil && (h.Last == nil && h.active || h.computing): // a long backfill outlasts later fetches
		h.Current = r
	case h.Last == nil && running && h.Served: // being overtaken
	case h.Last == nil && running:
		r.Result, h.Last = killed, r
	case h.Last == nil:
		h.Last = r
	}
	h.computing = h.computing && len(r.Studies) == 0 // an older run cannot be the one that has the lock
	if slices.Contains(r.Schedules, workspace.Own) {
		if h.first = r.Started; r.Started.After(h.last) {
			h.last = r.Started
		}
	}
}

func (h *history) takeParts(r *journal.Report) {
	day := series.DateOf(r.Started)
	if len(r.Schedules) > 0 && len(r.Series) == 0 && r.Error == "" { // there was nothing to fetch
		h.fetched[day] = true
	}
	for _, one := range r.Series {
		if one.Status != string(fetch.Failed) {
			h.fetched[day] = true
		} else if h.sourced[one.Name] {
			h.Failed = append(h.Failed, one)
		}
		delete(h.sourced, one.Name)
	}
	for _, study := range r.Studies {
		if h.awaited[study.Name] {
			h.Studies = append(h.Studies, study)
		}
		delete(h.awaited, study.Name)
	}
}

func (s *Status) findGaps(w *workspace.Workspace, from, now time.Time, fetched map[series.Date]bool) {
	for slot := w.Schedule.Next(from); series.DateOf(slot) < series.DateOf(now); {
		day := series.DateOf(slot)
		if !fetched[day] {
			s.Gaps = append(s.Gaps, day)
		}
		// On to the next day by the hour, since there may be a slot every second.
		for series.DateOf(slot.Add(time.Hour)) == day {
			slot = slot.Add(time.Hour)
		}
		for series.DateOf(slot) == day {
			slot = w.Schedule.Next(slot)
		}
	}
}
