package queue

import (
	"context"
	"errors"
	"maps"
	"slices"
	"sync"

	"github.com/riverqueue/river"

	"github.com/vindima/vindima/internal/build"
)

// errUnwanted ends a fit whose job is gone, since another worker has delivered it.
var errUnwanted = errors.New("the job is no longer in the queue")

// running holds a worker's jobs, and the means to stop each.
type running struct {
	sync.Mutex
	jobs map[*river.Job[order]]context.CancelCauseFunc
}

func (r *running) hold(ctx context.Context, job *river.Job[order]) (_ context.Context, release func()) {
	ctx, cancel := context.WithCancelCause(ctx)
	r.Lock()
	defer r.Unlock()
	if r.jobs == nil {
		r.jobs = map[*river.Job[order]]context.CancelCauseFunc{}
	}
	r.jobs[job] = cancel
	return ctx, func() {
		r.Lock()
		defer r.Unlock()
		delete(r.jobs, job)
		cancel(nil)
	}
}

func (r *running) all() map[*river.Job[order]]context.CancelCauseFunc {
	r.Lock()
	defer r.Unlock()
	return maps.Clone(r.jobs)
}

// beat says that the worker is alive, renews the leases of its jobs, and frees those whose leases have run out.
func (s *shift) beat(ctx context.Context) error {
	_, err := s.db.Exec(ctx, `INSERT INTO vindima_workers (id, program, kinds, cores) VALUES ($1, $2, $3, $4)
		ON CONFLICT (id) DO UPDATE SET seen_at = now()`, s.id, build.This().Program(), s.kinds, s.cores)
	if err != nil {
		return err
	}
	jobs := s.running.all()
	var ids []int64
	for job := range jobs {
		ids = append(ids, job.ID)
	}
	wanted, err := column[string](s.db.Query(ctx, "UPDATE river_job SET attempted_at = now() WHERE id = ANY($1) AND queue = $2 RETURNING args->>'ticket'", ids, queueName))
	if err != nil {
		return err
	}
	for job, cancel := range jobs {
		if !slices.Contains(wanted, job.Args.Ticket) {
			cancel(errUnwanted)
		}
	}
	// Only the server's clock is read. After it restarts, every worker has a whole lease in which to come back.
	freed, err := s.db.Exec(ctx, `UPDATE river_job SET
			state = CASE WHEN attempt < max_attempts THEN 'available' ELSE 'discarded' END::river_job_state,
			finalized_at = CASE WHEN attempt >= max_attempts THEN now() END,
			errors = errors || jsonb_build_object('at', now(), 'attempt', attempt,
				'error', 'the worker ' || attempted_by[cardinality(attempted_by)] || ' died during attempt ' || attempt || ', perhaps for want of memory')
		WHERE id IN (SELECT id FROM river_job WHERE queue = $1 AND state = 'running'
			AND greatest(attempted_at, pg_postmaster_start_time()) < now() - $2::interval FOR UPDATE SKIP LOCKED)`, queueName, s.lease)
	if freed.RowsAffected() > 0 {
		s.db.log.Warn("freed the jobs of a worker that has gone silent", "jobs", freed.RowsAffected())
	}
	return err
}
