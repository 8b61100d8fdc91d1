package dfm

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"
)

const (
	// EM climbs surely from afar and crawls near the top, so it hands over once a step gains this little, or after that many.
	handOverGain, mostEMSteps = 0.05, 50
	// flat is the steepest slope at a maximum, in log-likelihood per standard error.
	flat = 1e-3
	// A search is centred again after this many iterations, since its units go stale.
	searchLength = 150
)

// An ascent says how the likelihood was climbed.
type ascent struct {
	emSteps, searchSteps int
	converged            bool
}

func (a ascent) String() string {
	verdict := "the likelihood is not yet flat"
	if a.converged {
		verdict = "the likelihood is flat"
	}
	return fmt.Sprintf("%s after %d EM and %d quasi-Newton iterations", verdict, a.emSteps, a.searchSteps)
}

// maximise takes the parameters to a maximum of the exact likelihood.
func (f *fitted) maximise(ctx context.Context) (a ascent, err error) {
	m := f.space(f.members, 0).moments()
	for last, gain := math.Inf(-1), math.Inf(1); gain > handOverGain && a.emSteps < min(mostEMSteps, f.MaxIterations); a.emSteps++ {
		if err := ctx.Err(); err != nil {
			return a, err
		}
		logLik, err := m.iterate()
		if err != nil {
			return a, err
		}
		last, gain = logLik, logLik-last
	}
	for moved := true; moved && !a.converged && a.emSteps+a.searchSteps < f.MaxIterations; {
		s, err := m.search()
		if err != nil {
			return a, err
		}
		if moved, err = s.climb(ctx, &a); err != nil {
			return a, err
		}
	}
	return a, f.whiten()
}

// climb runs L-BFGS, leaves the parameters at the best point found, and reports whether that is any higher.
func (s *search) climb(ctx context.Context, a *ascent) (moved bool, err error) {
	at, best := make([]float64, len(s.unit)), make([]float64, len(s.unit))
	start, err := s.move(at)
	if err != nil {
		return false, err
	}
	value, highest := start, start
	visit := func(x []float64) {
		if slices.Equal(x, at) {
			return
		}
		copy(at, x)
		if value, err = s.move(x); err != nil { // such as a VAR that is not stationary
			value = math.Inf(-1)
		} else if value > highest {
			highest = value
			copy(best, x)
		}
	}
	problem := optimize.Problem{
		Func: func(x []float64) float64 { visit(x); return -value },
		Grad: func(g, x []float64) {
			if visit(x); math.IsInf(value, -1) {
				clear(g)
			} else {
				floats.ScaleTo(g, -1, s.gradient())
			}
		},
		Status: func() (optimize.Status, error) { return optimize.NotTerminated, ctx.Err() },
	}
	settings := optimize.Settings{
		GradientThreshold: flat / 2, MajorIterations: 1 + min(searchLength, s.MaxIterations-a.emSteps-a.searchSteps), Converger: optimize.NeverTerminate{},
	}
	// A line search that fails is no error: the slope at the best point decides.
	result, _ := optimize.Minimize(problem, slices.Clone(best), &settings, &optimize.LBFGS{Store: 30})
	if err := ctx.Err(); err != nil {
		return false, err
	}
	if a.searchSteps++; result != nil {
		a.searchSteps += max(0, result.MajorIterations-2)
	}
	if _, err := s.move(best); err != nil {
		return false, err
	}
	a.converged = floats.Norm(s.gradient(), math.Inf(1)) <= flat
	return highest > start+1e-9, nil
}
