package dfm

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"github.com/vindima/vindima/estimate"
)

const (
	// EM climbs surely from afar and crawls near the top, so it hands over once a step gains this little, or after that many.
	handOverGain, mostEMSteps = 0.05, 50
	// clearLead is the log-likelihood by which a later start must beat an earlier. Less may be the same peak, not quite reached.
	clearLead = 1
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

// A climber is a model on its way up from one start.
type climber struct {
	*moments
	ascent
	tables []estimate.Table
	logLik float64
}

// approach runs EM from one start until it hands over.
func (m *Model) approach(ctx context.Context, s *sample, skip int) (*climber, error) {
	f, tables, err := m.start(s, skip)
	if err != nil {
		return nil, err
	}
	c := &climber{moments: f.space(f.members, 0).moments(), tables: tables, logLik: math.Inf(-1)}
	for gain := math.Inf(1); gain > handOverGain && c.emSteps < min(mostEMSteps, m.MaxIterations); c.emSteps++ {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		logLik, err := c.iterate()
		if err != nil {
			return nil, err
		}
		c.logLik, gain = logLik, logLik-c.logLik
	}
	return c, nil
}

// maximise takes the most promising start to a maximum of the exact likelihood. There are several, since principal
// components go by variance alone, and in a wide panel the last of them is often not the factor that the likelihood wants.
func (m *Model) maximise(ctx context.Context, s *sample) (*climber, error) {
	best, err := m.approach(ctx, s, 0)
	if err != nil {
		return nil, err
	}
	for skip := 1; skip < m.Starts; skip++ {
		if other, err := m.approach(ctx, s, skip); err == nil && other.logLik > best.logLik+clearLead {
			best = other
		}
	}
	for moved := true; moved && !best.converged && best.emSteps+best.searchSteps < m.MaxIterations; {
		search, err := best.search()
		if err != nil {
			return nil, err
		}
		if moved, err = search.climb(ctx, &best.ascent); err != nil {
			return nil, err
		}
	}
	return best, cmp.Or(ctx.Err(), best.whiten())
}

// climb runs L-BFGS, leaves the parameters at the best point found, and reports whether that is any higher.
// A wide panel has hundreds of parameters, already scaled, so it needs no full curvature as the other families keep.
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
