package vintages

import (
	"context"
	"database/sql"
	"errors"
	"sync"

	"github.com/vindima/vindima/series"
)

// A Scratch is a throwaway excerpt whose releases can be given other values, to see what depends on them.
type Scratch struct {
	*Store
	// Snapshot has the rules and the entries of the one that was copied.
	Snapshot *Snapshot

	source *Snapshot
}

// Scratch copies the selection to a new file, without the entries of other series.
func (s *Snapshot) Scratch(ctx context.Context, path string, keep Selection) (*Scratch, error) {
	store, err := s.excerpt(ctx, path, keep, wantedChain)
	if err != nil {
		return nil, err
	}
	if _, err := store.db.ExecContext(ctx, "DROP TRIGGER releases_no_update"); err != nil {
		return nil, errors.Join(store.explain(err), store.Close())
	}
	return &Scratch{store, &Snapshot{store, s.head, s.rules, &contentCache{}, &sync.Map{}}, s}, nil
}

// An Alteration names a release of the snapshot that was copied.
type Alteration struct {
	Name    string
	Release Vintage
	// Spared is the last day of the periods that keep their values.
	Spared series.Date
}

// Alter changes releases in place, and so breaks the copy's chain. It calls alter once for releases that have the same values.
func (c *Scratch) Alter(ctx context.Context, all []Alteration, alter func(series.Series) series.Series) error {
	type change struct {
		content int64
		spared  series.Date
	}
	return c.Write(ctx, func(tx *sql.Tx) error {
		writer, altered := contentWriter{tx: tx}, map[change]int64{}
		for _, a := range all {
			which := change{a.Release.content, a.Spared}
			if altered[which] == 0 {
				values, err := c.source.Read(ctx, a.Release)
				if err != nil {
					return err
				}
				values = values.Through(a.Spared).Fill(alter(values))
				if altered[which], err = writer.store(ctx, values, values.Digest()); err != nil {
					return err
				}
			}
			_, err := tx.ExecContext(ctx, "UPDATE releases SET content = ? WHERE series = ? AND vintage = ? AND entry = ?",
				altered[which], a.Name, a.Release.Day.String(), a.Release.Entry)
			if err != nil {
				return err
			}
		}
		return nil
	})
}
