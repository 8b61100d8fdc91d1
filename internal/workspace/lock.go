package workspace

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"
)

// A Lock is a file that one process at a time may hold. It is let go when the process ends, however that is.
type Lock string

// Fetching has a lock of its own, so that it never waits behind a backfill.
// Most of the names begin as the store's does, so that a workspace's .gitignore covers them.
const (
	Computing Lock = "vindima.lock"
	Fetching  Lock = storeFile + ".fetch.lock"
	BackingUp Lock = storeFile + ".backup.lock"
	Serving   Lock = storeFile + ".serve.lock"
)

// ErrBusy marks a lock that another process holds.
var ErrBusy = errors.New("another vindima is running")

const lockPoll = 50 * time.Millisecond

// Wait takes the lock of a workspace, for as long as that takes.
func (l Lock) Wait(ctx context.Context, dir string) (unlock func() error, err error) {
	lock := flock.New(filepath.Join(dir, string(l)))
	if _, err = lock.TryLockContext(ctx, lockPoll); err != nil && ctx.Err() == nil {
		err = fmt.Errorf("%w; check that there is space, and that you may write to %s", err, absolute(dir))
	}
	return lock.Unlock, err
}

// Take takes the lock of a workspace, or fails with [ErrBusy].
func (l Lock) Take(ctx context.Context, dir string) (unlock func() error, err error) {
	// A process that was just killed may take a moment to let go.
	ctx, cancel := context.WithTimeout(ctx, 2*time.Second)
	defer cancel()
	if unlock, err = l.Wait(ctx, dir); errors.Is(err, context.DeadlineExceeded) {
		err = fmt.Errorf("%w in %s; wait for it to end", ErrBusy, absolute(dir))
	}
	return unlock, err
}

// Held reports whether anyone has the lock of a workspace.
func (l Lock) Held(dir string) bool {
	lock := flock.New(filepath.Join(dir, string(l)), flock.SetFlag(os.O_RDONLY))
	defer lock.Close()
	free, err := lock.TryRLock()
	return err == nil && !free
}
