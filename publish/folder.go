package publish

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"syscall"

	"golang.org/x/sync/errgroup"
)

// WriteFolder replaces dir, as a whole, with the study's files. Only one process
// at a time may write a given folder.
func (r Results) WriteFolder(dir string) error { return r.WriteFolderVia(partialName(dir), dir) }

// WriteFolderVia is [Results.WriteFolder], but writes the files in the folder staging first, which
// it clears. If that is on another file system than dir, it uses a hidden folder beside dir.
func (r Results) WriteFolderVia(staging, dir string) error {
	if len(r.Forecasts) > manyForecasts { // they stay in memory, and the writers' garbage would otherwise grow as large
		defer debug.SetGCPercent(debug.SetGCPercent(50))
	}
	files, err := r.Files()
	if err != nil {
		return fmt.Errorf("publishing %s: %w", dir, err)
	}
	err = replaceFolder(staging, dir, files)
	if errors.Is(err, syscall.EXDEV) {
		err = replaceFolder(partialName(dir), dir, files)
	}
	if err != nil {
		return fmt.Errorf("publishing %s: %w; check that there is space and that you may write there", dir, err)
	}
	return nil
}

const manyForecasts = 250_000

// A folder is how to write each of its files, by their paths within it.
type folder map[string]func(io.Writer) error

func replaceFolder(staging, dir string, files folder) (err error) {
	if err := os.RemoveAll(staging); err != nil { // left by a process that was killed
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(staging)) }()
	if err := errors.Join(os.MkdirAll(staging, 0o777), os.MkdirAll(filepath.Dir(dir), 0o777)); err != nil {
		return err
	}
	var group errgroup.Group
	group.SetLimit(16) // so that the waits for the disk overlap
	// The large files are those at the top. Begun last, one would leave the other cores idle.
	for _, name := range slices.SortedFunc(maps.Keys(files), func(a, b string) int { return strings.Count(a, "/") - strings.Count(b, "/") }) {
		group.Go(func() error {
			path := filepath.Join(staging, name)
			if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
				return err
			}
			return writeSynced(path, files[name])
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	syncFolder(filepath.Join(staging, chartFolder))
	syncFolder(filepath.Join(staging, trailFolder))
	syncFolder(staging)
	defer syncFolder(filepath.Dir(dir))
	if _, err := os.Lstat(dir); errors.Is(err, fs.ErrNotExist) {
		return os.Rename(staging, dir)
	}
	if exchange(staging, dir) == nil {
		return nil
	}
	return exchangeInSteps(staging, dir)
}

// exchangeInSteps serves file systems that cannot swap two names at once.
// A reader may find no folder for a moment, but never half of one.
func exchangeInSteps(staging, dir string) error {
	aside := staging + ".old"
	if err := os.RemoveAll(aside); err != nil {
		return err
	}
	if err := os.Rename(dir, aside); err != nil {
		return err
	}
	if err := os.Rename(staging, dir); err != nil {
		return errors.Join(err, os.Rename(aside, dir))
	}
	return os.Rename(aside, staging)
}

// WriteFile gives path what write writes, or leaves it as it was.
func WriteFile(path string, write func(io.Writer) error) error {
	return writeFileVia(partialName(path), path, write)
}

func writeFileVia(partial, path string, write func(io.Writer) error) error {
	err := writeSynced(partial, write)
	if err == nil {
		err = os.Rename(partial, path)
	}
	if err != nil {
		_ = os.Remove(partial) // it may never have been made
		return fmt.Errorf("writing %s: %w", path, err)
	}
	syncFolder(filepath.Dir(path))
	return nil
}

func partialName(path string) string {
	return filepath.Join(filepath.Dir(path), "."+filepath.Base(path)+".partial")
}

func writeSynced(path string, write func(io.Writer) error) error {
	f, err := os.Create(path)
	if err != nil {
		return err
	}
	if err = write(f); err == nil {
		err = f.Sync()
	}
	return errors.Join(err, f.Close())
}

// syncFolder makes new names durable, on systems that can sync a folder.
func syncFolder(dir string) {
	if f, err := os.Open(dir); err == nil {
		_, _ = f.Sync(), f.Close()
	}
}
