package smoothing

import (
	"math"

	"github.com/vindima/vindima/estimate"
)

// unit returns what the SD of an error is proportional to: its forecast if the seasonal multiplies,
// since a series whose seasonal swings grow with its level has errors that do too.
func (s *smoother) unit(forecast float64) float64 {
	if s.multiplies {
		return forecast
	}
	return 1
}

// spread returns the SD of the one-step errors in their unit, with a degree of freedom off for each
// estimated weight, and their normal log-likelihood given the start.
func (s *smoother) spread(fitted []float64, estimated int) (sd, logLik float64) {
	if s.exact(s.sse(fitted)) {
		return 0, math.Inf(1)
	}
	n, squares := float64(len(fitted)), 0.0
	for t, f := range fitted {
		e := (s.y[s.warmUp()+t] - f) / s.unit(f)
		squares, logLik = squares+e*e, logLik-math.Log(s.unit(f))
	}
	return math.Sqrt(squares / (n - float64(estimated))), logLik - n/2*(math.Log(2*math.Pi*squares/n)+1)
}

// forecast extends the last state. An error e moves the level by αe, the slope by αβe and its own season
// by γ(1 − α)e, which gives the joint density: exactly if the seasonal adds, and to first order if it multiplies.
func (s *smoother) forecast(end state, w weights, sd float64, steps int) (estimate.Forecast, error) {
	f := estimate.Forecast{Steps: []int{steps}, Mean: make([]float64, steps)}
	trend, seasonal := make([]float64, steps), make([]float64, steps)
	for h := range steps {
		trend[h] = end.level + float64(h+1)*end.slope
		if s.period > 0 {
			seasonal[h] = end.seasonal[h%s.period]
		}
		if f.Mean[h] = s.join(trend[h], seasonal[h]); s.unit(f.Mean[h]) <= 0 {
			return estimate.Forecast{}, errBreaksDown
		}
	}
	for at := range steps {
		shock := make([]float64, steps)
		shock[at] = sd * s.unit(f.Mean[at])
		for h := at + 1; h < steps; h++ {
			response := w[alpha] * (1 + float64(h-at)*w[beta]) * s.unit(seasonal[h]) / s.unit(seasonal[at])
			if s.period > 0 && (h-at)%s.period == 0 {
				response += w[gamma] * (1 - w[alpha]) * s.unit(trend[h]) / s.unit(trend[at])
			}
			shock[h] = shock[at] * response
		}
		f.Shocks = append(f.Shocks, shock)
	}
	return f, nil
}
