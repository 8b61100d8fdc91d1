package vintages

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"path/filepath"
)

// Backup writes the store as it stands to a new file, while others read and write it. The
// copy gets its name only once it has passed SQLite's checks and [Store.Verify].
func (s *Store) Backup(ctx context.Context, path string) error { return s.copyTo(ctx, path, true) }

// copyTo gives the copy its name only once it is whole and on the disk.
func (s *Store) copyTo(ctx context.Context, path string, verify bool) error {
	partial := filepath.Join(filepath.Dir(path), "."+filepath.Base(path)+".partial")
	tidy := func() {
		for _, suffix := range []string{"", "-journal", "-wal", "-shm"} {
			_ = os.Remove(partial + suffix) // most are not there
		}
	}
	tidy() // what a process that was killed has left
	defer tidy()
	target, err := filepath.Abs(partial) // SQLite would take a name that begins with "file:" for a URL
	if err != nil {
		return err
	}
	if _, err := s.db.ExecContext(ctx, "VACUUM INTO ?", target); IsDamaged(err) {
		return s.explain(err)
	} else if err != nil {
		return fmt.Errorf("writing %s: %w; check that its folder is there, has space and may be written to", path, err)
	}
	if verify {
		if err := verifyCopy(ctx, partial); err != nil {
			return fmt.Errorf("the copy of %s is not sound, and is not kept: %w", s.path, err)
		}
	}
	if err := syncPath(partial); err != nil {
		return err
	}
	if err := os.Rename(partial, path); err != nil {
		return err
	}
	_ = syncPath(filepath.Dir(path)) // not every system can sync a folder
	return nil
}

func verifyCopy(ctx context.Context, path string) (err error) {
	copied, err := Open(ctx, path)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, copied.Close()) }()
	_, _, err = copied.Verify(ctx)
	return err
}

func syncPath(path string) error {
	f, err := os.Open(path)
	if err != nil {
		return err
	}
	return errors.Join(f.Sync(), f.Close())
}

// IsStore reports whether a file begins as a store does.
func IsStore(path string) bool {
	f, err := os.Open(path)
	if err != nil {
		return false
	}
	defer f.Close()
	const applicationOffset = 68 // in SQLite's header
	id := make([]byte, 4)
	_, err = f.ReadAt(id, applicationOffset)
	return err == nil && binary.BigEndian.Uint32(id) == applicationID
}
