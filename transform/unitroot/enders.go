package unitroot

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/vindima/vindima/internal/hypothesis"
)

// A Verdict is the outcome of Enders' sequence.
type Verdict struct {
	Rejected bool // there is no unit root
	// Trending says that the series is stationary only about a line: the root was
	// rejected in the regression with a trend, and the trend's t ratio is over 1.96 in size.
	Trending bool
	Steps    []Test // in order
}

// Enders tests for a unit root when the deterministic terms are not known (Enders 2010, ch. 4, after
// Dolado, Jenkinson and Sosvilla-Rivero 1990). It starts with a trend, then drops that, then the
// constant, and stops at the first rejection. Before a term is dropped, phi3 or phi1 tests
// it; if it belongs, tau is asymptotically normal, and that test decides.
//
// Every step is at 5% and chooses its own lags, so the sequence rejects a true unit root more often than that.
func Enders(x []float64, lags Lags) (Verdict, error) {
	s, err := newSample(x, lags.count)
	if err != nil {
		return Verdict{}, err
	}
	return enders(s, lags, None)
}

// enders goes no further down than the terms least.
func enders(s hypothesis.Sample, lags Lags, least Terms) (Verdict, error) {
	var v Verdict
	for terms := Trend; terms >= least; terms-- {
		test, err := adf(s, terms, lags)
		if err != nil {
			return Verdict{}, err
		}
		v.Steps = append(v.Steps, test.Test)
		if !test.Rejects() && terms != None {
			phi := test.Phi[len(test.Phi)-1]
			if v.Steps = append(v.Steps, phi); !phi.Rejects() {
				continue
			}
			v.Steps = append(v.Steps, asNormal(test.Test))
		}
		v.Rejected = v.Steps[len(v.Steps)-1].Rejects()
		v.Trending = v.Rejected && math.Abs(test.trend) > distuv.UnitNormal.Quantile(0.975)
		break
	}
	return v, nil
}

func asNormal(t Test) Test {
	z := distuv.UnitNormal
	t.Name, t.P, t.Critical = "tau_normal", z.CDF(t.Statistic), [3]float64{z.Quantile(0.01), z.Quantile(0.05), z.Quantile(0.10)}
	return t
}

const mostDifferences = 2

// Differences returns how many it takes, 0, 1 or 2, until [Enders] rejects a unit root, and the
// verdicts on x and on each difference up to that one. If the root survives two
// differences, it returns 2 and the last verdict is not Rejected.
//
// On x itself the sequence leaves out its last step, which has no constant. That step
// depends on where zero lies, and so, for a series in logs, on the units.
func Differences(x []float64, lags Lags) (int, []Verdict, error) {
	s, err := newSample(x, lags.count)
	if err != nil {
		return 0, nil, err
	}
	var verdicts []Verdict
	for d, least := 0, Constant; ; d, least = d+1, None {
		v, err := enders(s, lags, least)
		if err != nil && d > 0 {
			err = fmt.Errorf("in difference %d: %w", d, err)
		}
		if err != nil {
			return 0, nil, err
		}
		if verdicts = append(verdicts, v); v.Rejected || d == mostDifferences {
			return d, verdicts, nil
		}
		s = s.Differenced()
	}
}
