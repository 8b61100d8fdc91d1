package dfm

import (
	"math"
	"slices"

	"github.com/vindima/vindima/series"
)

// quarterWeights turn monthly changes into the change of a quarter's sum (Mariano and Murasawa 2003).
var quarterWeights = []float64{1, 2, 3, 2, 1}

// monthOf numbers the month in which a month or a quarter ends.
func monthOf(p series.Period) int {
	if p.Frequency() == series.Quarterly {
		return 3*p.Index() + 2
	}
	return p.Index()
}

// lay returns a row for each month from the first up to that of the series' last value, with NaN for none.
func lay(x series.Series, first int) []float64 {
	if x.Len() == 0 {
		return nil
	}
	rows := slices.Repeat([]float64{math.NaN()}, max(0, monthOf(x.Last())-first+1))
	for i := range x.Len() {
		if t := monthOf(x.Period(i)) - first; t >= 0 {
			rows[t] = x.Value(i)
		}
	}
	return rows
}

// summed applies the quarter's weights. A sum is missing if any of its terms is.
func summed(x []float64) []float64 {
	sums := make([]float64, len(x))
	for t := range sums {
		if t+1 < len(quarterWeights) {
			sums[t] = math.NaN()
			continue
		}
		for lag, w := range quarterWeights {
			sums[t] += w * x[t-lag]
		}
	}
	return trimmed(sums)
}

// trimmed drops the missing rows at the end.
func trimmed(x []float64) []float64 {
	for len(x) > 0 && math.IsNaN(x[len(x)-1]) {
		x = x[:len(x)-1]
	}
	return x
}

func observed(x []float64) (n int) {
	for _, v := range x {
		if !math.IsNaN(v) {
			n++
		}
	}
	return n
}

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
