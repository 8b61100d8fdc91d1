package dfm

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/estimate/internal/components"
	"github.com/vindima/vindima/series"
)

// A sample is a problem's series on one monthly calendar.
type sample struct {
	first   int      // the month of row 0
	since   int      // no earlier month is read
	members []member // the series that measure the factors: under EM the variables too, which come first
	targets []member // the variables
	leftOut []estimate.Omission
}

// A member is a series of the problem. A quarter's value is in the row of its third month.
type member struct {
	index     int // as in [estimate.Variable]
	quarterly bool
	rows      []float64 // up to its last value
}

// The fewest values with which a series enters a model.
const fewestMonths, fewestQuarters = 12, 8

func (s member) needs() int {
	if s.quarterly {
		return fewestQuarters
	}
	return fewestMonths
}

func isMonthlyOrQuarterly(x series.Series) bool {
	return x.Frequency() == series.Monthly || x.Frequency() == series.Quarterly
}

func (s *sample) omit(index int, reason string, args ...any) {
	s.leftOut = append(s.leftOut, estimate.Omission{Variable: index, Reason: fmt.Sprintf(reason, args...)})
}

// choose decides which series enter, and over which months.
func (m *Model) choose(p estimate.Problem) (*sample, error) {
	for i, x := range p.Variables {
		if !isMonthlyOrQuarterly(x) {
			return nil, fmt.Errorf(`%s is %s, and a factor model forecasts monthly and quarterly variables; convert it with monthly(x, "mean") or the like, or leave it out of variables`,
				estimate.Variable(i), x.Frequency())
		}
	}
	s, all := &sample{}, slices.Concat(p.Variables, p.Panel)
	live, newest := m.living(s, p)
	if m.Window.Window > 0 {
		s.since = max(0, newest-m.Window.Window+1)
	}
	if m.Method == twoStep {
		live = m.covering(s, all, live, newest)
	} else {
		s.first = newest
		for _, x := range p.Variables {
			s.first = min(s.first, monthOf(x.First()))
		}
		for _, i := range live {
			s.first = min(s.first, monthOf(all[i].First()))
		}
		s.first = max(s.first, s.since) - (len(quarterWeights) - 1) // room for the months behind the first quarter
	}
	for i, x := range p.Variables {
		target := m.read(s, p, i, x)
		if n := observed(target.rows); n < target.needs() {
			return nil, fmt.Errorf("the sample is too short: %s has %d values in it and the model needs %d; use an earlier start, a longer window or later origins", estimate.Variable(i), n, target.needs())
		}
		if components.ScaleOf(target.rows).SD == 0 {
			return nil, fmt.Errorf("%s does not vary in the sample; leave it out of variables", estimate.Variable(i))
		}
		s.targets = append(s.targets, target)
	}
	if m.Method == em {
		s.members = slices.Clone(s.targets)
	}
	for _, i := range live {
		switch one := m.read(s, p, i, all[i]); {
		case observed(one.rows) < one.needs():
			s.omit(i, "it has fewer than %d values", one.needs())
		case components.ScaleOf(one.rows).SD == 0:
			s.omit(i, "it does not vary")
		default:
			s.members = append(s.members, one)
		}
	}
	if m.Method == twoStep {
		return s, s.balance()
	}
	return s, nil
}

// read lays out x, which is or stands for the problem's i-th series. Variables are not cleaned.
func (m *Model) read(s *sample, p estimate.Problem, i int, x series.Series) member {
	one := member{index: i, quarterly: x.Frequency() == series.Quarterly}
	if s.since > 0 {
		x = x.Since(series.Monthly.Period(s.since).FirstDay())
	}
	if i < len(p.Variables) {
		one.rows = lay(x, s.first)
	} else {
		one.rows = m.prepare(x, s.first)
	}
	return one
}

// living returns the panel's series that the method can read and that are still published, and the newest month with data.
// A model is not told the date, so it judges by the series: the upper quartile of their ends, or a variable's end if that is later.
func (m *Model) living(s *sample, p estimate.Problem) (live []int, newest int) {
	ends := []int{0}
	for _, x := range p.Panel {
		if isMonthlyOrQuarterly(x) {
			ends = append(ends, monthOf(x.Last()))
		}
	}
	slices.Sort(ends)
	edge := ends[len(ends)-1-(len(ends)-1)/4]
	for _, x := range p.Variables {
		edge = max(edge, monthOf(x.Last()))
	}
	newest = edge
	for j, x := range p.Panel {
		i, quarterly, grace := len(p.Variables)+j, x.Frequency() == series.Quarterly, m.StaleAfter
		if quarterly {
			grace += 2
		}
		switch {
		case x.Len() == 0: // whoever made the panel has said why
		case !isMonthlyOrQuarterly(x):
			s.omit(i, "it is %s, and a factor model reads monthly and quarterly series", x.Frequency())
		case quarterly && m.Method == twoStep:
			s.omit(i, "it is quarterly, and the two-step method reads monthly series")
		case edge-monthOf(x.Last()) > grace:
			s.omit(i, "it ended in %s", x.Last())
		default:
			live, newest = append(live, i), max(newest, monthOf(x.Last()))
		}
	}
	return live, newest
}

// covering returns the series that miss less than a third of the months, up to the one after the newest. It starts
// the sample with the oldest series, or as much later as it takes to keep half, so that one long history does not evict the rest.
func (m *Model) covering(s *sample, all []series.Series, live []int, newest int) (kept []int) {
	var starts []int
	for _, i := range live {
		starts = append(starts, max(s.since, monthOf(all[i].First())))
	}
	slices.Sort(starts)
	for _, first := range slices.Compact(starts) {
		passing := slices.DeleteFunc(slices.Clone(live), func(i int) bool {
			rows, months := lay(all[i], first), newest+2-first
			if m.Aggregate == ofSeries {
				rows = summed(rows)
			}
			return 3*(months-observed(rows)) >= months
		})
		if len(passing) > len(kept) {
			s.first, kept = first, passing
		}
		if 2*len(kept) >= len(live) {
			break
		}
	}
	for _, i := range live {
		if !slices.Contains(kept, i) {
			s.omit(i, "it misses a third or more of the two-step method's sample")
		}
	}
	return kept
}

// balanced returns the rows from the first in which half of the members have begun, up to where the first of them ends.
func (s *sample) balanced() (from, to int) {
	starts, to := make([]int, len(s.members)), math.MaxInt
	for i, one := range s.members {
		starts[i], to = slices.IndexFunc(one.rows, func(v float64) bool { return !math.IsNaN(v) }), min(to, len(one.rows))
	}
	slices.Sort(starts)
	return min(starts[(len(starts)-1)/2], to), to
}

// balance leaves out the members that move only outside the balanced rows.
func (s *sample) balance() error {
	for before := -1; len(s.members) != before && len(s.members) > 0; {
		from, to := s.balanced()
		before, s.members = len(s.members), slices.DeleteFunc(s.members, func(one member) bool {
			flat := components.ScaleOf(one.rows[from:to]).SD == 0
			if flat {
				s.omit(one.index, "it does not vary")
			}
			return flat
		})
	}
	if len(s.members) > 0 {
		return nil
	}
	if len(s.leftOut) == 0 {
		return errors.New(`the panel has no series with values; name some with panel and import them, or use method = "em"`)
	}
	return fmt.Errorf("no series of the panel can be used: %s is left out because %s; add others to panel", estimate.Variable(s.leftOut[0].Variable), s.leftOut[0].Reason)
}
