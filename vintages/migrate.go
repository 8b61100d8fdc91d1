package vintages

import (
	"context"
	"database/sql"
	_ "embed" // for the migrations
	"errors"
	"fmt"
	"time"

	"github.com/mattn/go-sqlite3"
)

//go:embed migrations/1.sql
var format1 string

//go:embed migrations/2.sql
var format2 string

// migrations[i] takes a file from format i to format i+1. The version lives in
// SQLite's own header, where it changes in the same transaction as the tables
// and where any tool can read it; that leaves a migration library nothing to do.
// A released step never changes, and each format has a store in testdata.
var migrations = []string{format1, format2}

const applicationID = 0x56494E44 // "VIND"

func (s *Store) migrate(ctx context.Context, steps []string) error {
	version, err := s.version(ctx, s.db, len(steps))
	if err != nil {
		return err
	}
	if err := s.enableWAL(ctx); err != nil || version == len(steps) {
		return err
	}
	return s.Write(ctx, func(tx *sql.Tx) error {
		// Another process may have migrated while this one waited for the lock.
		version, err := s.version(ctx, tx, len(steps))
		if err != nil {
			return err
		}
		if version > 0 && version < len(steps) {
			// To verify the copy would be to open it, and so to migrate it.
			if err := s.copyTo(ctx, fmt.Sprintf("%s.format-%d.bak", s.path, version), false); err != nil {
				return fmt.Errorf("backing up before a migration: %w", err)
			}
		}
		for i := version; i < len(steps); i++ {
			if _, err := tx.ExecContext(ctx, steps[i]); err != nil {
				return fmt.Errorf("migrating to format %d: %w", i+1, err)
			}
		}
		_, err = tx.ExecContext(ctx, fmt.Sprintf("PRAGMA application_id = %d; PRAGMA user_version = %d", applicationID, len(steps)))
		return err
	})
}

// version returns the file's format, 0 for a new file, and refuses what this program must not touch.
func (s *Store) version(ctx context.Context, q querier, newest int) (int, error) {
	var application, version, objects int
	err := q.QueryRowContext(ctx, `SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema)
		FROM pragma_application_id, pragma_user_version`).Scan(&application, &version, &objects)
	switch {
	case err != nil:
		return 0, err
	case objects == 0 && version == 0:
		return 0, nil
	case application != applicationID || version < 1:
		return 0, fmt.Errorf("%s is a database of another program; move it aside", s.path)
	case version > newest:
		return 0, fmt.Errorf("%s has format %d, which is newer than this program's %d; upgrade vindima", s.path, version, newest)
	}
	return version, nil
}

// enableWAL retries because SQLite does not wait for a lock while it changes the
// journal, as happens when two processes create the file at once.
func (s *Store) enableWAL(ctx context.Context) error {
	for attempt := 0; ; attempt++ {
		_, err := s.db.ExecContext(ctx, "PRAGMA journal_mode = WAL")
		var cause sqlite3.Error
		if !errors.As(err, &cause) || cause.Code != sqlite3.ErrBusy || attempt == 100 {
			return err
		}
		time.Sleep(20 * time.Millisecond)
	}
}
