// Package backups keeps a rotating set of copies of the store.
package backups

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"time"

	"github.com/vindima/vindima/vintages"
)

// own matches the files that Rotate makes, whole or not. It touches no others.
var own = regexp.MustCompile(`^(\.)?vindima-\d{8}T\d{6}\.\d{3}Z\.db(\.partial(-journal|-wal|-shm)?)?$`)

// List returns the copies in a folder, oldest first.
func List(folder string) []string {
	whole, _ := list(folder)
	return whole
}

func list(folder string) (whole, partial []string) {
	entries, _ := os.ReadDir(folder) // a folder that cannot be read has none
	for _, entry := range entries {
		if match := own.FindStringSubmatch(entry.Name()); match != nil && match[1]+match[2] == "" {
			whole = append(whole, filepath.Join(folder, entry.Name()))
		} else if match != nil && match[1] != "" && match[2] != "" {
			partial = append(partial, filepath.Join(folder, entry.Name()))
		}
	}
	return whole, partial
}

// Rotate adds a verified copy, and only then removes the oldest beyond those to keep. It returns the new one.
func Rotate(ctx context.Context, store *vintages.Store, folder string, keep int, now time.Time) (string, error) {
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return "", fmt.Errorf("%w; check [backup] dir in vindima.toml", err)
	}
	older, leftovers := list(folder)
	path := filepath.Join(folder, now.UTC().Format("vindima-20060102T150405.000Z.db"))
	if err := store.Backup(ctx, path); err != nil {
		return "", err
	}
	var errs []error
	for _, stale := range append(leftovers, older[:max(0, len(older)+1-keep)]...) {
		if stale != path {
			errs = append(errs, os.RemoveAll(stale))
		}
	}
	return path, errors.Join(errs...)
}

// Advice says how to restore a damaged store.
func Advice(folder, store string) string {
	copies := List(folder)
	if len(copies) == 0 {
		return fmt.Sprintf("%s has no backup. Keep %s as it is, and put a copy of your own in its place; [backup] in vindima.toml makes one after each run", folder, store)
	}
	return fmt.Sprintf("the newest of the %d backups is %s. To restore it, stop vindima, move %[3]s, %[3]s-wal and %[3]s-shm aside, and copy the backup to %[3]s",
		len(copies), copies[len(copies)-1], store)
}
