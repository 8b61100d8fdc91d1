package x11

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// rounding is the share of a series' size below which a deviation is taken for rounding error.
const rounding = 1e-13

// An arithmetic is how components combine.
type arithmetic struct {
	multiplies bool
	neutral    float64 // the factor that changes nothing
	noise      float64 // the size of rounding error in a factor or a change
}

func newArithmetic(in Input) arithmetic {
	if in.Multiplicative {
		return arithmetic{multiplies: true, neutral: 1, noise: rounding}
	}
	return arithmetic{noise: rounding * largest(in.Values)}
}

// remove returns x without a component, which may be longer.
func (a arithmetic) remove(x, component []float64) []float64 {
	if a.multiplies {
		return floats.DivTo(make([]float64, len(x)), x, component[:len(x)])
	}
	return floats.SubTo(make([]float64, len(x)), x, component[:len(x)])
}

// combine returns x with the components, each of which may be longer or nil.
func (a arithmetic) combine(x []float64, components ...[]float64) []float64 {
	x = slices.Clone(x)
	for _, component := range components {
		switch {
		case component == nil:
		case a.multiplies:
			floats.Mul(x, component[:len(x)])
		default:
			floats.Add(x, component[:len(x)])
		}
	}
	return x
}

// meanChange returns the mean absolute change over a span, relative if the components multiply.
// It is 0 for no values, and if the changes are only rounding error.
func (a arithmetic) meanChange(x []float64, span int) float64 {
	sum := 0.0
	for t := span; t < len(x); t++ {
		change := math.Abs(x[t] - x[t-span])
		if a.multiplies {
			change /= x[t-span]
		}
		sum += change
	}
	if mean := sum / float64(len(x)-span); mean > a.noise {
		return mean
	}
	return 0
}

// mostRatio stands for a ratio to a component that does not move.
const mostRatio = 999.99

// ratio divides two magnitudes. Nothing over nothing is 0.
func ratio(above, below float64) float64 {
	if above == 0 {
		return 0
	}
	return min(above/below, mostRatio)
}

func mean(x []float64) float64 { return floats.Sum(x) / float64(len(x)) }

func largest(x []float64) float64 { return floats.Norm(x, math.Inf(1)) }

func difference(x []float64, lag int) []float64 {
	return floats.SubTo(make([]float64, len(x)-lag), x[lag:], x[:len(x)-lag])
}

// season appends to buffer[:0] the values of x a whole number of years after the first-th.
func season(buffer, x []float64, first, period int) []float64 {
	buffer = buffer[:0]
	for t := first; t < len(x); t += period {
		buffer = append(buffer, x[t])
	}
	return buffer
}

// yearlyAverage returns the centred 2×period moving average, which lacks half a year at each end.
func yearlyAverage(x []float64, period int) []float64 {
	average := make([]float64, len(x)-period)
	for t := range average {
		average[t] = (floats.Sum(x[t+1:t+period]) + (x[t]+x[t+period])/2) / float64(period)
	}
	return average
}

// A movingAverage is symmetric weights, and those that replace them near the ends.
type movingAverage struct {
	centre []float64
	// ends[j] serve the value with j others between it and an end. They run from that end inwards.
	ends [][]float64
}

// at returns the average of x around t, or the mean of x where it is too short even for the end weights.
func (m movingAverage) at(x []float64, t int) float64 {
	last := len(x) - 1
	j := min(t, last-t)
	if j >= len(m.ends) {
		return floats.Dot(m.centre, x[t-len(m.centre)/2:][:len(m.centre)])
	}
	weights := m.ends[j]
	if len(weights) > len(x) {
		return mean(x)
	}
	if j == t {
		return floats.Dot(weights, x[:len(weights)])
	}
	sum := 0.0
	for i, w := range weights {
		sum += w * x[last-i]
	}
	return sum
}
