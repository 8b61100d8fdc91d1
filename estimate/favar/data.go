package favar

import (
	"errors"
	"fmt"
	"math"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/estimate/internal/balanced"
	"github.com/vindima/vindima/estimate/internal/components"
	"github.com/vindima/vindima/estimate/internal/lagged"
	"github.com/vindima/vindima/series"
)

// data are the observed block and the panel, standardised over the periods that they have in common.
type data struct {
	balanced.Sample
	steps    []int
	y        [][]float64
	scales   []components.Scale
	logScale float64 // Σ ln SD, by which each row's log-likelihood differs in the variables' units

	members []member
	leftOut []estimate.Omission
	doubts  []string
}

// A member is a series of the panel that covers the sample.
type member struct {
	name   string
	series series.Series // over the sample
	z      []float64
	scale  components.Scale
}

// mostLate is how many periods a member may end before the observed block, which is then cut to it: three months.
func mostLate(f series.Frequency) int { return max(1, f.PerYear()/4) }

func load(p estimate.Problem, window int) (*data, error) {
	if len(p.Panel) == 0 {
		return nil, errors.New(`the model has no panel besides its variables; add panel = "NAME", a panel of series.csv, or a list of series`)
	}
	frequency := p.Variables[0].Frequency()
	if frequency == series.Daily {
		return nil, fmt.Errorf(`%s is daily, and a panel is monthly at most; convert it with monthly(x, "mean")`, estimate.Variable(0))
	}
	wider := 0
	if window > 0 {
		wider = window + mostLate(frequency)
	}
	sample, err := balanced.Cut(p, wider)
	if err != nil {
		return nil, err
	}
	d := &data{Sample: sample, steps: p.Steps}
	usable := d.cut(p, window)
	d.y, d.scales = components.Standardise(d.Columns)
	for v, scale := range d.scales {
		if scale.SD == 0 {
			return nil, fmt.Errorf("from %s to %s, %s is constant; drop it from variables", d.First, d.Last, estimate.Variable(v))
		}
		d.logScale += math.Log(scale.SD)
	}
	d.admit(p, usable)
	return d, d.judge()
}

// cut shortens the sample to the window, and to the members that begin in its first fifth and end in time. It returns which those are.
func (d *data) cut(p estimate.Problem, window int) (usable []bool) {
	usable = make([]bool, len(p.Panel))
	from, to, n := 0, d.Len(), d.Len()
	for i, x := range p.Panel {
		if x.Frequency() != d.First.Frequency() {
			continue
		}
		start, end := x.First().Index()-d.First.Index(), x.Last().Index()-d.First.Index()+1
		if usable[i] = start <= n/5 && end >= max(n-mostLate(x.Frequency()), n/5+1); usable[i] {
			from, to = max(from, start), min(to, end)
		}
	}
	if window > 0 {
		from = max(from, to-window)
	}
	d.First, d.Last, d.Periods = d.First.Add(from), d.First.Add(to-1), d.Periods[from:to]
	for v := range d.Columns {
		d.Columns[v], d.Ahead[v] = d.Columns[v][from:to], d.Ahead[v]+n-to
	}
	return usable
}

// admit takes the usable members that vary and have no gap.
func (d *data) admit(p estimate.Problem, usable []bool) {
	for i, x := range p.Panel {
		m := member{name: estimate.Variable(len(p.Variables) + i), series: x.Since(d.First.FirstDay()).Through(d.Last.LastDay())}
		_, values := m.series.Grid(0)
		reason := ""
		switch m.scale = components.ScaleOf(values); {
		case x.Len() == 0:
			continue // which the study reports
		case x.Frequency() != d.First.Frequency():
			reason = "is " + x.Frequency().String()
		case !usable[i]:
			reason = fmt.Sprintf("runs only from %s to %s", x.First(), x.Last())
		case m.series.Len() < d.Len():
			reason = "has a gap"
		case m.scale.SD == 0:
			reason = "is constant"
		default:
			m.z = m.scale.Standardise(values)
			d.members = append(d.members, m)
			continue
		}
		d.leftOut = append(d.leftOut, estimate.Omission{Variable: len(p.Variables) + i, Reason: "it " + reason})
	}
}

// judge fails if no member is left, and doubts the fit if a fifth are lost.
func (d *data) judge() error {
	all := len(d.members) + len(d.leftOut)
	if all == 0 {
		return errors.New("no series of the panel has values; import them, or use later origins")
	}
	if 5*len(d.leftOut) <= all {
		return nil
	}
	loss := fmt.Sprintf("%d of the panel's %d series cannot serve from %s to %s (such as %s: %s); change their transform, the panel, start or window",
		len(d.leftOut), all, d.First, d.Last, estimate.Variable(d.leftOut[0].Variable), d.leftOut[0].Reason)
	if len(d.members) == 0 {
		return errors.New(loss)
	}
	d.doubts = []string{loss}
	return nil
}

// reach says what is wanted of a VAR whose first series are that many factors.
func (d *data) reach(factors int) lagged.Reach {
	n := factors + len(d.y)
	both := make([]int, 2*n)
	copy(both[factors:], d.Ahead)
	copy(both[n+factors:], d.steps)
	return lagged.Reach{Ahead: both[:n], Steps: both[n:]}
}

// inUnits takes a forecast of the standardised variables back to their units, in place.
func (d *data) inUnits(f estimate.Forecast) estimate.Forecast {
	f.Steps = d.steps
	for v, scale := range d.scales {
		from, to := f.Span(v)
		restore := func(mean float64, paths ...[]float64) {
			for _, path := range paths {
				for i := from; i < to; i++ {
					path[i] = mean + scale.SD*path[i]
				}
			}
		}
		restore(0, f.Shocks...)
		restore(0, f.Spreads...)
		restore(scale.Mean, f.Mean)
		restore(scale.Mean, f.Draws...)
		restore(scale.Mean, f.Centres...)
	}
	return f
}
