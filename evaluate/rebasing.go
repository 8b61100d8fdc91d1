package evaluate

import (
	"math"
	"slices"

	"github.com/vindima/vindima/series"
)

// Rebasing returns the factor by which a later vintage restates the levels of an
// earlier one, or 1 if it only revises them. It is a rebasing when the median
// ratio is over 1% from 1, and four in five ratios are within half that distance of it.
func Rebasing(earlier, later series.Series) float64 {
	var ratios []float64
	for i := range earlier.Len() {
		if v, ok := later.At(earlier.Period(i)); ok && earlier.Value(i) != 0 {
			ratios = append(ratios, v/earlier.Value(i))
		}
	}
	if len(ratios) < 3 {
		return 1
	}
	slices.Sort(ratios)
	median, near := ratios[len(ratios)/2], 0
	for _, ratio := range ratios {
		if math.Abs(ratio-median) <= math.Abs(median-1)/2 {
			near++
		}
	}
	if median <= 0 || math.Abs(median-1) <= 0.01 || 5*near < 4*len(ratios) {
		return 1
	}
	return median
}
