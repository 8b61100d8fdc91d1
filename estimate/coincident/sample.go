package coincident

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/estimate/internal/components"
	"github.com/vindima/vindima/series"
)

// A member is a series that may enter the index.
type member struct {
	id       int // its place among the variables and then the panel
	x        series.Series
	mean, sd float64
	percent  float64 // what a unit of it is in per cent
}

func (m member) name() string { return estimate.Variable(m.id) }

// fewestValues is what a series needs, besides two for each lag.
const fewestValues = 10

func newMember(id int, x series.Series, lags int) (member, error) {
	m := member{id: id, x: x, percent: 1}
	if needed := fewestValues + 2*lags; x.Len() < needed {
		return m, fmt.Errorf("the sample is too short: %s has %d values and the model needs %d; use fewer lags, an earlier start, a longer window or later origins", m.name(), x.Len(), needed)
	}
	if x.Frequency() == series.Daily {
		return m, fmt.Errorf(`%s is daily; convert it with monthly(x, "mean") or the like`, m.name())
	}
	_, values := x.Grid(0)
	scale := components.ScaleOf(values)
	if m.mean, m.sd = scale.Mean, scale.SD; !(m.sd > 1e-12*math.Abs(m.mean)) {
		return m, fmt.Errorf("%s is constant, and cannot be standardised; leave it out", m.name())
	}
	return m, nil
}

// inPercent returns the changes in per cent, with a gap for any that would overflow.
func (m member) inPercent() series.Series {
	periods, values := m.x.Grid(0)
	floats.Scale(m.percent, values)
	return consecutive(periods[0], values)
}

func nameAll(members []member) string {
	names := make([]string, len(members))
	for i, m := range members {
		names[i] = m.name()
	}
	return strings.Join(names, ", ")
}

// A sample is some members, standardised, over every period that any of them has.
type sample struct {
	members []member
	first   series.Period
	periods int
	columns [][]float64 // NaN where missing
}

// newSample begins no later than first, unless that is zero.
func newSample(members []member, first series.Period) (*sample, error) {
	lead := members[0]
	s, last := &sample{members: members, first: first}, lead.x.Last()
	for _, m := range members {
		if m.x.Frequency() != lead.x.Frequency() {
			return nil, fmt.Errorf(`mixed frequencies: %s is %s and %s is %s; convert one with %s(x, "mean") or the like`,
				lead.name(), lead.x.Frequency(), m.name(), m.x.Frequency(), min(lead.x.Frequency(), m.x.Frequency()))
		}
		if s.first.IsZero() || m.x.First().Compare(s.first) < 0 {
			s.first = m.x.First()
		}
		if m.x.Last().Compare(last) > 0 {
			last = m.x.Last()
		}
	}
	s.periods = s.at(last) + 1
	for _, m := range members {
		column := slices.Repeat([]float64{math.NaN()}, s.periods)
		for t := range m.x.Len() {
			column[s.at(m.x.Period(t))] = (m.x.Value(t) - m.mean) / m.sd
		}
		for j, other := range s.columns {
			if r, n := correlation(column, other); n >= fewestValues && math.Abs(r) > 1-1e-10 {
				return nil, fmt.Errorf("%s and %s are the same series but for their units, so the likelihood has no maximum; leave one out", members[j].name(), m.name())
			}
		}
		s.columns = append(s.columns, column)
	}
	return s, nil
}

// at returns the row of a period or, if it is a longer one, of its end.
func (s *sample) at(p series.Period) int {
	return s.first.Frequency().PeriodOf(p.LastDay()).Index() - s.first.Index()
}

// consecutive returns the series of values from a period on.
func consecutive(first series.Period, values []float64) series.Series {
	periods, values := make([]series.Period, len(values)), slices.Clone(values)
	for t, v := range values {
		if periods[t] = first.Add(t); math.IsInf(v, 0) {
			values[t] = math.NaN()
		}
	}
	return series.New(periods, values)
}

// correlation is over the n places at which neither is NaN.
func correlation(x, y []float64) (r float64, n int) {
	var a, b []float64
	for t := range x {
		if !math.IsNaN(x[t] + y[t]) {
			a, b = append(a, x[t]), append(b, y[t])
		}
	}
	if len(a) < 2 {
		return math.NaN(), len(a)
	}
	return stat.Correlation(a, b, nil), len(a)
}

// overlap returns the longest run of periods in which all the series have values.
func overlap(all ...series.Series) (first series.Period, columns [][]float64) {
	lead, longest, run := all[0], 0, 0
	for t := range lead.Len() {
		p := lead.Period(t)
		if t > 0 && lead.Period(t-1).Add(1) != p {
			run = 0
		}
		if run++; slices.ContainsFunc(all, func(x series.Series) bool { _, has := x.At(p); return !has }) {
			run = 0
		} else if run >= longest {
			first, longest = p.Add(1-run), run
		}
	}
	for _, x := range all {
		column := make([]float64, longest)
		for t := range column {
			column[t], _ = x.At(first.Add(t))
		}
		columns = append(columns, column)
	}
	return first, columns
}
