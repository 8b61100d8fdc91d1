package smoothing

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/vindima/vindima/internal/regress"
)

// The places of the weights.
const (
	alpha = iota
	beta
	gamma
)

type weights [3]float64

var weightNames = [...]string{alpha: "alpha", beta: "beta", gamma: "gamma"}

var errBreaksDown = errors.New(`the smoothing breaks down: the errors overflow, or a multiplicative model's level or forecast is not positive; use seasonal = "additive", trend = false or smaller weights`)

// A state is what is known after a period. Its seasonal starts with the next period's.
type state struct {
	level, slope float64
	seasonal     []float64
}

// A smoother is a form of the model, and the values that it runs over.
type smoother struct {
	y                 []float64
	period            int // 0 with no seasonal
	trend, multiplies bool
	start             state // after the first warmUp values
}

// warmUp returns how many values only start the recursion, and are not forecast.
func (s *smoother) warmUp() int {
	switch {
	case s.period > 0:
		return s.period
	case s.trend:
		return 2
	}
	return 1
}

func (s *smoother) remove(y, component float64) float64 {
	if s.multiplies {
		return y / component
	}
	return y - component
}

func (s *smoother) join(trend, seasonal float64) float64 {
	if s.multiplies {
		return trend * seasonal
	}
	return trend + seasonal
}

// initialise sets the start. With a seasonal, that is a classical decomposition of the first two
// cycles: a line through their centred moving average, and each season's mean departure from that average.
func (s *smoother) initialise() error {
	p := s.period
	if p == 0 {
		s.start = state{level: s.y[s.warmUp()-1]}
		if s.trend {
			s.start.slope = s.y[1] - s.y[0]
		}
		return nil
	}
	half := p / 2
	var ones, times, averages []float64
	seasonal, counts := make([]float64, p), make([]float64, p)
	for t := half; t < 2*p-half; t++ {
		average := (stat.Mean(s.y[t-half:][:p], nil) + stat.Mean(s.y[t+half+1-p:][:p], nil)) / 2
		ones, times, averages = append(ones, 1), append(times, float64(t-half+1)), append(averages, average)
		seasonal[t%p] += s.remove(s.y[t], average)
		counts[t%p]++
	}
	floats.Div(seasonal, counts)
	centre := stat.Mean(seasonal, nil)
	for i, factor := range seasonal {
		seasonal[i] = s.remove(factor, centre)
	}
	if p == 2 { // least squares needs a third point, and one on the line changes nothing
		ones, times, averages = append(ones, 1), append(times, 1.5), append(averages, stat.Mean(averages, nil))
	}
	line, err := regress.Factor([][]float64{ones, times}, [][]float64{averages}).Fit(2)
	if err != nil {
		return err
	}
	s.start = state{level: line.Coefficients[0][0], seasonal: seasonal}
	if s.trend {
		s.start.slope = line.Coefficients[0][1]
	}
	return nil
}

// run returns the last state, and the one-step forecasts of the values after the warm-up.
// Those are nil if a multiplicative model's trend does not stay positive.
func (s *smoother) run(w weights) (state, []float64) {
	level, slope, seasonal := s.start.level, s.start.slope, slices.Clone(s.start.seasonal)
	if s.period == 0 {
		seasonal = []float64{0}
	}
	fitted, season := make([]float64, len(s.y)-s.warmUp()), 0
	for t, y := range s.y[s.warmUp():] {
		trend, factor := level+slope, seasonal[season]
		if s.multiplies && trend <= 0 {
			return state{}, nil
		}
		fitted[t] = s.join(trend, factor)
		level = trend + w[alpha]*(s.remove(y, factor)-trend)
		slope += w[beta] * (level - trend)
		seasonal[season] += w[gamma] * (s.remove(y, level) - factor)
		season = (season + 1) % len(seasonal)
	}
	return state{level, slope, slices.Concat(seasonal[season:], seasonal[:season])[:s.period]}, fitted
}

// sse returns the sum of squared one-step errors, +Inf if the run broke down.
func (s *smoother) sse(fitted []float64) float64 {
	sum := 0.0
	for t, f := range fitted {
		e := s.y[s.warmUp()+t] - f
		sum += e * e
	}
	if fitted == nil || math.IsNaN(sum) {
		return math.Inf(1)
	}
	return sum
}

// exact reports whether errors with that sum of squares are only rounding.
func (s *smoother) exact(sse float64) bool { return math.Sqrt(sse) <= 1e-13*floats.Norm(s.y, 2) }
