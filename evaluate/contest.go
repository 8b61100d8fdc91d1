package evaluate

import (
	"cmp"
	"slices"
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
	// Seed seeds the bootstrap of the model confidence set.
	Seed uint64
}

func (c Contest) densityBenchmark() string { return cmp.Or(c.DensityBenchmark, c.Benchmark) }

// Judge returns the accuracy of each contest's models, by contest, horizon and model.
func Judge(contests []Contest, forecasts []Forecast) []Accuracy {
	scored := index(forecasts)
	var all []Accuracy
	for _, c := range contests {
		for _, horizon := range c.Horizons {
			all = append(all, c.at(horizon, scored).judge()...)
		}
	}
	return all
}

type runKey struct {
	target, model string
	horizon       int
}

func index(forecasts []Forecast) map[runKey]run {
	scored := map[runKey]run{}
	for i := range forecasts {
		if f := &forecasts[i]; f.Outturn != nil {
			at := runKey{f.Target, f.Model, f.Horizon}
			scored[at] = append(scored[at], f)
		}
	}
	for _, list := range scored {
		slices.SortFunc(list, byOccasion)
	}
	return scored
}

// A cell is a contest at one horizon.
type cell struct {
	Contest
	horizon int
	scored  map[runKey]run
	sample  run // the occasions on which the models are scored
}

// at scores all models on the same origins, unless that loses over a fifth of
// the benchmark's. Then each incomplete model meets the benchmark on its own.
func (c Contest) at(horizon int, scored map[runKey]run) cell {
	of := func(model string) run { return scored[runKey{c.Target, model, horizon}] }
	field := of(c.Benchmark)
	if len(field) == 0 {
		// With no benchmark there are no ratios, but the models can still be compared.
		for _, model := range c.Models {
			if len(of(model)) > len(field) {
				field = of(model)
			}
		}
	}
	common := field
	for _, model := range c.Models {
		common = common.within(of(model))
	}
	if 5*(len(field)-len(common)) > len(field) {
		common = field
	}
	return cell{c, horizon, scored, common}
}

func (c cell) of(model string) run {
	return c.scored[runKey{c.Target, model, c.horizon}].within(c.sample)
}

func (c cell) judge() []Accuracy {
	benchmark, densityBenchmark := c.of(c.Benchmark), c.of(c.densityBenchmark())
	rows := make([]Accuracy, len(c.Models))
	h := c.sample.reach()
	var complete []int
	var errs [][]float64
	for i, model := range c.Models {
		own := c.of(model)
		rows[i] = c.compare(model, own, benchmark, densityBenchmark)
		if rows[i].Own = len(own) < len(c.sample); !rows[i].Own && len(own) >= fewest(h) {
			complete, errs = append(complete, i), append(errs, own.misses())
		}
	}
	if len(complete) > 1 {
		for i, p := range confidenceSet(errs, h, c.Seed) {
			rows[complete[i]].ConfidenceP = p
		}
	}
	return rows
}
