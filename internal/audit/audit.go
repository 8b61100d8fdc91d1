// Package audit checks that what a study published follows from the store, and was out of sample.
// docs/audit.md says what each check shows, and what it cannot.
package audit

import (
	"cmp"
	"context"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/vindima/vindima/internal/backtest"
	"github.com/vindima/vindima/internal/study"
	"github.com/vindima/vindima/internal/workspace"
	"github.com/vindima/vindima/publish"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/vintages"
)

// A Verdict is what a check came to.
type Verdict string

// The verdicts.
const (
	OK       Verdict = "ok"
	Failed   Verdict = "failed"
	Unproved Verdict = "unproved" // nothing is known to be wrong, and it has to be taken on trust
	Skipped  Verdict = "skipped"  // there was nothing to check
)

// A Finding is one verdict of one check. Those of the store have no study.
type Finding struct {
	Study, Check string
	Verdict      Verdict
	Detail       string
}

// An Auditor audits one workspace.
type Auditor struct {
	Workspace *workspace.Workspace
	Now       func() time.Time
	Jobs      int    // 0 for one per core
	Temp      string // the folder for throwaway copies; "" for the system's

	// All checks every fit and origin. Otherwise Seed picks Origins of the origins.
	All     bool
	Origins int
	Seed    uint64
	// Head is a hash, or the beginning of one, that the chain must have. It may be empty.
	Head string
	// Report is given each finding as it is made.
	Report func(Finding)

	stamps stamps // of each entry
}

func (a Auditor) jobs() int { return cmp.Or(a.Jobs, runtime.GOMAXPROCS(0)) }

// A check gathers the findings of one check of one study.
type check struct {
	report func(Finding)
	study  string
	name   string
}

func (c check) say(v Verdict, format string, args ...any) {
	c.report(Finding{c.study, c.name, v, fmt.Sprintf(format, args...)})
}

// mostFaults is how many of a check's faults are named.
const mostFaults = 10

// conclude reports the faults or, with none, the success.
func (c check) conclude(faults []string, success string) {
	for _, fault := range faults[:min(len(faults), mostFaults)] {
		c.say(Failed, "%s", fault)
	}
	if len(faults) > mostFaults {
		c.say(Failed, "and %d more", len(faults)-mostFaults)
	} else if len(faults) == 0 {
		c.say(OK, "%s", success)
	}
}

// run makes a check, which fails if it cannot be finished. Its error is an interruption.
func (a Auditor) run(ctx context.Context, study, name string, f func(context.Context, check) error) error {
	c := check{a.Report, study, name}
	if err := f(ctx, c); err != nil && ctx.Err() == nil {
		c.say(Failed, "%v", err)
	}
	return ctx.Err()
}

// Audit checks the store and the named studies, or all of them. Its error is for a study that cannot be read.
func (a Auditor) Audit(ctx context.Context, names []string) error {
	snapshot, err := a.Workspace.Snapshot(ctx)
	if err != nil {
		return err
	}
	var studies []*study.Study
	available, unread := workspace.StudyNames(a.Workspace.Dir())
	if len(available)+len(names) > 0 {
		studies, unread = a.Workspace.Studies(ctx, snapshot, names)
	}
	if a.stamps, err = a.checkStore(ctx, snapshot, studies); err != nil || unread != nil {
		return errors.Join(err, unread)
	}
	for _, s := range studies {
		if err := a.auditStudy(ctx, s, snapshot); err != nil {
			return err
		}
	}
	return nil
}

func (a Auditor) auditStudy(ctx context.Context, s *study.Study, snapshot *vintages.Snapshot) error {
	var sub *subject
	err := a.run(ctx, s.Name, "fits", func(ctx context.Context, c check) (err error) {
		if sub, err = a.open(ctx, s, snapshot); err != nil {
			return err
		}
		return sub.checkFits(ctx, c)
	})
	if err != nil || sub == nil {
		return err
	}
	return cmp.Or(a.run(ctx, s.Name, "look-ahead", sub.checkLookAhead), a.run(ctx, s.Name, "tables", sub.checkTables), a.run(ctx, s.Name, "on trust", sub.listUnproved))
}

// A subject is one study, on the store as it stood when the study was published or, if it was not, as it stands.
type subject struct {
	Auditor
	study    *study.Study
	snapshot *vintages.Snapshot
	backtest *backtest.Backtest
	now      func() time.Time

	published publish.Provenance // zero if the study's folder has none that the store bears out
	disowned  error              // why it does not
	since     int64              // the entries that have been added

	uses    []backtest.Use
	sampled []series.Date

	review   *backtest.Review
	unscored error
}

func (a Auditor) open(ctx context.Context, s *study.Study, snapshot *vintages.Snapshot) (sub *subject, err error) {
	sub = &subject{Auditor: a, study: s, snapshot: snapshot, now: a.Now}
	if data, err := os.ReadFile(filepath.Join(a.Workspace.Out(s.Name), publish.ProvenanceFile)); err == nil {
		sub.disowned = sub.rewind(ctx, data)
	}
	if sub.backtest, err = backtest.New(ctx, s, a.Workspace.Store, sub.snapshot, sub.now); err != nil && sub.since > 0 {
		return nil, fmt.Errorf("as of entry %d, from which the study was published, %w; if it has changed since, run `vindima publish`", sub.published.Entries, err)
	} else if err != nil {
		return nil, err
	}
	return sub, nil
}

func (s *subject) rewind(ctx context.Context, provenance []byte) error {
	var p publish.Provenance
	if err := json.Unmarshal(provenance, &p); err != nil {
		return fmt.Errorf("%s cannot be read: %w", publish.ProvenanceFile, err)
	}
	noon, err := time.Parse(time.RFC3339, p.Day+"T12:00:00-03:00")
	if err != nil {
		return fmt.Errorf("%s: %q is no day", publish.ProvenanceFile, p.Day)
	}
	if e, err := s.Workspace.Store.Entry(ctx, p.Entries); err != nil || hex.EncodeToString(e.Hash) != p.Head {
		return fmt.Errorf("the study was published from a history that the store no longer has: its entry %d was %s", p.Entries, p.Head)
	}
	s.published, s.since, s.snapshot, s.now = p, s.snapshot.Head()-p.Entries, s.snapshot.Rewind(p.Entries), func() time.Time { return noon }
	return nil
}

// results scores the stored fits, once.
func (s *subject) results(ctx context.Context) (*backtest.Review, error) {
	if s.review == nil {
		s.review, s.unscored = s.backtest.Review(ctx, s.jobs())
	}
	return s.review, s.unscored
}

// scratch gives f a throwaway copy of the study's series, and of the fits that are named.
func (s *subject) scratch(ctx context.Context, fits [][]byte, f func(*vintages.Scratch) error) (err error) {
	dir, err := os.MkdirTemp(s.Temp, "vindima-audit")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	copied, err := s.snapshot.Scratch(ctx, filepath.Join(dir, "copy.db"), vintages.Selection{Series: s.study.AllSeries(), Study: s.study.Name, Fits: fits})
	if err != nil {
		return err
	}
	return errors.Join(f(copied), copied.Close())
}

// some lists the first few of some names.
func some(names []string) string {
	const most = 6
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}

// words joins those that hold, sorted.
func words(holds map[string]bool) string {
	maps.DeleteFunc(holds, func(_ string, does bool) bool { return !does })
	return strings.Join(slices.Sorted(maps.Keys(holds)), " ")
}
