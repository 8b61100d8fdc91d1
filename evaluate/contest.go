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
	all, _ := judge(contests, forecasts)
	return all
}

// judge also returns the cells, by contest and horizon, whose rows are parts of the whole.
func judge(contests []Contest, forecasts []Forecast) (all []Accuracy, cells []cell) {
	scored, size := index(forecasts), 0
	for _, c := range contests {
		size += len(c.Models) * len(c.Horizons)
	}
	all = make([]Accuracy, size)
	free := all
	for _, c := range contests {
		for _, h := range c.Horizons {
			cells, free = append(cells, cell{Contest: c, horizon: h, scored: scored, rows: free[:len(c.Models)]}), free[len(c.Models):]
		}
	}
	sideBySide(len(cells), func(i int) {
		cells[i].pickSample()
		cells[i].fillRows()
	})
	return all, cells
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
	runs    []run      // of each of the contest's models
	rows    []Accuracy // of each too
	sample  run        // the occasions on which the models are scored
}

// all returns a model's run, within the sample or not.
func (c *cell) all(model string) run {
	r := c.scored[runKey{c.Target, model}]
	from := sort.Search(len(r), func(i int) bool { return r[i].Horizon >= c.horizon })
	to := sort.Search(len(r), func(i int) bool { return r[i].Horizon > c.horizon })
	return r[from:to:to]
}

// pickSample scores all models on the same origins, unless that loses over a fifth of
// the benchmark's. Then each incomplete model meets the benchmark on its own.
func (c *cell) pickSample() {
	field := c.all(c.Benchmark)
	noBenchmark := len(field) == 0 // there are then no ratios, but the models can still be compared
	c.runs = make([]run, len(c.Models))
	for i, model := range c.Models {
		if c.runs[i] = c.all(model); noBenchmark && len(c.runs[i]) > len(field) {
			field = c.runs[i]
		}
	}
	c.sample = field
	for _, r := range c.runs {
		c.sample = c.sample.within(r)
	}
	if 5*(len(field)-len(c.sample)) > len(field) {
		c.sample = field
	}
}

func (c cell) of(model string) run { return c.all(model).within(c.sample) }

// fillRows sets the accuracy of each model. One chosen with hindsight stays out of the confidence set, where its members are.
func (c cell) fillRows() {
	benchmark, densityBenchmark := c.of(c.Benchmark), c.of(c.densityBenchmark())
	h := c.sample.overlap()
	var complete []int
	var errs [][]float64
	for i, model := range c.Models {
		own := c.runs[i].within(c.sample)
		a := c.compare(model, own, benchmark, densityBenchmark)
		if a.Own = len(own) < len(c.sample); !a.Own && !a.Hindsight && len(own) >= fewest(h) {
			complete, errs = append(complete, i), append(errs, own.misses())
		}
		c.rows[i] = a
	}
	if len(complete) > 1 {
		for i, p := range confidenceSet(errs, h, c.Seed) {
			c.rows[complete[i]].ConfidenceP = p
		}
	}
}
