package evaluate

import (
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/vindima/vindima/series"
)

// A Subsample is the forecasts of some periods. Its own periods may be of any frequency.
type Subsample struct {
	Name     string
	From, To series.Period // either may be none
	Except   []series.Period
}

// holds takes a period that lies between From and To, and shares no day with an exception.
func (s Subsample) holds(p series.Period) bool {
	first, last := p.FirstDay(), p.LastDay()
	return (s.From.IsZero() || first >= s.From.FirstDay()) && (s.To.IsZero() || last <= s.To.LastDay()) &&
		!slices.ContainsFunc(s.Except, func(e series.Period) bool { return first <= e.LastDay() && e.FirstDay() <= last })
}

// A Part is a model's accuracy in one group of its forecasts, or under one outturn.
type Part struct {
	By, Group string
	// Accuracy has no horizon if By is [ByWeeks], and no density scores or hit rate if it is [ByOutturn].
	Accuracy
}

// The ways in which accuracy is broken down.
const (
	ByOutturn   = "outturn"
	ByBasis     = "basis"
	BySubsample = "subsample"
	ByWeeks     = "weeks_to_release"
)

// breakDown takes one contest's cells, and the indices of the models to break down.
func breakDown(cells []cell, models []int, s Settings) (parts []Part) {
	for _, c := range cells {
		benchmark, densityBenchmark := c.of(c.Benchmark), c.of(c.densityBenchmark())
		each := func(by, group string, accuracy func(model string, own run) Accuracy) {
			for _, i := range models {
				own := c.of(c.Models[i])
				if a := accuracy(c.Models[i], own); a.N > 0 || by != ByBasis {
					a.Own = len(own) < len(c.sample)
					parts = append(parts, Part{by, group, a})
				}
			}
		}
		for rule, name := range []string{"first", s.Later, "latest"} {
			rival := benchmark.under(rule)
			each(ByOutturn, name, func(model string, own run) Accuracy { return c.compare(model, own.under(rule), rival, nil) })
		}
		among := func(by, group string, keep func(*Forecast) bool) {
			each(by, group, func(model string, own run) Accuracy {
				return c.compare(model, own.where(keep), benchmark, densityBenchmark)
			})
		}
		for _, basis := range []series.Basis{series.Live, series.RealTime, series.Pseudo} {
			among(ByBasis, basis.String(), func(f *Forecast) bool { return f.Basis == basis })
		}
		for _, sub := range s.Subsamples {
			among(BySubsample, sub.Name, func(f *Forecast) bool { return sub.holds(f.Period) })
		}
	}
	return append(parts, byWeeks(cells, models)...)
}

// under scores the forecasts against the first, the later or the latest outturn. It keeps those
// that have all three, so that the figures differ by revisions and not by their samples.
func (r run) under(rule int) (out run) {
	for _, f := range r {
		values := [...]float64{f.Outturn.First, f.Outturn.Later, f.Outturn.Latest}
		if !slices.ContainsFunc(values[:], math.IsNaN) {
			again := *f
			again.Score(nil, &Outturn{Value: values[rule], Last: math.NaN()})
			out = append(out, &again)
		}
	}
	return out
}

// byWeeks pools the horizons, since a period's horizon falls as its release nears. Week 1 is the last seven days.
func byWeeks(cells []cell, models []int) (parts []Part) {
	if len(cells) == 0 {
		return nil
	}
	c := cells[0]
	c.horizon = 0
	group := func(model string) map[int]run {
		weeks := map[int]run{}
		for _, c := range cells {
			for _, f := range c.of(model) {
				if week := int(f.Outturn.Released-f.Origin+6) / 7; f.Outturn.Dated {
					weeks[week] = append(weeks[week], f)
				}
			}
		}
		for _, r := range weeks {
			slices.SortFunc(r, byOccasion)
		}
		return weeks
	}
	benchmark, densityBenchmark := group(c.Benchmark), group(c.densityBenchmark())
	for _, i := range models {
		weeks := group(c.Models[i])
		for _, week := range slices.Sorted(maps.Keys(weeks)) {
			a := c.compare(c.Models[i], weeks[week], benchmark[week], densityBenchmark[week])
			a.Own = a.N < len(benchmark[week])
			parts = append(parts, Part{ByWeeks, strconv.Itoa(week), a})
		}
	}
	return parts
}
