package x11

import (
	"math"
	"slices"
)

// An irregular has full weight up to the lower limit, in standard deviations, and none past the upper.
const (
	lowerLimit = 1.5
	upperLimit = 2.5
)

// A window is the values [from, to) whose spread judges the values [first, end).
type window struct{ from, to, first, end int }

// windows gives each calendar year the five years centred on it. The first three share one
// window, which runs through the fifth complete year, and likewise the last three.
func windows(n, start, period int) []window {
	start %= period
	at := func(year int) int { return min(max(year*period-start, 0), n) }
	years, firstComplete, endComplete := (start+n+period-1)/period, min(start, 1), (start+n)/period
	if endComplete-firstComplete < 5 || years == 5 {
		return []window{{0, n, 0, n}}
	}
	all := []window{{0, at(firstComplete + 5), 0, at(3)}}
	for year := 3; year < years-3; year++ {
		all = append(all, window{at(year - 2), at(year + 3), at(year), at(year + 1)})
	}
	return append(all, window{at(endComplete - 5), n, at(years - 3), n})
}

// weigh grades irregulars, the first of which is at the given place in its year.
// The spread is measured twice, the second time without the values that the first rejects.
func (x *passes) weigh(irregular []float64, start int) []float64 {
	n := len(irregular)
	spans := windows(n, start, x.Period)
	grade := func(rejected []bool, judge func(t int, deviations float64)) {
		for _, w := range spans {
			var squares, count float64
			for t := w.from; t < w.to; t++ {
				if e := irregular[t] - x.neutral; !rejected[t] {
					squares, count = squares+e*e, count+1
				}
			}
			if sigma := math.Sqrt(squares / count); sigma > x.noise {
				for t := w.first; t < w.end; t++ {
					judge(t, math.Abs(irregular[t]-x.neutral)/sigma)
				}
			}
		}
	}
	weights, rejected := slices.Repeat([]float64{1}, n), make([]bool, n)
	grade(make([]bool, n), func(t int, deviations float64) {
		if deviations > upperLimit {
			weights[t], rejected[t] = 0, true
		}
	})
	grade(rejected, func(t int, deviations float64) {
		if deviations > lowerLimit {
			weights[t] = max(0, (upperLimit-deviations)/(upperLimit-lowerLimit))
			rejected[t] = rejected[t] && weights[t] == 0 // as in X-13, later windows see a reprieve
		}
	})
	return weights
}

// extremePart returns table C20: what must be removed from each irregular to leave its weighted part.
func (x *passes) extremePart(irregular, weights []float64) []float64 {
	kept := make([]float64, len(irregular))
	for t, w := range weights {
		kept[t] = x.neutral + w*(irregular[t]-x.neutral)
	}
	return x.remove(irregular, kept)
}

// replaceExtremes averages each SI ratio of less than full weight with four ordinary ones
// of its month, two on each side if it can. A month with fewer than four gives its mean.
func (x *passes) replaceExtremes(si []float64, start int, f Filter) []float64 {
	const neighbours = 4
	weights := x.weigh(x.remove(si, x.smooth(si, f)), start)
	replaced := slices.Clone(si)
	var ordinary []float64
	for first := range x.Period {
		ordinary = ordinary[:0]
		for t := first; t < len(si); t += x.Period {
			if weights[t] == 1 {
				ordinary = append(ordinary, si[t])
			}
		}
		before := 0
		for t := first; t < len(si); t += x.Period {
			switch w := weights[t]; {
			case w == 1:
				before++
			case len(ordinary) < neighbours:
				replaced[t] = mean(season(nil, si, first, x.Period))
			default:
				from := min(max(before-neighbours/2, 0), len(ordinary)-neighbours)
				replaced[t] = (w*si[t] + neighbours*mean(ordinary[from:from+neighbours])) / (w + neighbours)
			}
		}
	}
	return replaced
}
