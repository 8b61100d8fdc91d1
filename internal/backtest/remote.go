package backtest

import (
	"context"
	"time"

	"github.com/vindima/vindima/internal/models"
)

// A Queue computes fits on other machines.
type Queue interface {
	// Compute returns when the jobs' channel is closed and each has been reported done, once.
	Compute(context.Context, Handout) error
	// Tidy is called when all that was reported has been stored.
	Tidy(context.Context, Held)
}

// A Handout is one backfill's work for a [Queue].
type Handout struct {
	Jobs  <-chan Job
	Limit time.Duration // on each fit; 0 for none
	// Done is given a job's outcome and the build that computed it, or "" if none did.
	Done   func(job Job, outcome models.Outcome, program string)
	Stored Held
}

// Held reports whether the store is known to have a fit under the key.
type Held func(ctx context.Context, key []byte) bool

// GivenUp begins the failure of a fit that no worker could finish. Every run tries it again.
const GivenUp = "the queue gave the fit up"

// handOutAhead is how many jobs are planned ahead of a queue, so that they reach it in batches.
const handOutAhead = 256

func (b *Backtest) handOut(ctx context.Context, options Options, jobs <-chan Job, news chan<- event) error {
	return options.Queue.Compute(ctx, Handout{
		Jobs: jobs, Limit: options.Limit, Stored: b.ledger.has,
		Done: func(j Job, outcome models.Outcome, program string) {
			news <- event{fit: &fit{key: j.Key, spec: j.Task.Spec, outcome: outcome, program: program}}
		},
	})
}
