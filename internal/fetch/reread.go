package fetch

import (
	"context"
	"fmt"
	"regexp"

	"github.com/vindima/vindima/ingest/services"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/vintages"
)

var notePattern = regexp.MustCompile(`^(.*?) via (\w+)(?:$|: )`)

// Reread parses again the payload of an entry that fetched the named series, with no network. The snapshot must reach the
// entry. Unless late is set, the request was made on the day of recording; otherwise on the day before.
func Reread(ctx context.Context, store *vintages.Store, snapshot *vintages.Snapshot, e vintages.Entry, name string, payload []byte, late bool) ([]series.Release, error) {
	note := notePattern.FindStringSubmatch(e.Note)
	if note == nil {
		return nil, fmt.Errorf("its note %q names no source", e.Note)
	}
	source, err := services.Parse(note[1])
	if err != nil {
		return nil, err
	}
	recorded := series.DateOf(e.RecordedAt)
	// No vintage that was held is later than the end of that quarter, and the search would otherwise pass every night since.
	request, err := newRequest(ctx, store, snapshot.Rewind(e.ID-1), name, source.Via(note[2]), recorded, series.Quarterly.PeriodOf(recorded).LastDay())
	if err != nil {
		return nil, err
	}
	if late {
		request.Today--
	}
	result, err := services.Replay(ctx, request, e.Source, payload)
	if err == nil && !result.Dated {
		result.Releases[0].Vintage = recorded
	}
	return result.Releases, err
}
