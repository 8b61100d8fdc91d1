package demo

import (
	"math"
	"slices"

	"github.com/vindima/vindima/series"
)

// rounded is [roundedAt] for consecutive periods.
func rounded(first series.Period, values []float64) series.Series {
	periods := make([]series.Period, len(values))
	for t := range periods {
		periods[t] = first.Add(t)
	}
	return roundedAt(periods, values)
}

// roundedAt returns the series of the values to two decimals, as they are published.
func roundedAt(periods []series.Period, values []float64) series.Series {
	published := make([]float64, len(values))
	for t, v := range values {
		published[t] = math.Round(100*v) / 100
	}
	return series.New(slices.Clone(periods), published)
}
