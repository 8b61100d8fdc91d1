package queue

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/vindima/vindima/internal/backtest"
	"github.com/vindima/vindima/internal/models"
)

// abandoned is how long a job or a result waits for a coordinator that never comes back.
const abandoned = 7 * 24 * time.Hour

// upkeep sees that each fit which is awaited is still on its way, and clears up.
func (r *round) upkeep(ctx context.Context) error {
	var lost []string
	err := r.db.persist(ctx, func(ctx context.Context) (err error) {
		if err := r.giveUp(ctx); err != nil {
			return err
		}
		if err := r.muster(ctx); err != nil {
			return err
		}
		// Inputs that no job needs just now may yet serve the rest of their origin.
		if err := r.sweep(ctx, r.Stored, r.tickets(), time.Minute); err != nil {
			return err
		}
		lost, err = column[string](r.db.Query(ctx, `SELECT unnest($2::text[])
			EXCEPT SELECT args->>'ticket' FROM river_job WHERE queue = $1 AND finalized_at IS NULL
			EXCEPT SELECT ticket FROM vindima_results`, queueName, r.tickets()))
		return err
	})
	if err != nil {
		return err
	}
	return r.submit(ctx, lost)
}

// giveUp makes a failure of each job that has had all its attempts, or that someone has cancelled.
func (r *round) giveUp(ctx context.Context) error {
	rows, _ := r.db.Query(ctx, `DELETE FROM river_job WHERE queue = $1 AND state IN ('discarded', 'cancelled') AND args->>'ticket' = ANY($2)
		RETURNING args->>'ticket', coalesce(errors[cardinality(errors)]->>'error', 'its job was cancelled')`, queueName, r.tickets())
	var ticket, reason string
	_, err := pgx.ForEachRow(rows, []any{&ticket, &reason}, func() error {
		if _, awaited := r.waiting[ticket]; awaited {
			r.settle(ticket, models.Outcome{Failure: fmt.Sprintf("%s: %s; the next run tries again", backtest.GivenUp, reason)}, "")
		}
		return nil
	})
	return err
}

// Tidy removes what a backfill that has ended no longer needs. What it cannot remove, the next one will.
func (c *Coordinator) Tidy(ctx context.Context, stored backtest.Held) {
	ctx, cancel := parting(ctx)
	defer cancel()
	_ = c.sweep(ctx, stored, nil, 0)
}

// sweep removes the results that the store has, but for those awaited; the inputs that
// no job needs and that have lain idle so long; and whatever was abandoned.
func (c *Coordinator) sweep(ctx context.Context, stored backtest.Held, awaited []string, idle time.Duration) error {
	keys, err := column[[]byte](c.db.Query(ctx, "SELECT key FROM vindima_results"))
	if err != nil {
		return err
	}
	var batch pgx.Batch // which is one transaction
	batch.Queue("SELECT pg_advisory_xact_lock($1)", lockInputs)
	batch.Queue(`DELETE FROM vindima_results WHERE key IN (SELECT unnest($1::bytea[])) AND ticket NOT IN (SELECT unnest($2::text[]))
		OR delivered_at < now() - $3::interval`, slices.DeleteFunc(keys, func(key []byte) bool { return !stored(ctx, key) }), awaited, abandoned)
	batch.Queue("DELETE FROM river_job WHERE queue = $1 AND coalesce(attempted_at, created_at) < now() - $2::interval", queueName, abandoned)
	batch.Queue(`DELETE FROM vindima_inputs i WHERE used_at <= now() - $2::interval
		AND NOT EXISTS (SELECT FROM river_job WHERE queue = $1 AND decode(args->>'inputs', 'base64') = i.hash)`, queueName, idle)
	batch.Queue("DELETE FROM vindima_workers WHERE seen_at < now() - $1::interval", lease)
	return c.db.SendBatch(ctx, &batch).Close()
}
