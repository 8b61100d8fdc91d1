package audit

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/vintages"
)

// A scrambler ruins a copy of the store from some day on, and then from an earlier one.
type scrambler struct {
	copied *vintages.Scratch
	seed   uint64
	stamps stamps
	all    []*history
}

// A history is the releases of one series.
type history struct {
	name     string
	rule     vintages.Rule
	standing []vintages.Vintage
	intact   []vintages.Vintage // by day, retracted ones too
	partial  []vintages.Vintage // those that have kept their early values
}

func (s *subject) scrambler(ctx context.Context, copied *vintages.Scratch) (x *scrambler, err error) {
	x = &scrambler{copied: copied, seed: s.Seed, stamps: s.stamps}
	for _, name := range s.study.AllSeries() {
		h := &history{name: name, rule: s.snapshot.Rule(name)}
		if h.standing, err = s.snapshot.Vintages(ctx, name); err != nil {
			return nil, err
		}
		if h.intact, err = s.snapshot.Recorded(ctx, name); err != nil {
			return nil, err
		}
		x.all = append(x.all, h)
	}
	return x, nil
}

// firstAfter returns the place of the first of some releases, in order, that is later than the day.
func firstAfter(releases []vintages.Vintage, day series.Date) int {
	i, _ := slices.BinarySearchFunc(releases, day+1, func(v vintages.Vintage, day series.Date) int { return int(v.Day - day) })
	return i
}

// after scrambles what was published after the origin, which is earlier than the last.
func (x *scrambler) after(ctx context.Context, origin series.Date) error {
	var all []vintages.Alteration
	for _, h := range x.all {
		n := firstAfter(h.intact, origin)
		later := slices.Concat(h.intact[n:], h.partial)
		h.intact, h.partial = h.intact[:n], nil
		for _, v := range later {
			a := vintages.Alteration{Name: h.name, Release: v, Spared: v.First.FirstDay() - 1}
			if x.standsIn(h, v, origin) {
				a.Spared, h.partial = origin-series.Date(h.rule.Delay), append(h.partial, v)
			}
			all = append(all, a)
		}
	}
	return x.copied.Alter(ctx, all, x.scramble)
}

// standsIn reports whether some values of a later release count as published by the origin, by the series' delay: it is the
// first vintage of all, or the next of a series that is never revised. For a live forecast, that may be one that was in hand.
func (x *scrambler) standsIn(h *history, v vintages.Vintage, origin series.Date) bool {
	next := firstAfter(h.standing, origin)
	return h.rule.HasDelay && (x.stamps.of(v.Entry).day <= origin || next < len(h.standing) && h.standing[next].Day == v.Day && (next == 0 || h.rule.NeverRevised))
}

// scramble moves every value by 5% to 20% and keeps its sign, so that whatever could be worked out still can.
// The same value of the same period always moves alike, so the copy shares blocks as the store does, and stays as small.
func (x *scrambler) scramble(s series.Series) series.Series {
	periods, values := make([]series.Period, s.Len()), make([]float64, s.Len())
	source := rand.NewPCG(0, 0)
	random := rand.New(source)
	for i := range values {
		source.Seed(x.seed^math.Float64bits(s.Value(i)), uint64(s.Period(i).Index()))
		share := math.Copysign(0.05+0.15*random.Float64(), random.Float64()-0.5)
		if periods[i], values[i] = s.Period(i), s.Value(i)*(1+share); values[i] == 0 || math.IsInf(values[i], 0) {
			values[i] = math.Abs(share)
		}
	}
	return series.New(periods, values)
}
