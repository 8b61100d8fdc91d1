package audit

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/vindima/vindima/evaluate"
	"github.com/vindima/vindima/internal/backtest"
	"github.com/vindima/vindima/publish"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/vintages"
)

// A pipeline makes the forecasts of one origin from a store.
type pipeline func(ctx context.Context, snapshot *vintages.Snapshot, origin series.Date) (publish.Results, error)

func (s *subject) checkLookAhead(ctx context.Context, c check) error {
	if len(s.sampled) == 0 {
		c.say(Skipped, "there is no forecast")
		return nil
	}
	review, err := s.results(ctx)
	if err != nil {
		return err
	}
	return s.lookAhead(ctx, c, review.Forecasts, review.Rerun)
}

// lookAhead compares the forecasts that a pipeline made from the store with those that it makes from a scrambled copy.
// It takes the origins from the newest back, so that one copy serves them all as more and more of it is scrambled.
func (s *subject) lookAhead(ctx context.Context, c check, made []evaluate.Forecast, run pipeline) error {
	byOrigin, compared, exempt := map[series.Date][]*evaluate.Forecast{}, 0, map[string]bool{}
	for _, d := range declarations(s.study) {
		for _, model := range d.models {
			exempt[model] = exempt[model] || d.seesAhead
		}
	}
	for i := range made {
		if _, sampled := slices.BinarySearch(s.sampled, made[i].Origin); sampled && !exempt[made[i].Model] {
			byOrigin[made[i].Origin], compared = append(byOrigin[made[i].Origin], &made[i]), compared+1
		}
	}
	if compared == 0 {
		c.say(Skipped, "the sampled origins have no forecast that claims to be out of sample")
		return nil
	}
	return s.scratch(ctx, nil, func(copied *vintages.Scratch) error {
		scrambler, err := s.scrambler(ctx, copied)
		if err != nil {
			return err
		}
		var faults []string
		for _, origin := range slices.Backward(s.sampled) {
			if err := scrambler.after(ctx, origin); err != nil {
				return err
			}
			blind, err := run(ctx, copied.Snapshot, origin)
			if err != nil {
				return fmt.Errorf("on the copy for %s: %w", origin, err)
			}
			blind.Forecasts = slices.DeleteFunc(blind.Forecasts, func(f evaluate.Forecast) bool { return exempt[f.Model] })
			faults = append(faults, leaks(origin, byOrigin[origin], blind)...)
		}
		c.conclude(faults, fmt.Sprintf("%d forecasts from %d origins%s stay the same when every value published after the origin is scrambled",
			compared, len(s.sampled), s.sampleNote()))
		return nil
	})
}

// leaks describes each model whose forecasts from the origin are not the same in both runs.
func leaks(origin series.Date, made []*evaluate.Forecast, blind publish.Results) (all []string) {
	before, after, unfitted := map[string][]*evaluate.Forecast{}, map[string][]*evaluate.Forecast{}, map[string]bool{}
	for _, f := range made {
		before[f.Model] = append(before[f.Model], f)
	}
	for i, f := range blind.Forecasts {
		after[f.Model] = append(after[f.Model], &blind.Forecasts[i])
	}
	for _, f := range blind.Failures {
		unfitted[f.Model] = backtest.NotComputed(f)
	}
	either := maps.Clone(after)
	maps.Copy(either, before)
	for _, model := range slices.Sorted(maps.Keys(either)) {
		how := moved(before[model], after[model])
		if how != "" && unfitted[model] {
			how = "its inputs change"
		}
		if how != "" {
			all = append(all, fmt.Sprintf("%s at %s sees what was published later: when that is scrambled, %s", model, origin, how))
		}
	}
	return all
}

func moved(before, after []*evaluate.Forecast) string {
	if len(before) != len(after) {
		return fmt.Sprintf("it gives %d forecasts for %d", len(after), len(before))
	}
	for i, was := range before {
		switch is := after[i]; {
		case is.Target != was.Target || is.Period != was.Period || is.Point != was.Point:
			return fmt.Sprintf("its forecast of %s in %s goes from %v to %v", was.Target, was.Period, was.Point, is.Point)
		case is.SD != was.SD && !(math.IsNaN(is.SD) && math.IsNaN(was.SD)):
			return fmt.Sprintf("the SD of %s in %s goes from %v to %v", was.Target, was.Period, was.SD, is.SD)
		}
	}
	return ""
}
