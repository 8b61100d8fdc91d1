package tvpvar

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/series"
)

// The groups of paths.
const (
	volatilityGroup  = "Volatility"
	coefficientGroup = "Coefficients"
	impulseGroup     = "Impulse responses"
)

// A line is draws of one quantity at each of its points: periods, steps after a shock, or a single point for a constant.
type line struct {
	group, name, label string
	unit               float64 // takes a draw back to the data's units
	points             int
	draws              []float64 // by draw, then point
}

// at returns the draws of one point, in the data's units. It reuses the room in dst.
func (l *line) at(dst []float64, point int) []float64 {
	dst = dst[:0]
	for i := point; i < len(l.draws); i += l.points {
		dst = append(dst, l.unit*l.draws[i])
	}
	return dst
}

// path gives posterior means if it is dated. Otherwise it is an impulse response, and gives medians,
// since a few explosive draws would carry its mean away.
func (l *line) path(periods []series.Period) estimate.Path {
	p := estimate.Path{Group: l.group, Chart: l.name, Line: l.label, Periods: periods}
	var draws []float64
	for point := range l.points {
		draws = l.at(draws, point)
		centre := stat.Mean(draws, nil)
		if periods == nil {
			centre = quantile(draws, 0.5)
		}
		p.Values, p.Lower, p.Upper = append(p.Values, centre), append(p.Lower, quantile(draws, 0.16)), append(p.Upper, quantile(draws, 0.84))
	}
	return p
}

// quantile shuffles x. It is Hoare's selection: sorting every point of every path would add a tenth to a fit.
func quantile(x []float64, p float64) float64 {
	k := int(math.Round(p * float64(len(x)-1)))
	for low, high := 0, len(x)-1; low < high; {
		pivot, i, j := x[k], low, high
		for i <= j {
			for x[i] < pivot {
				i++
			}
			for x[j] > pivot {
				j--
			}
			if i <= j {
				x[i], x[j] = x[j], x[i]
				i, j = i+1, j-1
			}
		}
		if j < k {
			low = i
		}
		if k < i {
			high = j
		}
	}
	return x[k]
}
