package evaluate

import (
	"cmp"
	"math"
	"strings"
)

// A Track is one model's record for one target and horizon, and the tests of it.
type Track struct {
	Accuracy
	// Forecasts are the N that are scored, in order. Gains are the benchmark's squared error less the model's
	// at each, or nil if there is no benchmark.
	Forecasts   []*Forecast
	Gains       []float64
	Fluctuation Fluctuation
	Checks      []Check
}

// A Check is one test of a [Track].
type Check struct {
	Name    string
	Against string // the other model, if any
	N       int
	Finding
}

// The names of the checks.
const (
	CheckDieboldMariano = "diebold_mariano"
	CheckClarkWest      = "clark_west"
	CheckFluctuation    = "fluctuation"
	CheckLogScore       = "log_score"
	CheckBias           = "bias"
	CheckEfficiency     = "mincer_zarnowitz"
	CheckIntercept      = "mincer_zarnowitz_intercept"
	CheckSlope          = "mincer_zarnowitz_slope"
	CheckDirection      = "direction"
)

func (c cell) track(a Accuracy, s Settings) Track {
	own := c.of(a.Model)
	t := Track{Accuracy: a, Forecasts: own}
	errs, h := own.misses(), own.reach()
	lags := s.lags(len(own), h)
	add := func(name, against string, n int, f Finding) { t.Checks = append(t.Checks, Check{name, against, n, f}) }

	if rivals := c.of(c.Benchmark).within(own).misses(); len(rivals) > 0 && a.Model != c.Benchmark {
		for i, e := range errs {
			t.Gains = append(t.Gains, (rivals[i]-e)*(rivals[i]+e))
		}
		test := a.DieboldMariano
		test.Note = strings.TrimPrefix(test.Note, "dm_p ")
		add(CheckDieboldMariano, c.Benchmark, a.N, finding(test, meanSquare(rivals)-a.MSFE, h-1))
		var f Finding
		t.Fluctuation, f = fluctuation(lossGains(rivals, errs), cmp.Or(s.Window, 0.3), h, lags)
		add(CheckFluctuation, c.Benchmark, a.N, f)
	}
	if smaller, nests := c.Nests[a.Model]; nests {
		mine, rival := pair(own, c.of(smaller))
		add(CheckClarkWest, smaller, len(mine), finding(clarkWest(rival.misses(), mine.misses(), mine.reach()), math.NaN(), mine.reach()-1))
	}
	if a.Model != c.densityBenchmark() && !math.IsNaN(a.LogScoreGain) {
		mine := own.within(c.of(c.densityBenchmark()))
		add(CheckLogScore, c.densityBenchmark(), len(mine), finding(a.LogScoreTest, a.LogScoreGain, mine.reach()-1))
	}
	add(CheckBias, "", a.N, meanOf(errs, h, lags))
	line := mincerZarnowitz(errs, own.each(func(f *Forecast) float64 { return f.Point }), h, lags)
	add(CheckEfficiency, "", a.N, line.both)
	add(CheckIntercept, "", a.N, line.intercept)
	add(CheckSlope, "", a.N, line.slope)

	var calls, outcomes []float64
	for _, f := range own {
		if called, came := f.directions(); called != 0 {
			calls, outcomes = append(calls, called), append(outcomes, came)
		}
	}
	add(CheckDirection, "", len(calls), direction(calls, outcomes, a.HitRate, h, s.lags(len(calls), h)))
	return t
}

// direction tests that the signs which came are unrelated to those that were called, against their agreeing
// (Pesaran and Timmermann 2009). A hit rate over a half shows nothing if the target mostly rises.
// The products of the deviations have mean zero under that hypothesis, however rare one sign is.
func direction(calls, outcomes []float64, hitRate float64, h, lags int) Finding {
	if len(calls) < fewest(h) {
		return finding(untested(strings.Replace(tooFew(h).Note, "errors", "forecasts of a change", 1)), hitRate, 0)
	}
	products, _, callsVary := centred(calls)
	came, _, outcomesVary := centred(outcomes)
	if !callsVary || !outcomesVary {
		return finding(untested("needs both rises and falls"), hitRate, 0)
	}
	for t := range products {
		products[t] *= came[t]
	}
	f := meanOf(products, h, lags)
	return finding(oneSided(f.Test), hitRate, f.Lags)
}
