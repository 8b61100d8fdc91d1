package evaluate

import (
	"cmp"
	"math"
	"slices"

	"github.com/vindima/vindima/series"
)

// A Contest is the models that forecast one target.
type Contest struct {
	Target    string
	Horizons  []int
	Models    []string
	Benchmark string
}

// An Accuracy sums up one model's errors for one target and horizon.
type Accuracy struct {
	Target, Model string
	Horizon, N    int

	Bias, MAE, MSFE float64
	RelativeMSFE    float64 // to the benchmark's on the same origins
	LogScore, CRPS  float64
	DieboldMariano  Test

	Basis         series.Basis // the weakest of the N
	Own           bool         // scored on its own origins, not those common to all models
	Late, Rebased int          // how many of the N outturns are
}

// Judge returns the accuracy of each contest's models, by contest, horizon and model.
func Judge(contests []Contest, forecasts []Forecast) []Accuracy {
	type cell struct {
		target, model string
		horizon       int
	}
	scored := map[cell][]*Forecast{}
	for i := range forecasts {
		if f := &forecasts[i]; f.Outturn != nil {
			at := cell{f.Target, f.Model, f.Horizon}
			scored[at] = append(scored[at], f)
		}
	}
	for _, list := range scored {
		slices.SortFunc(list, byOccasion)
	}
	var all []Accuracy
	for _, c := range contests {
		for _, horizon := range c.Horizons {
			all = append(all, c.judge(horizon, func(model string) []*Forecast { return scored[cell{c.Target, model, horizon}] })...)
		}
	}
	return all
}

func byOccasion(a, b *Forecast) int {
	return cmp.Or(cmp.Compare(a.Origin, b.Origin), a.Period.Compare(b.Period))
}

// within returns the forecasts whose origin and period the others have too.
func within(forecasts, others []*Forecast) []*Forecast {
	return slices.DeleteFunc(slices.Clone(forecasts), func(f *Forecast) bool {
		_, found := slices.BinarySearchFunc(others, f, byOccasion)
		return !found
	})
}

// judge scores all models on the same origins, unless that loses over a fifth of
// the benchmark's. Then each incomplete model meets the benchmark on its own.
func (c Contest) judge(horizon int, of func(model string) []*Forecast) []Accuracy {
	benchmark := of(c.Benchmark)
	field := benchmark
	if len(benchmark) == 0 {
		// With no benchmark there are no ratios, but the models can still be compared.
		for _, model := range c.Models {
			if len(of(model)) > len(field) {
				field = of(model)
			}
		}
	}
	common := field
	for _, model := range c.Models {
		common = within(common, of(model))
	}
	if 5*(len(field)-len(common)) > len(field) {
		common = field
	}
	rows := make([]Accuracy, len(c.Models))
	for i, model := range c.Models {
		own := within(of(model), common)
		rows[i] = summarise(own)
		rows[i].Target, rows[i].Model, rows[i].Horizon, rows[i].Own = c.Target, model, horizon, len(own) < len(common)
		rows[i].RelativeMSFE, rows[i].DieboldMariano = math.NaN(), untested("")
		if rival := within(benchmark, own); len(rival) > 0 {
			rows[i].RelativeMSFE = rows[i].MSFE / summarise(rival).MSFE
			if model != c.Benchmark {
				rows[i].DieboldMariano = DieboldMariano(misses(rival), misses(own), max(horizon, 1+overlap(own)))
			}
		}
	}
	return rows
}

func summarise(forecasts []*Forecast) Accuracy {
	a := Accuracy{N: len(forecasts)}
	for i, f := range forecasts {
		e := f.Miss()
		a.Bias, a.MAE, a.MSFE = a.Bias+e, a.MAE+math.Abs(e), a.MSFE+e*e
		a.LogScore, a.CRPS = a.LogScore+f.LogScore, a.CRPS+f.CRPS
		if i == 0 || f.Basis < a.Basis {
			a.Basis = f.Basis
		}
		if f.Outturn.Late {
			a.Late++
		}
		if f.Outturn.Rebased {
			a.Rebased++
		}
	}
	n := float64(a.N)
	a.Bias, a.MAE, a.MSFE, a.LogScore, a.CRPS = a.Bias/n, a.MAE/n, a.MSFE/n, a.LogScore/n, a.CRPS/n
	return a
}

func misses(forecasts []*Forecast) []float64 {
	all := make([]float64, len(forecasts))
	for i, f := range forecasts {
		all[i] = f.Miss()
	}
	return all
}

// overlap returns the most forecasts that were made after one and before its
// period was known. Their errors share its shocks.
func overlap(forecasts []*Forecast) (most int) {
	next := 0
	for i, f := range forecasts {
		for next < len(forecasts) && forecasts[next].Known.Compare(f.Period) < 0 {
			next++
		}
		most = max(most, next-i-1)
	}
	return most
}
