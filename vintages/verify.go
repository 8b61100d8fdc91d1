package vintages

import (
	"bytes"
	"context"
	"crypto/sha256"
	"database/sql"
	"fmt"
	"io"
)

// Verify checks the hash chain, and every payload, block and release under it.
// It returns the number of entries and the hash of the last. A chain cut short
// at its end still verifies; only a head noted elsewhere can show that.
func (s *Store) Verify(ctx context.Context) (entries int, head []byte, err error) {
	all, err := s.Entries(ctx)
	if err != nil {
		return 0, nil, err
	}
	checked, sound := map[int64]bool{}, map[string]bool{}
	for _, e := range all {
		if err := s.verifyEntry(ctx, e, head, checked, sound); err != nil {
			return 0, nil, fmt.Errorf("%s: entry %d: %w", s.path, e.ID, err)
		}
		head = e.Hash
	}
	_, err = collect(ctx, s.db, func(rows *sql.Rows) (id int64, err error) {
		var hash, data sql.RawBytes
		if err := rows.Scan(&id, &hash, &data); err != nil {
			return id, err
		}
		if sum := sha256.Sum256(data); !bytes.Equal(sum[:], hash) {
			return id, damage{fmt.Errorf("%s: block %d does not match its hash", s.path, id)}
		}
		return id, nil
	}, "SELECT id, hash, data FROM blocks")
	return len(all), head, s.explain(err)
}

func (s *Store) verifyEntry(ctx context.Context, e Entry, previous []byte, checked map[int64]bool, sound map[string]bool) error {
	links, err := readLinks(ctx, s.db, e, func(l link) error {
		if checked[l.content] {
			return nil
		}
		checked[l.content] = true
		values, err := readContent(ctx, s.db, l.Vintage)
		if err == nil && (values.First() != l.First || values.Last() != l.Last) {
			err = damage{fmt.Errorf("content %d does not span the periods that it claims", l.content)}
		}
		if err != nil {
			return fmt.Errorf("vintage %s of %s: %w", l.Day, l.name, err)
		}
		return nil
	})
	if err != nil {
		return err
	}
	if !bytes.Equal(e.chainHash(previous, links), e.Hash) {
		return damage{fmt.Errorf("its hash does not follow from its fields, its %d releases and the entry before", len(links))}
	}
	if e.PayloadHash == nil || sound[string(e.PayloadHash)] {
		return nil
	}
	sound[string(e.PayloadHash)] = true // most nights' replies repeat an earlier one
	return s.CopyPayload(ctx, io.Discard, e.ID)
}
