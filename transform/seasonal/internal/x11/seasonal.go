package x11

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A Filter is a moving average over the years, for each month or quarter apart.
type Filter string

// A 3xk filter is a 3-term mean of k-term means. Stable is the mean of all years.
// Auto, the zero value, ends on a 3x3, a 3x5 or a 3x9.
const (
	Auto   Filter = ""
	S3x1   Filter = "3x1"
	S3x3   Filter = "3x3"
	S3x5   Filter = "3x5"
	S3x9   Filter = "3x9"
	S3x15  Filter = "3x15"
	Stable Filter = "stable"
)

// Filters lists those that can be fixed.
func Filters() []Filter { return []Filter{S3x1, S3x3, S3x5, S3x9, S3x15, Stable} }

// The end weights are the Census Bureau's. They have no closed form, and those of the
// 3x9 and 3x15 are defined only to the digits given, before scaling to a sum of one.
var seasonalAverages = map[Filter]movingAverage{
	S3x1: threeBy(1, [][]float64{{61, 39}}),
	S3x3: threeBy(3, [][]float64{{11, 11, 5}, {7, 10, 7, 3}}),
	S3x5: threeBy(5, [][]float64{{17, 17, 17, 9}, {15, 15, 15, 11, 4}, {9, 13, 13, 13, 8, 4}}),
	S3x9: threeBy(9, [][]float64{
		{246, 221, 197, 173, 112, 51},
		{208, 192, 176, 160, 144, 92, 28},
		{173, 163, 154, 143, 133, 123, 79, 32},
		{141, 137, 132, 128, 123, 117, 113, 75, 34},
		{84, 120, 118, 117, 116, 114, 113, 111, 73, 34},
	}),
	S3x15: threeBy(15, [][]float64{
		{16000, 16000, 16000, 16000, 16000, 6667, 6667, 4444, 2222},
		{14667, 14667, 14667, 14667, 14667, 6667, 6667, 6667, 4444, 2220},
		{13333, 13333, 13333, 13333, 13333, 6667, 6667, 6667, 6667, 4444, 2223},
		{12000, 12000, 12000, 12000, 12000, 6667, 6667, 6667, 6667, 6667, 4444, 2221},
		{10667, 10667, 10667, 10667, 10667, 6667, 6667, 6667, 6667, 6667, 6667, 4444, 2219},
		{9333, 9333, 9333, 9333, 9333, 6667, 6667, 6667, 6667, 6667, 6667, 6667, 4444, 2222},
		{8000, 8000, 8000, 8000, 8000, 6667, 6667, 6667, 6667, 6667, 6667, 6667, 6667, 4444, 2220},
		{4889, 7111, 7111, 7111, 7111, 6667, 6667, 6667, 6667, 6667, 6667, 6667, 6667, 6667, 4444, 2220},
	}),
}

func threeBy(k int, ends [][]float64) movingAverage {
	centre := make([]float64, k+2)
	for i := range 3 {
		floats.AddConst(1/float64(3*k), centre[i:i+k])
	}
	for _, weights := range ends {
		floats.Scale(1/floats.Sum(weights), weights)
	}
	return movingAverage{centre, ends}
}

// With fewer years than these, the seasonal does not move.
const (
	fewestYears   = 5
	fewestFor3x15 = 20
)

// smooth turns SI ratios into seasonal factors that cancel over any year.
func (x *passes) smooth(si []float64, f Filter) []float64 {
	average := seasonalAverages[f]
	s := make([]float64, len(si))
	var years []float64
	for first := range x.Period {
		years = season(years, si, first, x.Period)
		moves := f != Stable && len(si) >= fewestYears*x.Period && (f != S3x15 || len(years) >= fewestFor3x15)
		level := mean(years)
		for year := range years {
			if moves {
				level = average.at(years, year)
			}
			s[first+year*x.Period] = level
		}
	}
	centre, half := yearlyAverage(s, x.Period), x.Period/2
	return x.remove(s, slices.Concat(slices.Repeat(centre[:1], half), centre, slices.Repeat(centre[len(centre)-1:], half)))
}

// chooseFilter is the rule of X-11-ARIMA/88. The noisier the SI ratios are beside the
// seasonal's movement, the longer the filter; a ratio between two ranges is tried a year shorter.
func (x *passes) chooseFilter() Filter {
	for end := x.observed - (x.Start+x.observed)%x.Period; end >= fewestYears*x.Period; end -= x.Period {
		r := x.movingSeasonalityRatio(x.si[:end])
		x.ratios = append(x.ratios, r)
		switch {
		case r <= 2.5:
			return S3x3
		case 3.5 <= r && r <= 5.5:
			x.picked = true
			return S3x5
		case r >= 6.5:
			return S3x9
		}
	}
	return S3x5
}

// movingSeasonalityRatio compares the yearly changes of the irregular with those of a 7-term seasonal.
func (x *passes) movingSeasonalityRatio(si []float64) float64 {
	var irregular, seasonal float64
	var years []float64
	for first := range x.Period {
		years = season(years, si, first, x.Period)
		n := len(years)
		before, after := mean(years[:3]), mean(years[n-3:])
		padded := slices.Concat([]float64{before, before, before}, years, []float64{after, after, after})
		s := make([]float64, n)
		for year := range s {
			s[year] = mean(padded[year : year+7])
		}
		forIrregular, forSeasonal := paddingCorrections(n - 1)
		irregular += x.meanChange(x.remove(years, s), 1) * float64(n-1) * forIrregular
		seasonal += x.meanChange(s, 1) * float64(n-1) * forSeasonal
	}
	return ratio(irregular, seasonal)
}

// paddingCorrections are the Census Bureau's allowances for how padding damps the first and last of m changes.
func paddingCorrections(m int) (irregular, seasonal float64) {
	if m < 6 {
		return [...]float64{2: 1, 1.02584, 1.01779, 1.01383}[m], [...]float64{2: 1, 3, 1.55291, 1.30095}[m]
	}
	n := float64(m)
	return n / (n - 6 + 73.239334/12.247449), n / (n - 6 + 8.485281/1.732051)
}
