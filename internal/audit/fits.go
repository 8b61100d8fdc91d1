package audit

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/internal/backtest"
	"github.com/vindima/vindima/internal/build"
	"github.com/vindima/vindima/internal/models"
	"github.com/vindima/vindima/internal/study"
	"github.com/vindima/vindima/series"
)

// mostAtOrigin is how many models a sample has at each of its origins.
const mostAtOrigin = 10

// sample picks origins, and at each some models, of as many kinds as there are.
func (s *subject) sample() map[series.Date][]*study.Model {
	at, random := map[series.Date][]*study.Model{}, rand.New(rand.NewPCG(s.Seed, 0))
	for _, u := range s.uses {
		at[u.Origin] = append(at[u.Origin], u.Model)
	}
	if s.sampled = slices.Sorted(maps.Keys(at)); s.All {
		return at
	}
	random.Shuffle(len(s.sampled), func(i, j int) { s.sampled[i], s.sampled[j] = s.sampled[j], s.sampled[i] })
	s.sampled = s.sampled[:min(len(s.sampled), s.Origins)]
	slices.Sort(s.sampled)
	for _, origin := range s.sampled {
		all, turn, seen := at[origin], map[*study.Model]int{}, map[string]int{}
		random.Shuffle(len(all), func(i, j int) { all[i], all[j] = all[j], all[i] })
		for _, m := range all {
			turn[m] = seen[m.Spec.Kind]
			seen[m.Spec.Kind]++
		}
		slices.SortStableFunc(all, func(a, b *study.Model) int { return turn[a] - turn[b] })
		at[origin] = all[:min(len(all), max(mostAtOrigin, len(seen)))]
	}
	return at
}

func (s *subject) checkFits(ctx context.Context, c check) (err error) {
	var lacking int
	if s.uses, lacking, err = s.backtest.Uses(ctx, s.jobs()); err != nil {
		return err
	}
	if len(s.uses) == 0 {
		c.say(Skipped, "none is stored; run `vindima backfill`")
		return nil
	}
	faults, err := s.backtest.FalseLive(ctx)
	if err != nil {
		return err
	}
	keys := map[models.Key]bool{}
	for _, u := range s.uses {
		if keys[u.Key] = true; u.Damage != nil {
			faults = append(faults, fault(u, u.Damage))
		}
	}
	agreed, disagreed, err := s.recompute(ctx)
	if err != nil {
		return err
	}
	var counts []string
	total := 0
	for _, how := range []agreement{sameBits, withinRounding, withinMonteCarlo, failedAgain} {
		if total += agreed[how]; agreed[how] > 0 {
			counts = append(counts, fmt.Sprintf("%d %s", agreed[how], how))
		}
	}
	success := fmt.Sprintf("%d of %d fits were computed again%s: %s", total, len(keys), s.sampleNote(), strings.Join(counts, "; "))
	if faults = append(faults, disagreed...); total+len(faults) > 0 {
		c.conclude(faults, success)
	}
	for _, how := range []agreement{notAllowed, transient} {
		if agreed[how] > 0 {
			c.say(Unproved, "%d %s", agreed[how], how)
		}
	}
	if lacking > 0 {
		c.say(Unproved, "%d more are not stored; run `vindima backfill`", lacking)
	}
	return nil
}

func (s *subject) sampleNote() string {
	if s.All {
		return ""
	}
	return fmt.Sprintf(" (seed %d)", s.Seed)
}

func fault(u backtest.Use, cause error) string {
	return fmt.Sprintf("%s at %s (fit %x): %v", u.Model.Name, u.Origin, u.Key[:6], cause)
}

// recompute counts the sampled fits by how they agree with the store, and describes those that do not.
func (s *subject) recompute(ctx context.Context) (agreed map[agreement]int, faults []string, err error) {
	chosen, done := s.sample(), map[models.Key]bool{}
	agreed = map[agreement]int{}
	var mu sync.Mutex
	var group errgroup.Group
	group.SetLimit(s.jobs())
	for i := 0; i < len(s.sampled) && err == nil; i++ {
		var stored []backtest.Stored
		stored, err = s.backtest.Stored(ctx, s.sampled[i], chosen[s.sampled[i]])
		shared := &estimate.Shared{}
		for _, fit := range stored {
			if done[fit.Key] || fit.Damage != nil {
				continue
			}
			done[fit.Key] = true
			group.Go(func() error {
				how, err := again(ctx, fit, shared)
				mu.Lock()
				defer mu.Unlock()
				if agreed[how]++; err != nil {
					faults = append(faults, fault(fit.Use, err))
				}
				return ctx.Err()
			})
		}
	}
	err = errors.Join(err, group.Wait())
	slices.Sort(faults)
	return agreed, faults, err
}

// again computes a fit. Its error is how the result departs from the store's.
func again(ctx context.Context, fit backtest.Stored, shared *estimate.Shared) (agreement, error) {
	command := fit.Task.Spec.Kind == models.CommandKind
	switch {
	case fit.Transient:
		return transient, nil
	case !fit.Failed && fit.Spec != fit.Task.Spec:
		return "", fmt.Errorf("it is stored as version %d of %s with %s, which is not what its key covers", fit.Spec.Version, fit.Spec.Kind, fit.Spec.Options)
	}
	outcome, err := fit.Task.Run(ctx, shared)
	switch {
	case errors.Is(err, models.ErrCommandRefused) || errors.Is(err, models.ErrCannotRun):
		return notAllowed, nil
	case err != nil:
		return "", err
	case fit.Failed && outcome.Failure != "":
		return failedAgain, nil
	case fit.Failed:
		return "", fmt.Errorf("it is stored as a failure (%s), and now gives a forecast", fit.Outcome.Failure)
	case outcome.Failure != "":
		return "", fmt.Errorf("it is stored with a forecast, and now fails: %s", outcome.Failure)
	case bytes.Equal(outcome.Forecast, fit.Outcome.Forecast) && (command || bytes.Equal(outcome.Details, fit.Outcome.Details)):
		return sameBits, nil
	}
	stored, _ := fit.Outcome.ReadForecast() // which has no Damage
	fresh, err := outcome.ReadForecast()
	if err != nil {
		return "", err
	}
	// The build of a command's own program is not known.
	how, err := compare(stored, fresh, fit.Program == build.This().Program() && !command)
	if err != nil {
		err = errors.New(estimate.Label(err.Error(), fit.Model.Set.Names()))
	}
	return how, err
}
