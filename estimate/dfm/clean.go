package dfm

import (
	"math"
	"slices"

	"github.com/vindima/vindima/series"
)

// blankOutliers makes missing the values over four interquartile ranges from the median, which it returns.
// A series whose quartiles are equal, such as a rate that seldom moves, has no outliers.
func blankOutliers(x []float64) (median float64) {
	sorted := slices.DeleteFunc(slices.Clone(x), math.IsNaN)
	if len(sorted) == 0 {
		return math.NaN()
	}
	slices.Sort(sorted)
	quantile := func(p float64) float64 {
		at, part := math.Modf(p * float64(len(sorted)-1))
		return sorted[int(at)] + part*(sorted[min(int(at)+1, len(sorted)-1)]-sorted[int(at)])
	}
	median, reach := quantile(0.5), 4*(quantile(0.75)-quantile(0.25))
	for t, v := range x {
		if reach > 0 && math.Abs(v-median) > reach {
			x[t] = math.NaN()
		}
	}
	return median
}

// fill gives each outlier and gap the mean of the seven months around it, in which outliers and gaps
// count as the median and the ends repeat (Giannone, Reichlin and Small 2008).
func fill(x []float64) {
	const reach = 3
	median := blankOutliers(x)
	kept := slices.Clone(x)
	for t := range x {
		if !math.IsNaN(x[t]) {
			continue
		}
		sum := 0.0
		for s := t - reach; s <= t+reach; s++ {
			if v := kept[min(max(s, 0), len(x)-1)]; math.IsNaN(v) {
				sum += median
			} else {
				sum += v
			}
		}
		x[t] = sum / (2*reach + 1)
	}
}

// prepare lays out a series of the panel as the model is to see it.
func (m *Model) prepare(x series.Series, first int) []float64 {
	rows := lay(x, first)
	if m.cleaning() == CleanOutliers {
		blankOutliers(rows)
	}
	if m.Aggregate == ofSeries {
		rows = summed(rows)
	}
	if m.cleaning() == CleanFully {
		fill(rows)
	}
	return trimmed(rows)
}
