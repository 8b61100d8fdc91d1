package audit

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/vindima/vindima/estimate"
)

// An agreement is the sense in which a fit was found to be the store's, or the reason why it was not tried.
type agreement string

const (
	sameBits         agreement = "equal to the bit"
	withinRounding   agreement = "of another build, within 0.001 of their SD"
	withinMonteCarlo agreement = "of another build and drawn at random, within 6 Monte Carlo standard errors"
	failedAgain      agreement = "failed, as they had"
	notAllowed       agreement = "of the sampled fits are of the kind command, and were not run; that takes --allow-commands, and their programs"
	transient        agreement = "of the sampled fits are stored as having run out of time or crashed, which need not happen again"
)

const (
	// rounding is a share of a forecast's SD. It allows for an optimiser that stops a step sooner or later.
	rounding = 1e-3
	// standardErrors is wide because those of a slow chain are themselves uncertain, and a fit has many values.
	standardErrors = 6
	batches        = 20
)

// compare takes the forecasts of two fits that are not the same to the bit.
func compare(stored, fresh estimate.Forecast, sameBuild bool) (agreement, error) {
	if !slices.Equal(stored.Steps, fresh.Steps) || len(stored.Draws) != len(fresh.Draws) || len(stored.Centres) != len(fresh.Centres) {
		return "", errors.New("the stored forecast has another shape than it should")
	}
	how := withinRounding
	if len(fresh.Draws) > 0 {
		how = withinMonteCarlo
	}
	for variable := range fresh.Steps {
		from, to := fresh.Span(variable)
		for i := from; i < to; i++ {
			for k, is := range figures(stored, i) {
				want := figures(fresh, i)[k]
				// Only the fresh fit sets the tolerance, which a forger could otherwise widen.
				tolerance := rounding*fresh.Density(i).StdDev() + 1e-9*math.Abs(want.value) + standardErrors*math.Sqrt2*want.noise
				if is.value != want.value && (sameBuild || !(math.Abs(is.value-want.value) <= tolerance)) {
					return "", fmt.Errorf("the %s of %s at step %d is stored as %v, and comes out as %v", want.name, estimate.Variable(variable), i-from+1, is.value, want.value)
				}
			}
		}
	}
	if sameBuild {
		return "", errors.New("its draws, covariances or parameters are not those that this same build gives")
	}
	return how, nil
}

// A figure sums up one value of a forecast, with its Monte Carlo standard error.
type figure struct {
	name         string
	value, noise float64
}

// figures measures a sampler's spread by its mean absolute deviation, which heavy tails leave steadier than an SD.
func figures(f estimate.Forecast, i int) []figure {
	if len(f.Draws) == 0 {
		return []figure{{"forecast", f.Mean[i], 0}, {"SD", f.Density(i).StdDev(), 0}}
	}
	draws, deviations := make([]float64, len(f.Draws)), make([]float64, len(f.Draws))
	for j, path := range f.Draws {
		draws[j], deviations[j] = path[i], math.Abs(path[i]-f.Mean[i])
	}
	return []figure{{"forecast", f.Mean[i], standardError(draws)}, {"spread", stat.Mean(deviations, nil), standardError(deviations)}}
}

// standardError is that of a chain's mean: by batch means, or as if the draws were independent if that is larger.
func standardError(chain []float64) float64 {
	if len(chain) < 2 {
		return 0
	}
	independent := stat.StdDev(chain, nil) / math.Sqrt(float64(len(chain)))
	if len(chain) < 2*batches {
		return independent
	}
	means := make([]float64, batches)
	for b := range means {
		means[b] = stat.Mean(chain[b*len(chain)/batches:(b+1)*len(chain)/batches], nil)
	}
	return max(independent, stat.StdDev(means, nil)/math.Sqrt(batches))
}
