package evaluate

import (
	"cmp"
	"slices"
	"sort"
)

// A Contest is the models that forecast one target.
type Contest struct {
	Target    string
	Horizons  []int
	Models    []string
	Benchmark string

	// DensityBenchmark is the model that log scores are compared with, if not the benchmark.
	DensityBenchmark string
	// Nests gives, for a model, the smaller one that is a special case of it.
	Nests map[string]string
	// Combinations gives the method of each model that is made of others.
	Combinations map[string]Weighting
	// Seed seeds the bootstrap of the model confidence set.
	Seed uint64
}

func (c Contest) densityBenchmark() string { return cmp.Or(c.DensityBenchmark, c.Benchmark) }

// Judge returns the accuracy of each contest's models, by contest, horizon and model.
func Judge(contests []Contest, forecasts []Forecast) []Accuracy {
	scored := index(forecasts)
	var all []Accuracy
	for _, c := range contests {
		for h := range c.Horizons {
			all = c.at(h, scored).judge(all)
		}
	}
	return all
}

type runKey struct{ target, model string }

// index gives each model's scored forecasts of each target, by horizon and then occasion.
func index(forecasts []Forecast) map[runKey]run {
	scored, all := map[runKey]run{}, make(run, 0, len(forecasts))
	for from, to := 0, 0; from < len(forecasts); from = to {
		at, first := runKey{forecasts[from].Target, forecasts[from].Model}, len(all)
		for ; to < len(forecasts) && forecasts[to].Model == at.model && forecasts[to].Target == at.target; to++ {
			if forecasts[to].Outturn != nil {
				all = append(all, &forecasts[to])
			}
		}
		if earlier := scored[at]; earlier != nil {
			scored[at] = append(earlier, all[first:]...)
		} else {
			scored[at] = slices.Clip(all[first:])
		}
	}
	for _, list := range scored {
		slices.SortFunc(list, func(a, b *Forecast) int { return cmp.Or(a.Horizon-b.Horizon, byOccasion(a, b)) })
	}
	return scored
}

// A cell is a contest at one horizon.
type cell struct {
	Contest
	horizon int
	scored  map[runKey]run
	runs    []run // of each of the contest's models
	sample  run   // the occasions on which the models are scored
}

// all returns a model's run, within the sample or not.
func (c *cell) all(model string) run {
	r := c.scored[runKey{c.Target, model}]
	from := sort.Search(len(r), func(i int) bool { return r[i].Horizon >= c.horizon })
	to := sort.Search(len(r), func(i int) bool { return r[i].Horizon > c.horizon })
	return r[from:to:to]
}

// at takes the place of a horizon. It scores all models on the same origins, unless that loses over
// a fifth of the benchmark's. Then each incomplete model meets the benchmark on its own.
func (c Contest) at(h int, scored map[runKey]run) cell {
	at := cell{Contest: c, horizon: c.Horizons[h], scored: scored, runs: make([]run, len(c.Models))}
	field := at.all(c.Benchmark)
	noBenchmark := len(field) == 0 // there are then no ratios, but the models can still be compared
	for i, model := range c.Models {
		if at.runs[i] = at.all(model); noBenchmark && len(at.runs[i]) > len(field) {
			field = at.runs[i]
		}
	}
	at.sample = field
	for _, r := range at.runs {
		at.sample = at.sample.within(r)
	}
	if 5*(len(field)-len(at.sample)) > len(field) {
		at.sample = field
	}
	return at
}

func (c cell) of(model string) run { return c.all(model).within(c.sample) }

// judge appends the accuracy of each model. One chosen with hindsight stays out of the confidence set, where its members are.
func (c cell) judge(all []Accuracy) []Accuracy {
	benchmark, densityBenchmark := c.of(c.Benchmark), c.of(c.densityBenchmark())
	h := c.sample.overlap()
	var complete []int
	var errs [][]float64
	for i, model := range c.Models {
		own := c.runs[i].within(c.sample)
		a := c.compare(model, own, benchmark, densityBenchmark)
		if a.Own = len(own) < len(c.sample); !a.Own && !a.Hindsight && len(own) >= fewest(h) {
			complete, errs = append(complete, len(all)), append(errs, own.misses())
		}
		all = append(all, a)
	}
	if len(complete) > 1 {
		for i, p := range confidenceSet(errs, h, c.Seed) {
			all[complete[i]].ConfidenceP = p
		}
	}
	return all
}
