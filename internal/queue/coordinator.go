package queue

import (
	"context"
	"crypto/rand"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver/riverpgxv5"

	"github.com/vindima/vindima/internal/backtest"
	"github.com/vindima/vindima/internal/models"
)

// A Coordinator hands fits to workers. It serves one backfill at a time.
type Coordinator struct {
	db     *database
	client *river.Client[pgx.Tx]
	crew   crew
}

// Connect waits up to patience for a server that is away. The log is told what a person who is waiting should know.
func Connect(ctx context.Context, address Address, patience time.Duration, log *slog.Logger) (*Coordinator, error) {
	db, err := open(ctx, address, patience, log)
	if err != nil {
		return nil, err
	}
	client, err := river.NewClient(riverpgxv5.New(db.Pool), &river.Config{Logger: silence, FetchCooldown: river.FetchCooldownMin})
	if err != nil {
		db.Close()
		return nil, err
	}
	log.Info(fmt.Sprintf("the fits go to the queue at %s", address))
	return &Coordinator{db: db, client: client}, nil
}

// Close ends its connections.
func (c *Coordinator) Close() error {
	c.db.Close()
	return nil
}

const (
	// leastWindow is how many fits are out at a time, unless the workers have over half as many cores.
	leastWindow = 512
	// The pause between looks for results doubles while there are none.
	shortestPause, longestPause = 10 * time.Millisecond, 250 * time.Millisecond
	upkeepEvery                 = 2 * time.Second
)

// A round is one backfill's use of the queue.
type round struct {
	*Coordinator
	backtest.Handout
	id      string
	waiting map[string]backtest.Job // by ticket
}

// Compute hands out the jobs until their channel is closed, and reports each one's result once.
// If it is interrupted, it takes back those that no worker has begun.
func (c *Coordinator) Compute(ctx context.Context, handout backtest.Handout) error {
	r := &round{c, handout, rand.Text(), map[string]backtest.Job{}}
	defer r.withdraw(ctx)
	pause, kept := shortestPause, time.Now()
	for r.Jobs != nil || len(r.waiting) > 0 {
		if err := r.submit(ctx, r.take()); err != nil {
			return err
		}
		before := len(r.waiting)
		if err := r.collect(ctx); err != nil {
			return err
		}
		if pause = min(2*pause, longestPause); len(r.waiting) < before || before == 0 {
			pause = shortestPause
		}
		if time.Since(kept) >= upkeepEvery {
			if err := r.upkeep(ctx); err != nil {
				return err
			}
			kept = time.Now()
		}
		if !sleep(ctx, pause) {
			return ctx.Err()
		}
	}
	return nil
}

// take returns the tickets of as many new jobs as are ready and fit in the window.
func (r *round) take() (tickets []string) {
	for r.Jobs != nil && len(r.waiting) < max(leastWindow, 2*r.crew.cores) {
		select {
		case job, more := <-r.Jobs:
			if !more {
				r.Jobs = nil
				break
			}
			ticket := fmt.Sprintf("%x/%s", job.Key, r.Limit)
			r.waiting[ticket], tickets = job, append(tickets, ticket)
		default:
			return tickets
		}
	}
	return tickets
}

func (r *round) tickets() []string { return slices.Collect(maps.Keys(r.waiting)) }

// submit makes a job of each ticket that has neither a job nor a result, as an earlier coordinator may have left it.
func (r *round) submit(ctx context.Context, tickets []string) error {
	if len(tickets) == 0 {
		return nil
	}
	orders, inputs := make([]river.InsertManyParams, len(tickets)), map[[32]byte]*models.Inputs{}
	for i, ticket := range tickets {
		job := r.waiting[ticket]
		spec, hash := job.Task.Spec, job.Task.Inputs.Digest()
		inputs[hash] = job.Task.Inputs
		orders[i].Args = order{ticket, job.Key[:], spec.Kind, spec.Version, spec.Options, hash[:], r.Limit, r.id + "/" + job.Origin.String()}
	}
	return r.db.persist(ctx, func(ctx context.Context) error {
		return pgx.BeginFunc(ctx, r.db, func(tx pgx.Tx) error {
			if err := send(ctx, tx, maps.Clone(inputs)); err != nil {
				return err
			}
			if _, err := r.client.InsertManyTx(ctx, tx, orders); err != nil {
				return err
			}
			// This comes last, to see a result that was delivered a moment ago too.
			_, err := tx.Exec(ctx, `DELETE FROM river_job WHERE queue = $1
				AND args->>'ticket' IN (SELECT ticket FROM vindima_results WHERE ticket = ANY($2))`, queueName, tickets)
			return err
		})
	})
}

// send uploads the inputs that the database lacks. None can be swept away before the transaction ends.
func send(ctx context.Context, tx pgx.Tx, inputs map[[32]byte]*models.Inputs) error {
	if _, err := tx.Exec(ctx, "SELECT pg_advisory_xact_lock($1)", lockInputs); err != nil {
		return err
	}
	var hashes [][]byte
	for hash := range inputs {
		hashes = append(hashes, hash[:])
	}
	there, err := column[[]byte](tx.Query(ctx, "UPDATE vindima_inputs SET used_at = now() WHERE hash = ANY($1) RETURNING hash", hashes))
	if err != nil {
		return err
	}
	for _, hash := range there {
		delete(inputs, [32]byte(hash))
	}
	var batch pgx.Batch
	for hash, one := range inputs {
		batch.Queue("INSERT INTO vindima_inputs (hash, arrow) VALUES ($1, $2)", hash[:], one.Arrow())
	}
	return tx.SendBatch(ctx, &batch).Close()
}

func column[T any](rows pgx.Rows, err error) ([]T, error) {
	if err != nil {
		return nil, err
	}
	return pgx.CollectRows(rows, pgx.RowTo[T])
}

// collect reads the results that have come. They stay in the database until the store has them.
func (r *round) collect(ctx context.Context) error {
	if len(r.waiting) == 0 {
		return nil
	}
	return r.db.persist(ctx, func(ctx context.Context) error {
		rows, _ := r.db.Query(ctx, "SELECT ticket, program, failure, forecast, details FROM vindima_results WHERE ticket = ANY($1)", r.tickets())
		var ticket, program string
		var failure, forecast, details []byte
		_, err := pgx.ForEachRow(rows, []any{&ticket, &program, &failure, &forecast, &details}, func() error {
			r.settle(ticket, models.Outcome{Failure: string(failure), Forecast: forecast, Details: details}, program)
			return nil
		})
		return err
	})
}

func (r *round) settle(ticket string, outcome models.Outcome, program string) {
	r.Done(r.waiting[ticket], outcome, program)
	delete(r.waiting, ticket)
}

// withdraw does what it can. A job that is left is computed, and its result waits for the next run.
func (r *round) withdraw(ctx context.Context) {
	if len(r.waiting) > 0 {
		ctx, cancel := parting(ctx)
		defer cancel()
		_, _ = r.db.Exec(ctx, "DELETE FROM river_job WHERE queue = $1 AND state = 'available' AND args->>'ticket' = ANY($2)", queueName, r.tickets())
	}
}
