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
	study    *study.Study
	models   []*study.Model
	reaching [][]int // by target, the places among the members of those that reach it
	past     map[place][]occasion
	lessons  map[place]*lesson
}

func newCombiner(c *study.Combination, s *study.Study, models []*study.Model) *combiner {
	reaching := make([][]int, len(s.Targets))
	for j, m := range c.Members {
		for t, route := range models[m].Set.Routes {
			if route != nil {
				reaching[t] = append(reaching[t], j)
			}
		}
	}
	return &combiner{c, s, models, reaching, map[place][]occasion{}, map[place]*lesson{}}
}

// A place is a target and a horizon, by their indices.
type place struct{ target, horizon int }

// An occasion is what the members that reach one place forecast for it, from one origin.
type occasion struct {
	lead      evaluate.Forecast // of the first member that has one, with the weakest basis of all
	points    []float64         // NaN for none
	densities []series.Density
	present   int       // how many are not NaN
	errs      []float64 // against the outturn, which may lie in the future
}

// A blend is a combination's forecast for one place, and the weights of the members that reach it.
type blend struct {
	forecast evaluate.Forecast
	density  series.Density
	weights  []float64
	informed bool
}

// combine returns the entry for a sheet of the members' forecasts, and a function that scores it, which may run at any later time.
func (c *combiner) combine(s sheet) (e entry, score func()) {
	e = c.fill(s, func(at place, now occasion) (b blend) {
		b.weights, b.informed = c.weigh(at, now.points, s.origin, s.histories[now.lead.Target])
		b.forecast = now.lead
		b.forecast.Point, b.density = now.pool(b.weights)
		if now.densities = nil; c.Learns() {
			c.past[at] = append(c.past[at], now)
		}
		return b
	})
	forecasts, densities := e.forecasts, e.densities
	return e, func() {
		for i, density := range densities {
			forecasts[i].Score(density, forecasts[i].Outturn)
		}
	}
}

// fill returns the entry that has a blend for each horizon of each target that the members forecast in full.
func (c *combiner) fill(s sheet, mix func(place, occasion) blend) (e entry) {
	if slices.ContainsFunc(c.Members, func(m int) bool { return s.entries[m].failure == notComputed }) {
		return entry{failure: notComputed}
	}
	for t, target := range c.study.Targets {
		before := len(e.forecasts)
		for h := 0; h < len(c.study.Horizons) && len(c.reaching[t]) > 0; h++ {
			now := c.gather(s, place{t, h})
			if now.present == 0 {
				e.failure = fmt.Sprintf("none of its models gave a forecast of %s", target.Name)
				e.forecasts, e.densities, e.weights, e.leaders = e.forecasts[:before], e.densities[:before], e.weights[:before], e.leaders[:before]
				break
			}
			b, weights := mix(place{t, h}, now), make([]float64, len(c.Members))
			for i, j := range c.reaching[t] {
				weights[j] = b.weights[i]
			}
			e.leaders = append(e.leaders, c.Members[floats.MaxIdx(weights)])
			// Nothing records a combination on its day, so it is never live.
			f := b.forecast
			f.Model, f.Basis, f.Makeshift = c.Name, min(f.Basis, series.RealTime), !b.informed || now.present < len(now.points)
			e.forecasts, e.densities, e.weights = append(e.forecasts, f), append(e.densities, b.density), append(e.weights, weights)
		}
	}
	return e
}

// member returns the forecast of the i-th member that reaches a place, or nil, and its density if that is still held.
func (c *combiner) member(s sheet, at place, i int) (*evaluate.Forecast, series.Density) {
	e := &s.entries[c.Members[c.reaching[at.target][i]]]
	for row := at.horizon; row < len(e.forecasts); row += len(c.study.Horizons) {
		switch f := &e.forecasts[row]; {
		case f.Target != c.study.Targets[at.target].Name || math.IsNaN(f.Point):
		case row < len(e.densities):
			return f, e.densities[row]
		default:
			return f, nil
		}
	}
	return nil, nil
}

func (c *combiner) gather(s sheet, at place) (o occasion) {
	n := len(c.reaching[at.target])
	o.points, o.densities = slices.Repeat([]float64{math.NaN()}, n), make([]series.Density, n)
	for i := range n {
		f, density := c.member(s, at, i)
		if f == nil {
			continue
		}
		if o.present == 0 {
			o.lead = *f
		}
		if f.Period == o.lead.Period { // a live forecast may rest on a view that has since been added to
			o.points[i], o.densities[i], o.lead.Basis = f.Point, density, min(o.lead.Basis, f.Basis)
			o.present++
		}
	}
	if o.lead.Outturn != nil {
		o.errs = o.against(o.lead.Outturn.Value)
	}
	return o
}

func (o occasion) against(outturn float64) []float64 {
	errs := slices.Repeat([]float64{outturn}, len(o.points))
	floats.Sub(errs, o.points)
	return errs
}

// pool returns the weighted forecast and the mixture of the densities, which is nil if one of them is unknown or has no spread,
// or if they are too many to score.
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
	case len(pool) > mostSampled && slices.ContainsFunc(pool, func(s series.Share) bool { _, normal := s.Density.(series.Normal); return !normal }):
		return point, nil
	}
	return point, pool
}
