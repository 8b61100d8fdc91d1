package audit

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/vindima/vindima/internal/fetch"
	"github.com/vindima/vindima/internal/intake"
	"github.com/vindima/vindima/internal/study"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/vintages"
)

// A stamp is how and when the releases of an entry came.
type stamp struct {
	day               series.Date
	imported, undated bool
}

// stamps has that of each entry in turn, as far as none is missing.
type stamps []stamp

func (all stamps) of(entry int64) stamp {
	if entry < 1 || entry > int64(len(all)) {
		return stamp{}
	}
	return all[entry-1]
}

func (all *stamps) add(e vintages.Entry) {
	came := stamp{series.DateOf(e.RecordedAt), e.Kind == vintages.Import, e.Undated}
	if e.Kind == vintages.Acceptance {
		came = all.of(e.Retracts)
	}
	if e.ID == int64(len(*all))+1 {
		*all = append(*all, came)
	}
}

// checkStore checks the chain and what is under it, and then the head that was asked for. It returns the stamp of each entry.
func (a Auditor) checkStore(ctx context.Context, snapshot *vintages.Snapshot, studies []*study.Study) (stamps, error) {
	r := rereader{store: a.Workspace.Store, snapshot: snapshot, jobs: a.jobs(), needed: map[string]bool{}}
	for _, s := range studies {
		for _, name := range s.AllSeries() {
			r.needed[name] = true
		}
	}
	var stamps stamps
	var intact bool
	var last, asked vintages.Entry
	err := a.run(ctx, "", "store", func(ctx context.Context, c check) (err error) {
		// Reading the payloads of a broken chain says which release was changed.
		if _, _, err := r.store.Verify(ctx); err != nil {
			r.faults = append(r.faults, err.Error())
		}
		intact = len(r.faults) == 0
		if r.excerpt, err = r.store.IsExcerpt(ctx); err != nil {
			return err
		}
		err = r.store.Chain(ctx, snapshot.Head(), func(page []vintages.Link) error {
			for _, e := range page {
				last = e.Entry
				stamps.add(last)
				if a.Head != "" && strings.HasPrefix(hex.EncodeToString(e.Hash), a.Head) {
					asked = last
				}
			}
			return r.page(ctx, page)
		})
		if err == nil {
			r.conclude(c, last)
		}
		return err
	})
	switch c := (check{a.Report, "", "head"}); {
	case err != nil || a.Head == "":
	case intact && asked.ID != 0:
		c.say(OK, "%s is entry %d of %d, recorded at %s; the store has all of the history up to it", a.Head, asked.ID, last.ID, vintages.Timestamp(asked.RecordedAt))
	default:
		c.say(Failed, "%s is no entry of an intact chain: that history was cut, changed, or never this store's", a.Head)
	}
	return stamps, err
}

// A rereader parses payloads again, and compares them with what the chain says that they held.
type rereader struct {
	store    *vintages.Store
	snapshot *vintages.Snapshot
	jobs     int
	excerpt  bool
	needed   map[string]bool // the series whose payloads an excerpt may not lack

	parsed             sync.Map // the last reply of each series that bore out its entry
	faults             []string
	releases, withheld int
}

func (r *rereader) page(ctx context.Context, page []vintages.Link) error {
	verdicts := make([]error, len(page))
	var group errgroup.Group
	group.SetLimit(r.jobs)
	for i, e := range page {
		if !r.repeats(e) {
			group.Go(func() error { verdicts[i] = r.entry(ctx, e); return ctx.Err() })
		}
	}
	err := group.Wait()
	for i, e := range page {
		switch {
		case verdicts[i] == nil:
			r.releases += e.Releases
		case r.excerpt && errors.Is(verdicts[i], errUnneeded):
			r.withheld++
		default:
			r.faults = append(r.faults, fmt.Sprintf("entry %d (%s): %v", e.ID, e.Source, verdicts[i]))
		}
	}
	return err
}

func (r *rereader) conclude(c check, last vintages.Entry) {
	if last.ID == 0 && len(r.faults) == 0 {
		c.say(Skipped, "it is empty")
		return
	}
	success := fmt.Sprintf("the chain is intact up to entry %d, whose hash is %x; %d releases are what their payloads parse to", last.ID, last.Hash, r.releases)
	if r.excerpt {
		success += fmt.Sprintf("; this is an excerpt, with only the hashes of %d entries that its study does not read", r.withheld)
	}
	c.conclude(r.faults, success)
}

var errUnneeded = errors.New("its payload is missing")

// A reply is all that a plain night's entry says, but for its day. Most repeat the night before.
type reply struct {
	note, payload string
	values        [sha256.Size]byte
}

func replyOf(e vintages.Link) (_ reply, plain bool) {
	if e.Kind != vintages.Fetch || !e.Undated || len(e.Claims) != 1 || e.Claims[0].Day != series.DateOf(e.RecordedAt) {
		return reply{}, false
	}
	return reply{e.Note, string(e.PayloadHash), e.Claims[0].Digest}, true
}

// repeats reports whether an entry says no more than one that has been borne out.
func (r *rereader) repeats(e vintages.Link) bool {
	tonight, plain := replyOf(e)
	if !plain {
		return false
	}
	before, _ := r.parsed.Load(e.Claims[0].Name)
	return before == tonight
}

func (r *rereader) entry(ctx context.Context, e vintages.Link) error {
	switch {
	case len(e.Claims) == 0 && e.Kind == vintages.Retraction:
		return nil
	case len(e.Claims) == 0:
		return errors.New("it has no release")
	}
	err := r.reread(ctx, e.Entry, e.Claims)
	if tonight, plain := replyOf(e); plain && err == nil {
		r.parsed.Store(e.Claims[0].Name, tonight)
	}
	return err
}

func (r *rereader) reread(ctx context.Context, e vintages.Entry, claims []vintages.Claim) error {
	var payload bytes.Buffer
	err := r.store.CopyPayload(ctx, &payload, e.ID)
	needed := e.Kind != vintages.Aside && slices.ContainsFunc(claims, func(c vintages.Claim) bool { return r.needed[c.Name] })
	if errors.Is(err, vintages.ErrWithheld) && !needed {
		return errUnneeded
	} else if err != nil {
		return err
	}
	var first error
	for _, second := range []bool{false, true} {
		parsed, err := r.parse(ctx, e, claims, payload.Bytes(), second)
		if err == nil {
			err = r.compare(ctx, e, claims, parsed)
		}
		switch {
		case err == nil:
			return nil
		case errors.Is(err, vintages.ErrWithheld) && !needed: // a fetch is read in the light of the release before
			return errUnneeded
		case !second:
			first = err
		}
	}
	return first
}

// parse reads a payload as it most likely was read or, the second time, in the one other way that its entry allows.
func (r *rereader) parse(ctx context.Context, e vintages.Entry, claims []vintages.Claim, payload []byte, second bool) (parsed []series.Release, err error) {
	if e.Kind == vintages.Acceptance {
		aside, err := r.store.Entry(ctx, e.Retracts)
		if err != nil {
			return nil, err
		}
		e = aside
	}
	switch {
	case e.Kind != vintages.Import:
		parsed, err = fetch.Reread(ctx, r.store, r.snapshot, e, claims[0].Name, payload, second)
	case second:
		parsed, err = intake.Reread(e, payload, claims[0].Day)
	default:
		parsed, err = intake.Reread(e, payload, 0)
	}
	if err != nil {
		return nil, fmt.Errorf("its payload cannot be parsed: %w", err)
	}
	return parsed, nil
}

// compare lets an entry lack a release of its payload only if the store had those values already.
func (r *rereader) compare(ctx context.Context, e vintages.Entry, claims []vintages.Claim, parsed []series.Release) error {
	type place struct {
		name string
		day  series.Date
	}
	unclaimed := make(map[place]series.Series, len(parsed))
	for _, p := range parsed {
		unclaimed[place{p.Name, p.Vintage}] = p.Series
	}
	for _, c := range claims {
		values, has := unclaimed[place{c.Name, c.Day}]
		if !has {
			return fmt.Errorf("its payload has no vintage %s of %s", c.Day, c.Name)
		}
		if delete(unclaimed, place{c.Name, c.Day}); values.Digest() != c.Digest {
			stored, _ := r.snapshot.Read(ctx, c.Vintage) // empty if it cannot be read, which is reported elsewhere
			return fmt.Errorf("vintage %s of %s is not what its payload parses to%s", c.Day, c.Name, difference(stored, values))
		}
	}
	for _, p := range parsed {
		if _, lacking := unclaimed[place{p.Name, p.Vintage}]; lacking {
			if held, err := r.store.Had(ctx, p, e.ID); err != nil || !held {
				return errors.Join(fmt.Errorf("it leaves out vintage %s of %s, which its payload has", p.Vintage, p.Name), err)
			}
		}
	}
	return nil
}

func difference(stored, parsed series.Series) string {
	changes := series.Compare(parsed, stored)
	switch {
	case stored.Len() == 0 || stored.Frequency() != parsed.Frequency() || stored.Equal(parsed):
		return ""
	case len(changes.Changed) > 0:
		is, _ := stored.At(changes.Changed[0])
		was, _ := parsed.At(changes.Changed[0])
		return fmt.Sprintf(": %s is %v in the store and %v there", changes.Changed[0], is, was)
	case len(changes.Added) > 0:
		return fmt.Sprintf(": %s is only in the store", changes.Added[0])
	}
	return fmt.Sprintf(": %s is only there", changes.Withdrawn[0])
}
