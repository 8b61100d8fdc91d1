package vintages

import (
	"context"
	"crypto/sha256"
	"database/sql"
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/vindima/vindima/series"
)

// A Claim is what the chain says of one release.
type Claim struct {
	Vintage
	Name   string
	Digest [sha256.Size]byte // of its values, as [series.Series.Digest] gives it
}

// A Link is an entry of the chain, with its releases by name and vintage.
type Link struct {
	Entry
	Claims []Claim
}

// Chain gives f the entries up to the head, oldest first and some at a time, so that they need not all be in memory.
func (s *Store) Chain(ctx context.Context, head int64, f func([]Link) error) error {
	// The driver would start a goroutine for each row to watch for an interrupt, which costs more than the row.
	unwatched := context.WithoutCancel(ctx)
	for after := int64(math.MinInt64); ctx.Err() == nil; {
		entries, err := readEntries(unwatched, s.db, "WHERE e.id IN (SELECT id FROM entries WHERE id > ? AND id <= ? ORDER BY id LIMIT 4096)", after, head)
		if err != nil || len(entries) == 0 {
			return s.explain(err)
		}
		page, err := link(unwatched, s.db, entries)
		if err != nil {
			return s.explain(err)
		}
		if err := f(page); err != nil {
			return err
		}
		after = page[len(page)-1].ID
	}
	return ctx.Err()
}

// link finds the claims of entries that are in order.
func link(ctx context.Context, q querier, entries []Entry) ([]Link, error) {
	links := make([]Link, len(entries))
	for _, table := range []string{Fetch.table(), Aside.table()} {
		claims, err := collect(ctx, q, func(rows *sql.Rows) (c Claim, err error) {
			var digest sql.RawBytes
			if c.Vintage, err = scanVintage(rows, &c.Name, &digest); err != nil {
				err = damage{fmt.Errorf("entry %d: %s: %w", c.Entry, c.Name, err)}
			}
			copy(c.Digest[:], digest)
			return c, err
		}, "SELECT "+vintageColumns+", r.series, c.hash FROM "+table+" r CROSS JOIN contents c ON c.id = r.content "+
			"WHERE r.entry BETWEEN ? AND ? ORDER BY r.entry, r.series, r.vintage", entries[0].ID, entries[len(entries)-1].ID)
		if err != nil {
			return nil, err
		}
		from := func(entry int64) int {
			return sort.Search(len(claims), func(i int) bool { return claims[i].Entry >= entry })
		}
		for i, e := range entries {
			if e.Kind.table() == table {
				links[i] = Link{e, slices.Clip(claims[from(e.ID):from(e.ID+1)])}
			}
		}
	}
	return links, nil
}

// Had reports whether an entry before the given one has a release's values, under its vintage or an earlier one.
func (s *Store) Had(ctx context.Context, r series.Release, before int64) (had bool, err error) {
	digest := r.Series.Digest()
	err = s.db.QueryRowContext(ctx, `SELECT coalesce((SELECT 1 FROM releases WHERE series = ? AND vintage <= ? AND +entry < ?
		AND content = (SELECT id FROM contents WHERE hash = ?) ORDER BY vintage DESC LIMIT 1), 0)`, r.Name, r.Vintage.String(), before, digest[:]).Scan(&had)
	return had, s.explain(err)
}
