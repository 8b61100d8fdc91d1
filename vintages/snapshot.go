package vintages

import (
	"context"
	"database/sql"
	"errors"
	"math"
	"slices"
	"sync"

	"github.com/vindima/vindima/series"
)

// A Snapshot is the store as it stood after one entry, read under given rules.
// Nothing in the store changes, so it needs no lock and later entries do not
// disturb it. It is safe for concurrent use.
type Snapshot struct {
	store *Store
	head  int64
	rules map[string]Rule
	cache *contentCache
	spans *sync.Map // of a series to its []span
}

// Snapshot returns the store as it stands. A series with no rule has the zero [Rule].
func (s *Store) Snapshot(ctx context.Context, rules map[string]Rule) (*Snapshot, error) {
	snapshot := &Snapshot{store: s, rules: rules, cache: &contentCache{}, spans: &sync.Map{}}
	if err := s.db.QueryRowContext(ctx, "SELECT coalesce(max(id), 0) FROM entries").Scan(&snapshot.head); err != nil {
		return nil, s.explain(err)
	}
	return snapshot, nil
}

// Head returns the ID of the last entry that the snapshot sees.
func (s *Snapshot) Head() int64 { return s.head }

// Rule returns the rule under which a series is read.
func (s *Snapshot) Rule(name string) Rule { return s.rules[name] }

// Rewind returns the store as it stood after an earlier entry.
func (s *Snapshot) Rewind(head int64) *Snapshot {
	earlier := *s
	earlier.head = head
	return &earlier
}

// A Vintage describes one stored release.
type Vintage struct {
	Day         series.Date
	Entry       int64
	First, Last series.Period
	content     int64
}

// Repeats reports whether two releases of one store have the same values.
func (v Vintage) Repeats(other Vintage) bool { return v.content == other.content }

// everything is the head from which every entry is seen.
const everything int64 = math.MaxInt64

// standing is the condition that a row of releases was recorded, and not retracted, by the entry ?1.
func standing(row string) string {
	return row + ".entry <= ?1 AND NOT EXISTS (SELECT 1 FROM entries x WHERE x.retracts = " + row + ".entry AND x.id <= ?1)"
}

const vintageColumns = "r.vintage, r.entry, c.first_period, c.last_period, r.content"

// findReleases returns the standing releases of a series that the rest of the
// query picks. Its parameters are numbered from 3.
func findReleases(ctx context.Context, q querier, head int64, name, rest string, args ...any) ([]Vintage, error) {
	return collect(ctx, q, func(rows *sql.Rows) (Vintage, error) { return scanVintage(rows) },
		"SELECT "+vintageColumns+" FROM releases r CROSS JOIN contents c ON c.id = r.content WHERE r.series = ?2 AND "+standing("r")+" "+rest,
		append([]any{head, name}, args...)...)
}

// scanVintage reads vintageColumns, then any further columns.
func scanVintage(rows *sql.Rows, further ...any) (v Vintage, err error) {
	var day, first, last string
	if err := rows.Scan(append([]any{&day, &v.Entry, &first, &last, &v.content}, further...)...); err != nil {
		return v, err
	}
	var errs [3]error
	v.Day, errs[0] = series.ParseDate(day)
	v.First, errs[1] = series.ParsePeriod(first)
	v.Last, errs[2] = series.ParsePeriod(last)
	return v, errors.Join(errs[:]...)
}

func (s *Snapshot) find(ctx context.Context, name, rest string, args ...any) ([]Vintage, error) {
	found, err := findReleases(ctx, s.store.db, s.head, name, rest, args...)
	return found, s.store.explain(err)
}

// Names returns the series that have a release, sorted.
func (s *Snapshot) Names(ctx context.Context) ([]string, error) {
	// Hopping from name to name costs one seek per series, however old the store is.
	names, err := collect(ctx, s.store.db, func(rows *sql.Rows) (name string, err error) {
		err = rows.Scan(&name)
		return name, err
	},
		`WITH RECURSIVE names (name) AS (
			SELECT min(series) FROM releases
			UNION ALL SELECT (SELECT min(series) FROM releases WHERE series > name) FROM names WHERE name IS NOT NULL)
		SELECT name FROM names WHERE EXISTS (SELECT 1 FROM releases r WHERE r.series = name AND `+standing("r")+`)`, s.head)
	return names, s.store.explain(err)
}

// History returns every release of a series by vintage, then in the order of
// recording. A fetch that found no change is among them.
func (s *Snapshot) History(ctx context.Context, name string) ([]Vintage, error) {
	return s.find(ctx, name, "ORDER BY r.vintage, r.entry")
}

// Recorded is [Snapshot.History] with the releases that were retracted, which an earlier head may see.
func (s *Snapshot) Recorded(ctx context.Context, name string) ([]Vintage, error) {
	all, err := collect(ctx, s.store.db, func(rows *sql.Rows) (Vintage, error) { return scanVintage(rows) },
		"SELECT "+vintageColumns+" FROM releases r CROSS JOIN contents c ON c.id = r.content WHERE r.series = ? AND r.entry <= ? ORDER BY r.vintage, r.entry", name, s.head)
	return all, s.store.explain(err)
}

// Vintages returns the release that counts on each vintage day: the last one recorded.
func (s *Snapshot) Vintages(ctx context.Context, name string) ([]Vintage, error) {
	all, err := s.History(ctx, name)
	slices.Reverse(all)
	all = slices.CompactFunc(all, func(a, b Vintage) bool { return a.Day == b.Day })
	slices.Reverse(all)
	return all, err
}

// Latest returns the release that counts on the newest vintage day up to the given one, if there is one.
func (s *Snapshot) Latest(ctx context.Context, name string, day series.Date) (v Vintage, held bool, err error) {
	return firstOf(s.find(ctx, name, latestByDay, day.String()))
}

// Earliest returns the release that counts on the first vintage day, if there is one.
func (s *Snapshot) Earliest(ctx context.Context, name string) (v Vintage, held bool, err error) {
	return firstOf(s.find(ctx, name, earliest))
}

func firstOf(found []Vintage, err error) (Vintage, bool, error) {
	if len(found) == 0 {
		return Vintage{}, false, err
	}
	return found[0], true, err
}

const earliest = "ORDER BY r.vintage, r.entry DESC LIMIT 1"

const latestByDay = "AND r.vintage <= ?3 ORDER BY r.vintage DESC, r.entry DESC LIMIT 1"

// Read returns a release exactly as it was stored.
func (s *Snapshot) Read(ctx context.Context, v Vintage) (series.Series, error) {
	if values, ok := s.cache.get(v.content); ok {
		return values, nil
	}
	values, err := readContent(ctx, s.store.db, v)
	if err != nil {
		return values, s.store.explain(err)
	}
	s.cache.put(v.content, values)
	return values, nil
}

// A contentCache keeps decoded contents, and starts afresh when it is full.
type contentCache struct {
	mu     sync.Mutex
	byID   map[int64]series.Series
	values int
}

const maxCachedValues = 4 << 20

func (c *contentCache) get(id int64) (series.Series, bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	s, ok := c.byID[id]
	return s, ok
}

func (c *contentCache) put(id int64, s series.Series) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.byID == nil || c.values > maxCachedValues {
		c.byID, c.values = map[int64]series.Series{}, 0
	}
	c.byID[id] = s
	c.values += s.Len()
}
