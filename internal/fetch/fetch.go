// Package fetch is the stage that asks the services for today's releases, and stores those that pass its guards.
package fetch

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/vindima/vindima/ingest/services"
	"github.com/vindima/vindima/internal/workspace"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/vintages"
)

// A Status says what became of a series.
type Status string

// The statuses.
const (
	First     Status = "first"
	Changed   Status = "changed"
	Unchanged Status = "unchanged"
	Aside     Status = "aside"
	Failed    Status = "failed"
)

// An Outcome is what a fetch did for one series.
type Outcome struct {
	Series, Source string
	Status         Status
	// Err is why it failed or was kept aside.
	Err      error
	Warnings []string
	// Stale is set if the service has long had nothing new. A dead series is served like a live one.
	Stale bool

	Service string
	Entry   int64
	Newest  series.Release
	Before  series.Series // the release that was newest until then
}

// A Stage fetches for one workspace.
type Stage struct {
	Workspace *workspace.Workspace
	Now       func() time.Time
	// Progress is told how many series are done. It may be nil.
	Progress func(done, total int)
}

// Fetch stores the named series, or all that have a source, each as soon as it is in.
// One that fails does not stop the others. If it is interrupted, it returns those that were settled.
func (s Stage) Fetch(ctx context.Context, names []string) ([]Outcome, error) {
	wanted, err := s.Workspace.Sourced(names)
	if err != nil {
		return nil, err
	}
	snapshot, err := s.Workspace.Snapshot(ctx)
	if err != nil {
		return nil, err
	}
	f := fetcher{s, services.NewClient(s.Workspace.Services), snapshot}
	outcomes := make([]Outcome, len(wanted))
	s.sideBySide(ctx, wanted, func(i int) {
		o := &outcomes[i]
		o.Series, o.Source = wanted[i].Name, wanted[i].Source.String()
		if err := f.one(ctx, wanted[i], o); err != nil && ctx.Err() != nil {
			*o = Outcome{}
		} else if err != nil {
			o.Status, o.Err = Failed, err
		}
	})
	return slices.DeleteFunc(outcomes, func(o Outcome) bool { return o.Status == "" }), ctx.Err()
}

// sideBySide does the series of one service one after another, and those of different services at once.
func (s Stage) sideBySide(ctx context.Context, all []workspace.Sourced, do func(i int)) {
	lanes := map[string][]int{}
	for i, wanted := range all {
		service := wanted.Source.Services()[0]
		lanes[service] = append(lanes[service], i)
	}
	var running sync.WaitGroup
	var mu sync.Mutex
	done := 0
	for _, lane := range lanes {
		running.Go(func() {
			for i := 0; i < len(lane) && ctx.Err() == nil; i++ {
				do(lane[i])
				mu.Lock()
				if done++; s.Progress != nil {
					s.Progress(done, len(all))
				}
				mu.Unlock()
			}
		})
	}
	running.Wait()
}

type fetcher struct {
	Stage
	client   *services.Client
	snapshot *vintages.Snapshot
}

// everAfter is later than any vintage.
var everAfter = series.NewDate(9999, 12, 31)

// inView returns the release that is in view on a day, as it was stored, or an empty one.
func inView(ctx context.Context, snapshot *vintages.Snapshot, name string, day series.Date) (series.Release, vintages.Vintage, error) {
	v, ok, err := snapshot.Latest(ctx, name, day)
	release := series.Release{Name: name, Vintage: v.Day}
	if ok {
		release.Series, err = snapshot.Read(ctx, v)
	}
	return release, v, err
}

// signature begins the note of each entry from a source.
func signature(source services.Source) string { return source.String() + " via " }

// newRequest asks for a series in the light of the newest vintage that the snapshot holds of it, up to the last.
func newRequest(ctx context.Context, store *vintages.Store, snapshot *vintages.Snapshot, name string, source services.Source, today, last series.Date) (services.Request, error) {
	before, v, err := inView(ctx, snapshot, name, last)
	request := services.Request{Name: name, Source: source, Today: today, Held: before.Series}
	if err != nil || v.Entry == 0 {
		return request, err
	}
	entry, err := store.Entry(ctx, v.Entry)
	if entry.Kind != vintages.Import && strings.HasPrefix(entry.Note, signature(source)) {
		request.Since = before.Vintage
	}
	return request, err
}

func (f fetcher) one(ctx context.Context, wanted workspace.Sourced, o *Outcome) error {
	request, err := newRequest(ctx, f.Workspace.Store, f.snapshot, wanted.Name, wanted.Source, series.DateOf(f.Now()), everAfter)
	if err != nil {
		return err
	}
	before, known := request.Held, request.Since != 0
	result, err := f.client.Fetch(ctx, request)
	if err != nil {
		return err
	}
	now := f.Now()
	if !result.Dated {
		result.Releases[0].Vintage = series.DateOf(now) // midnight may have passed
	}
	o.Service, o.Warnings, o.Newest = result.Service, result.Warnings, result.Releases[len(result.Releases)-1]
	o.Before, o.Stale = before, stale(o.Newest, result.Dated, wanted.Rule, request.Today)

	batch := vintages.Batch{Kind: vintages.Fetch, Source: result.URL, Note: signature(wanted.Source) + result.Service, Undated: !result.Dated, Payload: vintages.NewPayload()}
	if batch.Releases, err = f.screen(ctx, result, wanted.Source.Forecasts(), known, o); err != nil {
		return err
	}
	switch {
	case o.Err != nil:
		o.Status, batch.Kind, batch.Note = Aside, vintages.Aside, batch.Note+": "+o.Err.Error()
	case before.Len() == 0:
		o.Status = First
	case len(batch.Releases) == 1 && before.Equal(o.Newest.Series):
		o.Status = Unchanged
	default:
		o.Status = Changed
	}
	if err := result.WritePayload(batch.Payload); err != nil {
		return err
	}
	receipts, err := f.Workspace.Store.Append(ctx, now, batch)
	if err != nil {
		return err
	}
	if o.Entry = receipts[0].Entry; !known && wanted.Title != "" {
		if _, doubt := checkTitle(ctx, f.client, wanted, result); doubt != "" {
			o.Warnings = append(o.Warnings, doubt)
		}
	}
	return nil
}

// checkTitle returns the service's title, and a doubt if it differs from the catalogue's or cannot be had.
func checkTitle(ctx context.Context, client *services.Client, wanted workspace.Sourced, result services.Result) (title, doubt string) {
	title, err := client.Title(ctx, wanted.Source, result)
	switch {
	case err != nil:
		return "", fmt.Sprintf("its title could not be checked (%v); `vindima fetch --check %s` tries again", err, wanted.Name)
	case title != "" && wanted.Title != "" && !services.SameTitle(wanted.Title, title):
		return title, fmt.Sprintf("its title in series.csv is %q, but the service calls %s %q; check the code", wanted.Title, wanted.Source, title)
	}
	return title, ""
}
