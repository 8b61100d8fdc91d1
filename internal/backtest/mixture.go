package backtest

import (
	"math"
	"slices"

	"github.com/vindima/vindima/series"
)

// A target counts as linear in its last value if, on all but a few of some draws, the line misses it by under a share of the SD.
const linearProbes, linearMisses, linearShare = 32, 2, 0.1

// conditional returns the density of the target at one horizon as a mixture of normals, one for each draw, given
// that draw up to the step before. Far in the tails a kernel estimate on the sample is much too low, and this is not.
// It is nil unless the target rests on one variable, and is close to linear in the last step of it.
func (c carrier) conditional(h int, sample []float64) series.Density {
	f := c.forecast
	if len(f.StepCentres) == 0 {
		return nil
	}
	last, slope := c.lastStep(h)
	if slope == 0 {
		return nil
	}
	mixture, misses := make(series.Mixture, len(sample)), 0
	for j, draw := range f.Draws {
		mixture[j] = series.Normal{Mean: sample[j] - slope*(draw[last]-f.StepCentres[j][last]), SD: math.Abs(slope) * f.StepSpreads[j][last]}
		if j < linearProbes && !(math.Abs(c.with(draw, last, f.StepCentres[j][last], h)-mixture[j].Mean) <= linearShare*mixture[j].SD) {
			misses++
		}
	}
	if misses > linearMisses || tooNarrow(mixture, sample) {
		return nil
	}
	return mixture
}

// tooNarrow reports normals that would make a rougher density than a kernel does, as when the last step is one month of a year's mean.
func tooNarrow(mixture series.Mixture, sample []float64) bool {
	sds, n := make([]float64, len(mixture)), len(sample)
	for j, normal := range mixture {
		sds[j] = normal.SD
	}
	slices.Sort(sds)
	sorted := slices.Sorted(slices.Values(sample))
	return sds[n/2] < 0.15*(sorted[3*n/4]-sorted[n/4])
}

// lastStep returns the place in a path of the last value that moves the target, and the slope there on the mean path.
// The slope is 0 if the target is moved by several variables.
func (c carrier) lastStep(h int) (last int, slope float64) {
	f := c.forecast
	for v, steps := range c.projection.Steps() {
		from, _ := f.Span(v)
		for i := from + steps - 1; i >= from; i-- {
			nudge := f.StepSpreads[0][i] / 100
			rise := c.with(f.Mean, i, f.Mean[i]+nudge, h) - c.with(f.Mean, i, f.Mean[i]-nudge, h)
			if rise == 0 {
				continue
			}
			if slope != 0 || math.IsNaN(rise) {
				return 0, 0
			}
			last, slope = i, rise/(2*nudge)
			break
		}
	}
	return last, slope
}

// with returns the target at one horizon on a path with one value changed, or NaN.
func (c carrier) with(path []float64, i int, value float64, h int) float64 {
	path = slices.Clone(path)
	path[i] = value
	values, err := c.projection.Target(c.forecast.Split(path))
	if err != nil {
		return math.NaN()
	}
	return values[h]
}
