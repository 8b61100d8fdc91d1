package vintages

import (
	"context"
	"crypto/sha256"
	"database/sql"
	"encoding/hex"
	"errors"
	"fmt"
	"strconv"
	"time"
)

// A Kind says what an entry records.
type Kind string

// The kinds of entry.
const (
	Import     Kind = "import"
	Fetch      Kind = "fetch"
	Retraction Kind = "retraction"
)

// An Entry is one link of the hash chain: a file imported, a reply fetched, or a retraction.
type Entry struct {
	ID          int64
	Kind        Kind
	RecordedAt  time.Time
	Source      string // the file or URL
	Note        string // how the bytes were read, or why an entry is retracted
	Undated     bool   // the bytes gave no vintage, so it is the day of recording
	PayloadHash []byte
	Releases    int
	Retracts    int64 // the entry that this one retracts, or 0
	RetractedBy int64 // the entry that retracts this one, or 0
	Hash        []byte
}

// A link is what the chain vouches for about one release.
type link struct {
	name, vintage string
	content       []byte
}

// chainHash hashes the entry after the previous hash. links are sorted by name and vintage.
func (e Entry) chainHash(previous []byte, links []link) []byte {
	h := sha256.New()
	write := func(fields ...string) {
		for _, field := range fields {
			h.Write([]byte(strconv.Itoa(len(field)) + ":" + field + ","))
		}
	}
	undated := "0"
	if e.Undated {
		undated = "1"
	}
	write(hex.EncodeToString(previous), strconv.FormatInt(e.ID, 10), string(e.Kind), Timestamp(e.RecordedAt),
		e.Source, e.Note, undated, hex.EncodeToString(e.PayloadHash), strconv.FormatInt(e.Retracts, 10))
	for _, l := range links {
		write(l.name, l.vintage, hex.EncodeToString(l.content))
	}
	return h.Sum(nil)
}

const timestampLayout = "2006-01-02T15:04:05.000Z"

// Timestamp writes a moment as the store does: in UTC, to the millisecond.
func Timestamp(t time.Time) string { return t.UTC().Format(timestampLayout) }

// chain adds e to the end of the chain and returns its ID. payload is a row's id, or 0.
func chain(ctx context.Context, tx *sql.Tx, e Entry, payload int64, links []link) (int64, error) {
	var previous []byte
	err := tx.QueryRowContext(ctx, "SELECT id, hash FROM entries ORDER BY id DESC LIMIT 1").Scan(&e.ID, &previous)
	if err != nil && !errors.Is(err, sql.ErrNoRows) {
		return 0, err
	}
	e.ID++
	_, err = tx.ExecContext(ctx, `INSERT INTO entries (id, kind, recorded_at, source, note, undated, payload, retracts, hash)
		VALUES (?, ?, ?, ?, ?, ?, nullif(?, 0), nullif(?, 0), ?)`,
		e.ID, e.Kind, Timestamp(e.RecordedAt), e.Source, e.Note, e.Undated, payload, e.Retracts, e.chainHash(previous, links))
	return e.ID, err
}

// Entries returns the whole chain, oldest first.
func (s *Store) Entries(ctx context.Context) ([]Entry, error) {
	entries, err := readEntries(ctx, s.db, "")
	return entries, s.explain(err)
}

func readEntries(ctx context.Context, q querier, where string, args ...any) ([]Entry, error) {
	return collect(ctx, q, func(rows *sql.Rows) (e Entry, err error) {
		var recordedAt string
		err = rows.Scan(&e.ID, &e.Kind, &recordedAt, &e.Source, &e.Note, &e.Undated, &e.PayloadHash,
			&e.Releases, &e.Retracts, &e.RetractedBy, &e.Hash)
		if err == nil {
			e.RecordedAt, err = time.Parse(timestampLayout, recordedAt)
		}
		return e, err
	}, `SELECT e.id, e.kind, e.recorded_at, e.source, e.note, e.undated, p.hash,
			(SELECT count(*) FROM releases WHERE entry = e.id), coalesce(e.retracts, 0), coalesce(x.id, 0), e.hash
		FROM entries e LEFT JOIN payloads p ON p.id = e.payload LEFT JOIN entries x ON x.retracts = e.id `+where+` ORDER BY e.id`, args...)
}

// Retract adds an entry that takes the releases of an earlier one out of every
// view, and returns its ID. Releases that those had replaced count again.
func (s *Store) Retract(ctx context.Context, entry int64, reason string, now time.Time) (id int64, err error) {
	err = s.Write(ctx, func(tx *sql.Tx) error {
		found, err := readEntries(ctx, tx, "WHERE e.id = ?", entry)
		switch {
		case err != nil:
			return err
		case len(found) == 0:
			return fmt.Errorf("there is no entry %d; `vindima log` lists them", entry)
		case found[0].Kind == Retraction:
			return fmt.Errorf("entry %d is itself a retraction; to undo it, import the file again", entry)
		case found[0].RetractedBy != 0:
			return fmt.Errorf("entry %d is already retracted, by entry %d", entry, found[0].RetractedBy)
		}
		id, err = chain(ctx, tx, Entry{Kind: Retraction, RecordedAt: now, Note: reason, Retracts: entry}, 0, nil)
		return err
	})
	return id, err
}
