package vintages

import (
	"context"
	"database/sql"
	"fmt"
	"time"

	"github.com/vindima/vindima/series"
)

// A Pending is one series of an [Aside] entry that is neither accepted nor retracted.
type Pending struct {
	Entry   int64
	Name    string
	Vintage series.Date // the newest, if the entry has several
	Note    string
	// Overtaken is set when a release of the series has been stored since.
	Overtaken bool
}

// Pending returns what is kept aside, oldest first.
func (s *Store) Pending(ctx context.Context) ([]Pending, error) {
	all, err := collect(ctx, s.db, func(rows *sql.Rows) (p Pending, err error) {
		var vintage string
		if err = rows.Scan(&p.Entry, &p.Name, &vintage, &p.Note, &p.Overtaken); err == nil {
			p.Vintage, err = series.ParseDate(vintage)
		}
		return p, err
	}, `SELECT a.entry, a.series, max(a.vintage), e.note,
			EXISTS (SELECT 1 FROM releases r JOIN entries later ON later.id = r.entry
				WHERE r.series = a.series AND r.entry > a.entry AND later.kind <> ?2 AND `+standing("r")+`)
		FROM asides a JOIN entries e ON e.id = a.entry
		WHERE NOT EXISTS (SELECT 1 FROM entries x WHERE x.retracts = a.entry)
		GROUP BY a.entry, a.series ORDER BY a.entry, a.series`, everything, Acceptance)
	return all, s.explain(err)
}

// Accept lets the releases of [Aside] entries count, each from its own vintage.
// It accepts all of them or none.
func (s *Store) Accept(ctx context.Context, now time.Time, entries ...int64) error {
	return s.Write(ctx, func(tx *sql.Tx) error {
		for _, id := range entries {
			if err := accept(ctx, tx, now, id); err != nil {
				return err
			}
		}
		return nil
	})
}

func accept(ctx context.Context, tx *sql.Tx, now time.Time, id int64) error {
	aside, err := readEntry(ctx, tx, id)
	if err != nil {
		return err
	}
	if aside.Kind != Aside || aside.RetractedBy != 0 {
		return fmt.Errorf("entry %d is not kept aside; `vindima accept` lists those that are", id)
	}
	links, err := link(ctx, tx, []Entry{aside})
	if err != nil {
		return err
	}
	_, err = chain(ctx, tx, Entry{
		Kind: Acceptance, RecordedAt: now, Source: aside.Source, Note: aside.Note, PayloadHash: aside.PayloadHash, Retracts: id,
	}, links[0].Claims)
	return err
}
