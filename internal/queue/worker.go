package queue

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"time"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver/riverpgxv5"

	"github.com/vindima/vindima/internal/backtest"
	"github.com/vindima/vindima/internal/build"
	"github.com/vindima/vindima/internal/models"
)

// A Worker computes the fits of any coordinator on its queue.
type Worker struct {
	Address       Address
	Jobs          int // fits at a time, at least 1
	AllowCommands bool
	Log           *slog.Logger
}

// A shift is a worker at work.
type shift struct {
	river.WorkerDefaults[order]
	db      *database
	id      string
	cores   int
	kinds   []string
	lease   time.Duration
	compute func(context.Context, backtest.Job, time.Duration) (models.Outcome, error)
	running running
	groups  groups
}

// Run works until ctx is done, and then gives its unfinished jobs back. It fails if
// the database cannot be reached at the start, or later refuses it.
func (w Worker) Run(ctx context.Context) error {
	return w.run(ctx, &shift{lease: lease, compute: backtest.Compute})
}

func (w Worker) run(ctx context.Context, s *shift) (err error) {
	if s.db, err = open(ctx, w.Address, 0, w.Log); err != nil {
		return err
	}
	host, _ := os.Hostname() // which only helps a person to find the worker
	s.id, s.cores = fmt.Sprintf("%.64s:%d:%.6s", host, os.Getpid(), rand.Text()), w.Jobs
	workers := river.NewWorkers()
	for _, spec := range models.Portable(w.AllowCommands) {
		kind := order{Model: spec.Kind, Version: spec.Version}
		river.AddWorkerArgs(workers, kind, s)
		s.kinds = append(s.kinds, kind.Kind())
	}
	client, err := river.NewClient(riverpgxv5.New(s.db.Pool), &river.Config{
		ID: s.id, Logger: silence, Workers: workers, Queues: map[string]river.QueueConfig{queueName: {MaxWorkers: w.Jobs}},
		FetchOnlyKnownKinds: true, FetchCooldown: river.FetchCooldownMin,
		// River's leader would rescue a job only once it has run longer than any fit may, and would
		// discard one of a version that it lacks. Leases do that here, and each order has its own limit.
		LeaderElectionDisabled: true, JobTimeout: -1,
	})
	if err == nil {
		err = client.Start(context.WithoutCancel(ctx))
	}
	if err != nil {
		s.db.Close()
		return err
	}
	w.Log.Info("working", "queue", w.Address.String(), "worker", s.id, "jobs", w.Jobs, "program", build.This().Program(), "commands", w.AllowCommands)
	for err == nil && ctx.Err() == nil {
		err = s.db.persist(ctx, s.beat)
		sleep(ctx, s.lease/10)
	}
	last, cancel := parting(ctx)
	defer cancel()
	if client.StopAndCancel(last) == nil { // otherwise the server is away, and the leases will run out
		_, _ = s.db.Exec(last, "DELETE FROM vindima_workers WHERE id = $1", s.id)
		s.db.Close()
	}
	if ctx.Err() != nil {
		return nil
	}
	return err
}

// NextRetry is soon enough for River to make the job available at once, with no leader.
func (*shift) NextRetry(*river.Job[order]) time.Time { return time.Now().Add(time.Second) }

// Work computes one fit. A model's failure is a result; an error sends the job back for another attempt.
func (s *shift) Work(ctx context.Context, job *river.Job[order]) error {
	ctx, release := s.running.hold(ctx, job)
	defer release()
	began := time.Now()
	outcome, err := s.fit(ctx, job.Args)
	if err == nil {
		err = s.deliver(ctx, job, outcome)
	}
	if err != nil {
		s.groups.forget(job.Args.Group)
	}
	switch {
	case errors.Is(context.Cause(ctx), errUnwanted):
		return nil
	case err != nil && ctx.Err() == nil:
		s.db.log.Error("a job was given back", "job", job.ID, "kind", job.Args.Model, "error", err.Error())
		return fmt.Errorf("on the worker %s, %w", s.id, err)
	case err == nil && time.Since(began) >= time.Second: // a grid of quick fits would flood the log
		s.db.log.Info("computed a fit", "job", job.ID, "kind", job.Args.Model, "seconds", time.Since(began).Round(time.Millisecond).Seconds())
	}
	return err
}

// deliver exchanges the job for its result in one statement. So of two workers that
// both computed it only the first delivers, and no finished job is left to clean up.
func (s *shift) deliver(ctx context.Context, job *river.Job[order], outcome models.Outcome) error {
	return s.db.persist(ctx, func(ctx context.Context) error {
		_, err := s.db.Exec(ctx, `WITH done AS (DELETE FROM river_job WHERE id = $1 AND args->>'ticket' = $2 RETURNING id)
			INSERT INTO vindima_results (ticket, key, program, failure, forecast, details)
			SELECT $2, $3, $4, $5, $6, $7 FROM done ON CONFLICT DO NOTHING`,
			job.ID, job.Args.Ticket, job.Args.Key, build.This().Program(), []byte(outcome.Failure), outcome.Forecast, outcome.Details)
		return err
	})
}
