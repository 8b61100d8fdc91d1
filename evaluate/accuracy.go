package evaluate

import (
	"math"

	"github.com/vindima/vindima/series"
)

// An Accuracy sums up one model's errors for one target and horizon.
type Accuracy struct {
	Target, Model string
	Horizon, N    int

	Bias, MAE, MSFE float64
	RelativeMSFE    float64 // to the benchmark's on the same origins
	LogScore, CRPS  float64
	DieboldMariano  Test

	Basis series.Basis // the weakest of the N
	Own   bool         // scored on its own origins, not those common to all models
	// Hindsight marks a model that was chosen by these very errors, and AgainstHindsight one whose benchmark was.
	Hindsight, AgainstHindsight bool
	Late, Rebased               int // how many of the N outturns are

	// ConfidenceP is the model's p-value in the model confidence set: it is in the 90% set from 0.1 up.
	ConfidenceP float64
	// HitRate is the share of the changes that it called which went that way.
	HitRate float64
	// Coverage68 and Coverage90 are the shares of outturns within the central bands.
	Coverage68, Coverage90 float64
	// LogScoreGain is the mean log score less the density benchmark's on the same origins, and LogScoreTest its two-sided test.
	LogScoreGain float64
	LogScoreTest Test
}

func summarise(forecasts run) Accuracy {
	a := Accuracy{N: len(forecasts)}
	calls := 0.0
	for i, f := range forecasts {
		e := f.Miss()
		a.Bias, a.MAE, a.MSFE = a.Bias+e, a.MAE+math.Abs(e), a.MSFE+e*e
		a.LogScore, a.CRPS = a.LogScore+f.LogScore, a.CRPS+f.CRPS
		a.Coverage68, a.Coverage90 = a.Coverage68+covered(f.PIT, 0.68), a.Coverage90+covered(f.PIT, 0.9)
		if called, came := f.directions(); called != 0 {
			calls, a.HitRate = calls+1, a.HitRate+max(0, called*came)
		}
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
	a.Coverage68, a.Coverage90, a.HitRate = a.Coverage68/n, a.Coverage90/n, a.HitRate/calls
	return a
}

// covered is 1 if an outturn lay within the central band, 0 if not, and NaN if that is unknown.
func covered(pit, band float64) float64 {
	switch {
	case math.IsNaN(pit):
		return pit
	case math.Abs(pit-0.5) <= band/2:
		return 1
	}
	return 0
}

// compare sums up a model's forecasts, beside those that the benchmarks made on the same occasions.
func (c cell) compare(model string, own, benchmark, densityBenchmark run) Accuracy {
	a := summarise(own)
	a.Target, a.Model, a.Horizon = c.Target, model, c.horizon
	a.Hindsight, a.AgainstHindsight = c.Combinations[model].Hindsight(), c.Combinations[c.Benchmark].Hindsight()
	a.RelativeMSFE, a.ConfidenceP, a.LogScoreGain = math.NaN(), math.NaN(), math.NaN()
	a.DieboldMariano, a.LogScoreTest = untested(""), untested("")
	if mine, rival := pair(own, benchmark); len(rival) > 0 {
		errs, rivals := mine.misses(), rival.misses()
		a.RelativeMSFE = meanSquare(errs) / meanSquare(rivals)
		if model != c.Benchmark {
			a.DieboldMariano = DieboldMariano(rivals, errs, mine.reach())
		}
	}
	if mine, rival := pair(own, densityBenchmark); len(rival) > 0 {
		gains, sum := make([]float64, len(mine)), 0.0
		for t := range gains {
			gains[t] = mine[t].LogScore - rival[t].LogScore
			sum += gains[t]
		}
		if a.LogScoreGain = sum / float64(len(gains)); model != c.densityBenchmark() && !math.IsNaN(sum-sum) {
			a.LogScoreTest = zeroMean(gains, mine.reach())
		}
	}
	return a
}

func meanSquare(errs []float64) (sum float64) {
	for _, e := range errs {
		sum += e * e
	}
	return sum / float64(len(errs))
}
