package vintages

import (
	"bytes"
	"context"
	"crypto/sha256"
	"database/sql"
	"errors"
	"fmt"
	"io"
)

// Verify checks the hash chain, and every payload, block and release under it.
// It returns the number of entries and the hash of the last. A chain cut short
// at its end still verifies; only a head noted elsewhere can show that.
// Of an excerpt it checks the whole chain, and the values and payloads that it has.
func (s *Store) Verify(ctx context.Context) (entries int, head []byte, err error) {
	if err := s.verifyFile(ctx); err != nil {
		return 0, nil, err
	}
	v := verifier{s, map[int64]bool{}, map[string]bool{}}
	if err := v.passOverWithheld(ctx); err != nil {
		return 0, nil, err
	}
	err = s.Chain(ctx, everything, func(page []Link) error {
		for _, e := range page {
			if entries++; e.ID != int64(entries) {
				return damage{fmt.Errorf("%s: entry %d is missing, and entry %d stands in its place", s.path, entries, e.ID)}
			}
			if err := v.entry(ctx, e, head); err != nil {
				return fmt.Errorf("%s: entry %d: %w", s.path, e.ID, err)
			}
			head = e.Hash
		}
		return nil
	})
	if err != nil {
		return 0, nil, err
	}
	if err := s.verifyNoStrays(ctx); err != nil {
		return 0, nil, err
	}
	return entries, head, s.verifyBlocks(ctx)
}

func (s *Store) verifyBlocks(ctx context.Context) error {
	_, err := collect(ctx, s.db, func(rows *sql.Rows) (id int64, err error) {
		var hash, data sql.RawBytes
		if err := rows.Scan(&id, &hash, &data); err != nil {
			return id, err
		}
		if sum := sha256.Sum256(data); !bytes.Equal(sum[:], hash) {
			return id, damage{fmt.Errorf("%s: block %d does not match its hash", s.path, id)}
		}
		return id, nil
	}, "SELECT id, hash, data FROM blocks")
	return s.explain(err)
}

// verifyFile rules out an index that disagrees with its table, and a view that stands in for
// one. Either could show the chain one set of releases and a study another.
func (s *Store) verifyFile(ctx context.Context) error {
	var verdict, impostor string
	err := s.db.QueryRowContext(ctx, "PRAGMA integrity_check(1)").Scan(&verdict)
	if err == nil {
		err = s.db.QueryRowContext(ctx, `SELECT coalesce(min(name), '') FROM sqlite_schema WHERE type <> 'trigger' AND rootpage = 0
			AND lower(name) IN ('payloads', 'parts', 'entries', 'blocks', 'contents', 'releases', 'asides', 'fits', 'records')`).Scan(&impostor)
	}
	switch {
	case err != nil:
		return s.explain(err)
	case verdict != "ok":
		return damage{fmt.Errorf("%s: %s", s.path, verdict)}
	case impostor != "":
		return damage{fmt.Errorf("%s: %s is no ordinary table", s.path, impostor)}
	}
	return nil
}

// verifyNoStrays looks for a release that is in the views and in no entry's hash.
func (s *Store) verifyNoStrays(ctx context.Context) error {
	var name, vintage string
	var entry int64
	err := s.db.QueryRowContext(ctx, `SELECT series, vintage, entry FROM releases r
		WHERE NOT EXISTS (SELECT 1 FROM entries e WHERE e.id = r.entry AND e.kind <> ?) LIMIT 1`, Aside).Scan(&name, &vintage, &entry)
	if errors.Is(err, sql.ErrNoRows) {
		return nil
	} else if err != nil {
		return s.explain(err)
	}
	return damage{fmt.Errorf("%s: vintage %s of %s cites entry %d, which is missing or does not vouch for it", s.path, vintage, name, entry)}
}

// A verifier checks each content and payload once, since most nights' replies repeat an earlier one.
type verifier struct {
	*Store
	contents map[int64]bool
	payloads map[string]bool
}

func (v verifier) passOverWithheld(ctx context.Context) error {
	if is, err := v.IsExcerpt(ctx); err != nil || !is {
		return err
	}
	_, err := collect(ctx, v.db, func(rows *sql.Rows) (id int64, err error) {
		var hash []byte
		err = rows.Scan(&id, &hash)
		v.contents[id], v.payloads[string(hash)] = true, true
		return id, err
	}, "SELECT id, x'' FROM contents WHERE blocks = '[]' UNION ALL SELECT 0, hash FROM payloads WHERE "+payloadWithheld)
	return v.explain(err)
}

func (v verifier) entry(ctx context.Context, e Link, previous []byte) error {
	for _, c := range e.Claims {
		if err := v.content(ctx, c.Vintage); err != nil {
			return fmt.Errorf("vintage %s of %s: %w", c.Day, c.Name, err)
		}
	}
	if !bytes.Equal(e.chainHash(previous, e.Claims), e.Hash) {
		return damage{fmt.Errorf("its hash does not follow from its fields, its %d releases and the entry before", len(e.Claims))}
	}
	if e.PayloadHash == nil || v.payloads[string(e.PayloadHash)] {
		return nil
	}
	v.payloads[string(e.PayloadHash)] = true
	return v.CopyPayload(ctx, io.Discard, e.ID)
}

func (v verifier) content(ctx context.Context, release Vintage) error {
	if v.contents[release.content] {
		return nil
	}
	v.contents[release.content] = true
	values, err := readContent(ctx, v.db, release)
	if err == nil && (values.First() != release.First || values.Last() != release.Last) {
		return damage{fmt.Errorf("content %d does not span the periods that it claims", release.content)}
	}
	return err
}
