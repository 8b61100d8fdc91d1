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
	for i, j, same := 0, 0, 0; i < earlier.Len(); i++ {
		for j < later.Len() && later.Period(j).Compare(earlier.Period(i)) < 0 {
			j++
		}
		if j == later.Len() || later.Period(j) != earlier.Period(i) || earlier.Value(i) == 0 {
			continue
		}
		if later.Value(j) != earlier.Value(i) {
			ratios = append(ratios, later.Value(j)/earlier.Value(i))
		} else if same++; 2*same > earlier.Len() {
			return 1 // the median is settled, which spares a long daily series the rest
		} else {
			ratios = append(ratios, 1)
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
