package backtest

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/vindima/vindima/internal/models"
)

const overran = "the fit ran past its time limit"

func overrun(limit time.Duration) string {
	return fmt.Sprintf("%s of %s; raise time_limit in the study, or under [fits] in vindima.toml", overran, limit)
}

// within gives a fit until its limit or an interrupt, and then leaves it behind: a model
// that is stuck in a loop would otherwise hold up the night, and the way out too.
func within(ctx context.Context, limit time.Duration, fit func(context.Context) (models.Outcome, error)) (models.Outcome, error) {
	bounded := ctx
	if limit > 0 {
		var cancel context.CancelFunc
		bounded, cancel = context.WithTimeout(ctx, limit)
		defer cancel()
	}
	type result struct {
		outcome models.Outcome
		err     error
	}
	done := make(chan result, 1)
	go func() {
		outcome, err := fit(bounded)
		done <- result{outcome, err}
	}()
	select {
	case r := <-done:
		// Work that a grid shares may have been cut off by another fit's limit.
		if cutOff := strings.Contains(r.outcome.Failure, context.DeadlineExceeded.Error()); !cutOff && (r.err == nil || bounded.Err() == nil) {
			return r.outcome, r.err
		}
	case <-bounded.Done():
	}
	return models.Outcome{Failure: overrun(limit)}, ctx.Err()
}

// mostAttempts keeps a fit that never ends from taking its limit out of every night.
const mostAttempts = 3

// mayPass reports whether a stored failure is worth another attempt: one that
// depends on the machine or on a bug, and not on the data.
func (s *slot) mayPass(limit time.Duration) bool {
	if s.outcome == nil {
		return false
	}
	if strings.HasPrefix(s.outcome.Failure, GivenUp) {
		return true
	}
	if failure := s.outcome.Failure; strings.HasPrefix(failure, overran) {
		return s.attempts < mostAttempts || failure != overrun(limit)
	}
	return strings.HasPrefix(s.outcome.Failure, models.Panicked) && s.attempts < mostAttempts
}
