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
	Aside      Kind = "aside"      // a reply in doubt, whose releases are in no view
	Acceptance Kind = "acceptance" // retracts an Aside, and has its releases
)

// table returns where the releases of such an entry are.
func (k Kind) table() string {
	if k == Aside {
		return "asides"
	}
	return "releases"
}

// An Entry is one link of the hash chain: a file imported, a reply fetched, or a decision on one.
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

// chainHash hashes the entry after the previous hash. claims are sorted by name and vintage.
func (e Entry) chainHash(previous []byte, claims []Claim) []byte {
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
	for _, c := range claims {
		write(c.Name, c.Day.String(), hex.EncodeToString(c.Digest[:]))
	}
	return h.Sum(nil)
}

const timestampLayout = "2006-01-02T15:04:05.000Z"

// Timestamp writes a moment as the store does: in UTC, to the millisecond.
func Timestamp(t time.Time) string { return t.UTC().Format(timestampLayout) }

// chain adds e and its releases to the end of the chain, and returns its ID. Its payload is stored already.
func chain(ctx context.Context, tx *sql.Tx, e Entry, claims []Claim) (int64, error) {
	var previous []byte
	err := tx.QueryRowContext(ctx, "SELECT id, hash FROM entries ORDER BY id DESC LIMIT 1").Scan(&e.ID, &previous)
	if err != nil && !errors.Is(err, sql.ErrNoRows) {
		return 0, err
	}
	e.ID++
	_, err = tx.ExecContext(ctx, `INSERT INTO entries (id, kind, recorded_at, source, note, undated, payload, retracts, hash)
		VALUES (?, ?, ?, ?, ?, ?, (SELECT id FROM payloads WHERE hash = ?), nullif(?, 0), ?)`,
		e.ID, e.Kind, Timestamp(e.RecordedAt), e.Source, e.Note, e.Undated, e.PayloadHash, e.Retracts, e.chainHash(previous, claims))
	insert := "INSERT INTO " + e.Kind.table() + " (series, vintage, entry, content) VALUES (?, ?, ?, ?)"
	for i := 0; i < len(claims) && err == nil; i++ {
		_, err = tx.ExecContext(ctx, insert, claims[i].Name, claims[i].Day.String(), e.ID, claims[i].content)
	}
	return e.ID, err
}

// Entry returns one entry.
func (s *Store) Entry(ctx context.Context, id int64) (Entry, error) {
	e, err := readEntry(ctx, s.db, id)
	return e, s.explain(err)
}

func readEntry(ctx context.Context, q querier, id int64) (Entry, error) {
	found, err := readEntries(ctx, q, "WHERE e.id = ?", id)
	if err != nil {
		return Entry{}, err
	}
	if len(found) == 0 {
		return Entry{}, fmt.Errorf("there is no entry %d; `vindima log` lists them", id)
	}
	return found[0], nil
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
			(SELECT count(*) FROM releases WHERE entry = e.id) + (SELECT count(*) FROM asides WHERE entry = e.id),
			coalesce(e.retracts, 0), coalesce(x.id, 0), e.hash
		FROM entries e LEFT JOIN payloads p ON p.id = e.payload LEFT JOIN entries x ON x.retracts = e.id `+where+` ORDER BY e.id`, args...)
}

// Retract adds an entry that takes the releases of an earlier one out of every
// view, and returns its ID. Releases that those had replaced count again.
func (s *Store) Retract(ctx context.Context, entry int64, reason string, now time.Time) (id int64, err error) {
	err = s.Write(ctx, func(tx *sql.Tx) error {
		found, err := readEntry(ctx, tx, entry)
		switch {
		case err != nil:
			return err
		case found.Kind == Retraction:
			return fmt.Errorf("entry %d is itself a retraction; to undo it, import the file again", entry)
		case found.RetractedBy != 0:
			return fmt.Errorf("entry %d is already retracted, by entry %d", entry, found.RetractedBy)
		}
		id, err = chain(ctx, tx, Entry{Kind: Retraction, RecordedAt: now, Note: reason, Retracts: entry}, nil)
		return err
	})
	return id, err
}
