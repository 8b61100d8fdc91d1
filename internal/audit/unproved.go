package audit

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/vintages"
)

// listUnproved says what the other checks take for granted.
func (s *subject) listUnproved(ctx context.Context, c check) error {
	s.listBases(c)
	if err := s.listDates(ctx, c); err != nil {
		return err
	}
	for _, name := range s.study.AllSeries() {
		if s.snapshot.Rule(name).NeverRevised {
			if err := s.listRevision(ctx, c, name); err != nil {
				return err
			}
		}
	}
	s.listChoices(c)
	tried, err := s.tried(ctx)
	if err == nil {
		c.say(Unproved, "earlier versions of its models: %d with other options or names, %d with other inputs; other studies on this store: %d; what was tried elsewhere is not known",
			tried.Options, tried.Inputs, tried.Studies)
	}
	return err
}

func (s *subject) listBases(c check) {
	weakest := map[series.Date]series.Basis{}
	for _, u := range s.uses {
		if held, seen := weakest[u.Origin]; !seen || u.Basis < held {
			weakest[u.Origin] = u.Basis
		}
	}
	origins := slices.Sorted(maps.Keys(weakest))
	of := func(keep func(series.Basis) bool) []series.Date {
		return slices.DeleteFunc(slices.Clone(origins), func(day series.Date) bool { return !keep(weakest[day]) })
	}
	if pseudo := of(func(b series.Basis) bool { return b == series.Pseudo }); len(pseudo) > 0 {
		c.say(Unproved, "pseudo inputs: %d of %d origins, from %s to %s, have values rebuilt from a later vintage, with its revisions",
			len(pseudo), len(origins), pseudo[0], pseudo[len(pseudo)-1])
	}
	if late := of(func(b series.Basis) bool { return b != series.Live }); len(late) > 0 {
		c.say(Unproved, "hindsight: %d of %d origins are not live, so the study may have been written by someone who knew what followed", len(late), len(origins))
	}
}

// listDates names the series with a vintage that is earlier than the day on which it was recorded, or with values that only a delay dates.
func (s *subject) listDates(ctx context.Context, c check) error {
	var imported, served, delayed []string
	for _, name := range s.study.AllSeries() {
		all, err := s.snapshot.Vintages(ctx, name)
		if err != nil {
			return err
		}
		asserted := map[bool]int{}
		for _, v := range all {
			if came := s.stamps.of(v.Entry); v.Day < came.day && !came.undated {
				asserted[came.imported]++
			}
		}
		if n := asserted[true]; n > 0 {
			imported = append(imported, fmt.Sprintf("%s (%d of %d)", name, n, len(all)))
		}
		if n := asserted[false]; n > 0 {
			served = append(served, fmt.Sprintf("%s (%d of %d)", name, n, len(all)))
		}
		if rule := s.snapshot.Rule(name); rule.NeverRevised && rule.HasDelay {
			delayed = append(delayed, name)
		}
	}
	for _, list := range []struct {
		what  string
		names []string
	}{
		{"vintage dates that an import only asserted", imported},
		{"vintage dates that a service gave for its own history", served},
		{"declared never revised, and so dated by delay_days between vintages", delayed},
	} {
		if len(list.names) > 0 {
			c.say(Unproved, "%s: %s", list.what, some(list.names))
		}
	}
	return nil
}

func (s *subject) listRevision(ctx context.Context, c check, name string) error {
	all, err := s.snapshot.Vintages(ctx, name)
	var seen series.Series // the newest value of each period, since a vintage may start late
	revisions, first := 0, ""
	for _, v := range slices.CompactFunc(all, vintages.Vintage.Repeats) {
		values, err := s.snapshot.Read(ctx, v)
		if err != nil {
			return err
		}
		if seen.Frequency() != values.Frequency() {
			seen = series.Series{}
		}
		changed := series.Compare(seen, values).Changed
		if revisions += len(changed); first == "" && len(changed) > 0 {
			was, _ := seen.At(changed[0])
			is, _ := values.At(changed[0])
			first = fmt.Sprintf("%s went from %v to %v in the vintage of %s", changed[0], was, is, v.Day)
		}
		seen = values.Fill(seen)
	}
	if revisions > 0 {
		c.say(Unproved, "%s is declared never revised, but has been revised (changes: %d; %s); its real-time results may be pseudo, so set revised to yes in series.csv",
			name, revisions, first)
	}
	return err
}

func (s *subject) listChoices(c check) {
	if n := len(s.study.ModelNames()); n > 1 {
		c.say(Unproved, "hindsight: the report's winner is the best of %d models on the very errors that it is scored on", n)
	}
	if choosesWithHindsight(s.study, s.study.Benchmark) {
		c.say(Unproved, "hindsight: the benchmark %s is chosen after the event, and every relative figure is measured against it", s.study.Benchmark)
	}
	for _, d := range declarations(s.study) {
		if len(d.models) > 0 {
			c.say(Unproved, "%s: %s", d.what, some(d.models))
		}
	}
}
