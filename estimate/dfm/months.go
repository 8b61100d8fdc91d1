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

// weightsOf returns those of the months that make up a member's value.
func weightsOf(quarterly bool) []float64 {
	if quarterly {
		return quarterWeights
	}
	return quarterWeights[:1]
}

// zeroed returns copies of the columns with zero for NaN.
func zeroed(columns [][]float64) [][]float64 {
	all := make([][]float64, len(columns))
	for i, column := range columns {
		all[i] = make([]float64, len(column))
		for t, v := range column {
			if !math.IsNaN(v) {
				all[i][t] = v
			}
		}
	}
	return all
}
