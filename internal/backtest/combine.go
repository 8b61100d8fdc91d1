package backtest

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vindima/vindima/evaluate"
	"github.com/vindima/vindima/internal/study"
	"github.com/vindima/vindima/series"
)

// A combiner makes one combination's forecasts, from the origins in order.
type combiner struct {
	*study.Combination
	study  *study.Study
	models []*study.Model
	past   map[place][]occasion

	lessons map[place]*lesson
}

// A place is a target and a horizon, by their indices.
type place struct{ target, horizon int }

// An occasion is what the members forecast for one place, from one origin.
type occasion struct {
	lead      evaluate.Forecast // of the first member that has one, with the weakest basis of all
	points    []float64         // by member; NaN for none
	densities []series.Density
	errs      []float64 // against the outturn, which may lie in the future
}

// combine returns the entry for a sheet of the members' forecasts, and a function that scores it, which may run at any later time.
func (c *combiner) combine(s sheet) (e entry, score func()) {
	if slices.ContainsFunc(c.Members, func(m int) bool { return s.entries[m].failure == notComputed }) {
		return entry{failure: notComputed}, func() {}
	}
	for t, target := range c.study.Targets {
		before := len(e.forecasts)
		for h := range c.study.Horizons {
			now, present, expected := c.gather(s, place{t, h})
			if present == 0 {
				if expected > 0 {
					e.failure = fmt.Sprintf("none of its models gave a forecast of %s", target.Name)
				}
				e.forecasts, e.densities, e.weights = e.forecasts[:before], e.densities[:before], e.weights[:before]
				break
			}
			weights, informed := c.weigh(place{t, h}, now.points, s.origin, s.histories[target.Name])
			f := now.lead
			// Nothing records a combination on its day, so it is never live.
			f.Model, f.Basis, f.Makeshift = c.Name, min(f.Basis, series.RealTime), !informed || present < expected
			var density series.Density
			f.Point, density = now.pool(weights)
			e.forecasts, e.densities, e.weights = append(e.forecasts, f), append(e.densities, density), append(e.weights, weights)
			if now.densities = nil; c.Learns() {
				c.past[place{t, h}] = append(c.past[place{t, h}], now)
			}
		}
	}
	forecasts, densities := e.forecasts, e.densities
	return e, func() {
		for i, density := range densities {
			forecasts[i].Score(density, forecasts[i].Outturn)
		}
	}
}

// gather also counts the members that gave a forecast, and those that reach the target.
func (c *combiner) gather(s sheet, at place) (o occasion, present, expected int) {
	o.points, o.densities = slices.Repeat([]float64{math.NaN()}, len(c.Members)), make([]series.Density, len(c.Members))
	for j, m := range c.Members {
		if c.models[m].Set.Routes[at.target] == nil {
			continue
		}
		expected++
		e := s.entries[m]
		first := slices.IndexFunc(e.forecasts, func(f evaluate.Forecast) bool { return f.Target == c.study.Targets[at.target].Name })
		if first < 0 {
			continue
		}
		f := e.forecasts[first+at.horizon]
		if math.IsNaN(f.Point) {
			continue
		}
		if present == 0 {
			o.lead = f
		}
		if f.Period == o.lead.Period { // a live forecast may rest on a view that has since been added to
			o.points[j], o.densities[j], o.lead.Basis = f.Point, e.densities[first+at.horizon], min(o.lead.Basis, f.Basis)
			present++
		}
	}
	if o.lead.Outturn != nil {
		o.errs = o.against(o.lead.Outturn.Value)
	}
	return o, present, expected
}

func (o occasion) against(outturn float64) []float64 {
	errs := slices.Repeat([]float64{outturn}, len(o.points))
	floats.Sub(errs, o.points)
	return errs
}

// A lesson is what has been learnt for good at one place, from its first so many occasions.
type lesson struct {
	evaluate.Learner
	occasions int
}

// weigh goes through only the occasions since the oldest whose outturn is still to come. Errors against the latest values never settle.
func (c *combiner) weigh(at place, points []float64, origin series.Date, history series.Series) (weights []float64, informed bool) {
	if c.lessons == nil {
		c.lessons = map[place]*lesson{}
	}
	l, past := c.lessons[at], c.past[at]
	if l == nil {
		l = &lesson{Learner: evaluate.Learner{Weighting: c.Weighting}}
		c.lessons[at] = l
	}
	for ; l.occasions < len(past) && !c.study.Outturn.Latest; l.occasions++ {
		if o := &past[l.occasions]; o.lead.Outturn != nil {
			if o.lead.Outturn.Vintage > origin {
				break
			}
			l.Settle(o.errs)
		}
	}
	return l.Weights(points, c.known(past[l.occasions:], origin, history))
}

// known returns the members' errors whose outturn was out at the origin, oldest first.
// Where the outturn is the latest value, it is the latest at that origin: its history.
func (c *combiner) known(past []occasion, origin series.Date, history series.Series) (errs [][]float64) {
	for _, o := range past {
		if c.study.Outturn.Latest {
			if value, out := history.At(o.lead.Period); out {
				errs = append(errs, o.against(value))
			}
		} else if o.lead.Outturn != nil && o.lead.Outturn.Vintage <= origin {
			errs = append(errs, o.errs)
		}
	}
	return errs
}

// pool returns the weighted forecast and the mixture of the densities, which is nil if one of them is unknown or has no spread.
func (o occasion) pool(weights []float64) (point float64, density series.Density) {
	var pool series.Pool
	for j, w := range weights {
		if w > 0 {
			point, pool = point+w*o.points[j], append(pool, series.Share{Weight: w, Mean: o.points[j], Density: o.densities[j]})
		}
	}
	switch {
	case len(pool) == 1:
		return point, pool[0].Density
	case slices.ContainsFunc(pool, func(s series.Share) bool { return s.Density == nil || s.Density.StdDev() == 0 }):
		return point, nil
	}
	return point, pool
}
