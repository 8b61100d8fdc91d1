// Package queue computes fits on other machines, through River on PostgreSQL.
//
// The database holds nothing that cannot be made again. A [Coordinator] keeps asking for
// each fit until it has one result for it, and a [Worker] needs nothing but the database.
package queue

import (
	"context"
	_ "embed"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/riverqueue/river/riverdriver/riverpgxv5"
	"github.com/riverqueue/river/rivermigrate"
)

//go:embed tables.sql
var tables string

// The advisory locks. The first is "vindima" in ASCII.
const (
	lockTables int64 = 0x76696e64696d6100 + iota
	lockInputs
)

const (
	// longestCall bounds one exchange, so that a connection which has gone silent is replaced.
	longestCall = 2 * time.Minute
	// farewell is how long a process that is told to stop may still use the database.
	farewell = 3 * time.Second
)

// River's own log would repeat an outage every second; [database.persist] tells it once.
var silence = slog.New(slog.DiscardHandler)

// A database is the connections of one coordinator or worker.
type database struct {
	*pgxpool.Pool
	address Address
	log     *slog.Logger
	lost    atomic.Bool
}

// open connects, and makes the tables if they are missing. It waits that long for a server that is away.
func open(ctx context.Context, address Address, patience time.Duration, log *slog.Logger) (*database, error) {
	pool, err := pgxpool.NewWithConfig(ctx, address.config.Copy())
	if err != nil {
		return nil, err
	}
	db := &database{Pool: pool, address: address, log: log}
	for deadline := time.Now().Add(patience); ; {
		if err = db.prepare(ctx); err == nil {
			return db, nil
		}
		if !passing(err) || time.Now().After(deadline) || !db.await(ctx, err) {
			pool.Close()
			return nil, fmt.Errorf("the queue at %s cannot be used: %s; check its URL, that PostgreSQL is running, and that the user may create tables", address, oneLine(err))
		}
	}
}

func (db *database) prepare(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, longestCall)
	defer cancel()
	migrator, err := rivermigrate.New(riverpgxv5.New(db.Pool), &rivermigrate.Config{Logger: silence})
	if err != nil {
		return err
	}
	tx, err := db.Begin(ctx)
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback(ctx) }() // which fails after a commit
	if _, err := tx.Exec(ctx, "SELECT pg_advisory_xact_lock($1)", lockTables); err != nil {
		return err
	}
	if _, err := migrator.Migrate(ctx, rivermigrate.DirectionUp, nil); err != nil {
		return err
	}
	var made int
	err = tx.QueryRow(ctx, `SELECT count(*) FROM pg_tables WHERE schemaname = current_schema()
		AND tablename IN ('vindima_inputs', 'vindima_results', 'vindima_workers')`).Scan(&made)
	if err != nil || made == 3 {
		return err
	}
	if _, err := tx.Exec(ctx, tables); err != nil {
		return err
	}
	return tx.Commit(ctx)
}

// persist repeats a call until the server has answered it, however long it is away. The call must bear repeating.
func (db *database) persist(ctx context.Context, call func(context.Context) error) error {
	for {
		bounded, cancel := context.WithTimeout(ctx, longestCall)
		err := call(bounded)
		cancel()
		if code(err) == undefinedTable { // the server has come back empty
			if unmade := db.prepare(ctx); unmade != nil {
				err = unmade
			}
		}
		if outdated(err) {
			db.Reset()
		}
		switch {
		case err == nil:
			if db.lost.Swap(false) {
				db.log.Info(fmt.Sprintf("the queue at %s answers again", db.address))
			}
			return nil
		case ctx.Err() == nil && !passing(err):
			return fmt.Errorf("the queue at %s: %w", db.address, err)
		case !db.await(ctx, err):
			return ctx.Err()
		}
	}
}

// await tells of an outage once, and pauses. It reports whether to try again.
func (db *database) await(ctx context.Context, cause error) bool {
	if ctx.Err() == nil && !db.lost.Swap(true) {
		db.log.Warn(fmt.Sprintf("the queue at %s does not answer (%s); waiting for it", db.address, oneLine(cause)))
	}
	return sleep(ctx, 500*time.Millisecond)
}

const undefinedTable = "42P01"

func code(err error) string {
	if refusal, ok := errors.AsType[*pgconn.PgError](err); ok {
		return refusal.Code
	}
	return ""
}

// outdated reports whether a statement was prepared for tables that have since been made anew, by this process or another.
func outdated(err error) bool {
	refusal, ok := errors.AsType[*pgconn.PgError](err)
	return ok && refusal.Routine == "RevalidateCachedQuery"
}

// passing reports whether an error may go away by itself: the server said nothing, or spoke of its
// connection, a timeout or standby, a deadlock, its resources, or a shutdown.
func passing(err error) bool {
	c := code(err)
	return c == "" || c == undefinedTable || outdated(err) || slices.Contains([]string{"08", "25", "40", "53", "57"}, c[:2])
}

func oneLine(err error) string { return strings.Join(strings.Fields(err.Error()), " ") }

func sleep(ctx context.Context, pause time.Duration) (whole bool) {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(pause):
		return true
	}
}

// parting returns a context for what should still be tried after an interrupt.
func parting(ctx context.Context) (context.Context, context.CancelFunc) {
	return context.WithTimeout(context.WithoutCancel(ctx), farewell)
}
