package vintages

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
)

// A Selection says what an excerpt holds besides the chain.
type Selection struct {
	Series   []string // whose values it has, in every release
	Payloads bool     // that those releases were read from
	Study    string   // whose records it has, of the fits below
	Fits     [][]byte // by key
}

// ErrWithheld marks values or bytes of which an excerpt has only the hash.
var ErrWithheld = errors.New("not in this excerpt of a store")

const payloadWithheld = "size > 0 AND length(data) = 0"

// closing keeps an excerpt from growing, which is also how one is known.
const closing = `CREATE TRIGGER excerpt BEFORE INSERT ON entries
	BEGIN SELECT RAISE(ABORT, 'this store is an excerpt from a bundle, and takes no new entries'); END`

// IsExcerpt reports whether the store was written by [Snapshot.WriteExcerpt].
func (s *Store) IsExcerpt(ctx context.Context) (is bool, err error) {
	err = s.db.QueryRowContext(ctx, "SELECT count(*) FROM sqlite_schema WHERE type = 'trigger' AND name = 'excerpt'").Scan(&is)
	return is, s.explain(err)
}

// The statements that say how much of the chain a copy has: all of it, or only what the views of the wanted series rest on.
const (
	wholeChain = `CREATE TEMP VIEW their_entries AS SELECT * FROM whole.entries;
		CREATE TEMP VIEW their_releases AS SELECT * FROM whole.releases;
		CREATE TEMP VIEW their_asides AS SELECT * FROM whole.asides`
	wantedChain = `CREATE TEMP TABLE their_entries AS SELECT * FROM whole.entries WHERE id IN (SELECT entry FROM wanted UNION SELECT :head
			UNION SELECT id FROM whole.entries WHERE retracts > 0 UNION SELECT retracts FROM whole.entries WHERE retracts > 0);
		CREATE TEMP VIEW their_releases AS SELECT * FROM wanted;
		CREATE TEMP VIEW their_asides AS SELECT * FROM whole.asides WHERE false`
	wanting = "CREATE TEMP TABLE wanted AS SELECT * FROM whole.releases WHERE +entry <= :head AND series IN (SELECT value FROM json_each(:series))"
)

// The statements that then fill it from the store "whole". Of the contents and payloads that are not wanted, the chain needs the hashes.
var excerpting = []string{
	`INSERT INTO main.payloads SELECT id, hash, size,
		iif(:payloads AND id IN (SELECT payload FROM whole.entries WHERE id IN (SELECT entry FROM wanted)), data, x'')
		FROM whole.payloads WHERE id IN (SELECT payload FROM their_entries WHERE id <= :head)`,
	"INSERT INTO main.parts SELECT * FROM whole.parts WHERE payload IN (SELECT id FROM main.payloads WHERE length(data) > 0)",
	"INSERT INTO main.entries SELECT * FROM their_entries WHERE id <= :head ORDER BY id",
	`INSERT INTO main.contents SELECT id, hash, first_period, last_period, iif(id IN (SELECT content FROM wanted), blocks, '[]') FROM whole.contents
		WHERE id IN (SELECT content FROM their_releases WHERE entry <= :head UNION SELECT content FROM their_asides WHERE entry <= :head)`,
	"INSERT INTO main.blocks SELECT * FROM whole.blocks WHERE id IN (SELECT j.value FROM main.contents c, json_each(c.blocks) j)",
	"INSERT INTO main.releases SELECT * FROM their_releases WHERE entry <= :head",
	"INSERT INTO main.asides SELECT * FROM their_asides WHERE entry <= :head",
	"INSERT INTO main.fits SELECT * FROM whole.fits WHERE key IN (SELECT key FROM used)",
	`INSERT INTO main.records SELECT * FROM whole.records
		WHERE study = :study AND head <= :head AND (fit_key IS NULL OR fit_key IN (SELECT key FROM main.fits))`,
	closing,
}

// WriteExcerpt makes a new store that has the whole chain up to the snapshot's head, and of what lies under it only the selection.
func (s *Snapshot) WriteExcerpt(ctx context.Context, path string, keep Selection) error {
	excerpt, err := s.excerpt(ctx, path, keep, wholeChain)
	if err != nil {
		return err
	}
	return excerpt.Close()
}

func (s *Snapshot) excerpt(ctx context.Context, path string, keep Selection, chain string) (*Store, error) {
	excerpt, err := Open(ctx, path)
	if err != nil {
		return nil, err
	}
	if err := s.fill(ctx, excerpt, keep, chain); err != nil {
		return nil, errors.Join(fmt.Errorf("copying from %s: %w", s.store.path, excerpt.explain(err)), excerpt.Close())
	}
	return excerpt, nil
}

func (s *Snapshot) fill(ctx context.Context, excerpt *Store, keep Selection, chain string) error {
	names, badNames := json.Marshal(keep.Series)
	whole, badPath := filepath.Abs(s.store.path)
	if err := errors.Join(badNames, badPath); err != nil {
		return err
	}
	conn, err := excerpt.db.Conn(ctx)
	if err != nil {
		return err
	}
	defer func() { _ = conn.Raw(func(any) error { return driver.ErrBadConn }) }() // which closes it for good, with its temporary tables
	// A plain BEGIN, unlike the pool's, takes no write lock on the store that is read.
	if _, err := conn.ExecContext(ctx, "ATTACH ? AS whole; BEGIN; CREATE TEMP TABLE used (key BLOB)", whole); err != nil {
		return err
	}
	for _, key := range keep.Fits {
		if _, err := conn.ExecContext(ctx, "INSERT INTO used VALUES (?)", key); err != nil {
			return err
		}
	}
	for _, statement := range slices.Concat([]string{wanting}, strings.Split(chain, ";"), excerpting, []string{"COMMIT; DETACH whole"}) {
		_, err := conn.ExecContext(ctx, statement, sql.Named("head", s.head), sql.Named("series", string(names)),
			sql.Named("payloads", keep.Payloads), sql.Named("study", keep.Study))
		if err != nil {
			return err
		}
	}
	return nil
}
