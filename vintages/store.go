// Package vintages is the append-only store of releases, and the view of it as
// of a date. docs/store-format.md describes the file.
package vintages

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"path/filepath"
	"time"

	"github.com/mattn/go-sqlite3"
)

// A Store is one database file. It is safe for concurrent use, by several processes too.
type Store struct {
	db   *sql.DB
	path string
}

// busyTimeout is how long a writer waits for another. It outlasts the largest import.
const busyTimeout = 10 * time.Minute

// Open opens the store at path, creating it if need be. A file of an older format
// is backed up and migrated; one of a newer format is refused.
func Open(ctx context.Context, path string) (*Store, error) {
	return open(ctx, path, migrations)
}

func open(ctx context.Context, path string, steps []string) (*Store, error) {
	absolute, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	address := url.URL{Scheme: "file", Path: filepath.ToSlash(absolute), OmitHost: true, RawQuery: fmt.Sprintf(
		"_synchronous=FULL&_foreign_keys=on&_txlock=immediate&_cache_size=-32768&_stmt_cache_size=32&_busy_timeout=%d", busyTimeout.Milliseconds())}
	db, err := sql.Open("sqlite3", address.String())
	if err != nil {
		return nil, err
	}
	db.SetMaxIdleConns(16)
	s := &Store{db, path}
	if err := s.migrate(ctx, steps); err != nil {
		return nil, errors.Join(s.explain(err), db.Close())
	}
	return s, nil
}

// Close releases the file.
func (s *Store) Close() error { return s.db.Close() }

// DB returns the connection pool, for the tables of fits that share the file.
func (s *Store) DB() *sql.DB { return s.db }

// Write runs f in one transaction, and commits it durably if f succeeds.
func (s *Store) Write(ctx context.Context, f func(*sql.Tx) error) error {
	tx, err := s.db.BeginTx(ctx, nil)
	if err != nil {
		return s.explain(err)
	}
	defer func() { _ = tx.Rollback() }() // a no-op after Commit
	if err := f(tx); err != nil {
		return s.explain(err)
	}
	return s.explain(tx.Commit())
}

// explain adds the file and a remedy to SQLite's own errors.
func (s *Store) explain(err error) error {
	var cause sqlite3.Error
	if !errors.As(err, &cause) {
		return err
	}
	switch cause.Code {
	case sqlite3.ErrNotADB, sqlite3.ErrCorrupt:
		return fmt.Errorf("%s: %w; restore it from a copy, or move it aside and import again", s.path, err)
	case sqlite3.ErrFull:
		return fmt.Errorf("%s: %w; free some space and try again", s.path, err)
	case sqlite3.ErrIoErr:
		return fmt.Errorf("%s: %w; check that its disk has space and is sound, and try again", s.path, err)
	case sqlite3.ErrReadonly, sqlite3.ErrCantOpen, sqlite3.ErrPerm:
		return fmt.Errorf("%s: %w; check that you may write to it and to its folder", s.path, err)
	}
	return fmt.Errorf("%s: %w", s.path, err)
}

// damage marks stored bytes that fail their own check.
type damage struct{ error }

func (d damage) Unwrap() error { return d.error }

// IsDamaged reports whether an error means that the file is no longer as it was written.
func IsDamaged(err error) bool {
	cause, _ := errors.AsType[sqlite3.Error](err)
	_, marked := errors.AsType[damage](err)
	return marked || cause.Code == sqlite3.ErrNotADB || cause.Code == sqlite3.ErrCorrupt
}

// A querier is the pool or a transaction.
type querier interface {
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
	QueryRowContext(ctx context.Context, query string, args ...any) *sql.Row
}

// collect reads each row of a query with scan.
func collect[T any](ctx context.Context, q querier, scan func(*sql.Rows) (T, error), query string, args ...any) ([]T, error) {
	rows, err := q.QueryContext(ctx, query, args...)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	var all []T
	for rows.Next() {
		item, err := scan(rows)
		if err != nil {
			return nil, err
		}
		all = append(all, item)
	}
	return all, rows.Err()
}
