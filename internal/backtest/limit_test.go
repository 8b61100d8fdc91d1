package backtest

import (
	"context"
	"errors"
	"testing"
	"time"

	"github.com/vindima/vindima/internal/models"
)

func TestFitThatNeverEndsIsLeftBehind(t *testing.T) {
	stuck := func(context.Context) (models.Outcome, error) {
		<-t.Context().Done()
		return models.Outcome{}, nil
	}
	if outcome, err := within(t.Context(), time.Millisecond, stuck); err != nil || outcome.Failure != overrun(time.Millisecond) {
		t.Errorf("past its limit: %+v, %v", outcome, err)
	}
	interrupted, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := within(interrupted, time.Hour, stuck); !errors.Is(err, context.Canceled) {
		t.Errorf("an interrupt gave %v, and would be stored as a failure", err)
	}
}

func TestWhichFailuresMayPass(t *testing.T) {
	for _, c := range []struct {
		failure  string
		attempts int
		want     bool
	}{
		{"the sample is too short", 1, false},
		{overrun(time.Hour), 2, true}, {overrun(time.Hour), 3, false}, {overrun(time.Minute), 3, true},
		{GivenUp + ": its workers died", 9, true},
		{models.Panicked + ": index", 1, true}, {models.Panicked + ": index", 3, false},
	} {
		if s := (slot{outcome: &models.Outcome{Failure: c.failure}, attempts: c.attempts}); s.mayPass(time.Hour) != c.want {
			t.Errorf("%+v: got %v", c, !c.want)
		}
	}
}
