package hypothesis

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// A Case is the deterministic terms of an error-correction model (Johansen 1995, §5.7).
// A restricted term enters only the cointegrating relations.
type Case int

// The cases, each nested in the next.
const (
	NoTerms Case = iota
	RestrictedConstant
	FreeConstant
	RestrictedTrend // with a free constant
	FreeTrend
)

// MostCointegrated is the largest system for which [Johansen] gives p-values.
const MostCointegrated = 12

// A RankTest tests that there are no more than r cointegrating relations.
type RankTest struct {
	Eigenvalue float64 // the (r + 1)-th largest
	Trace      Result  // against any higher rank
	MaxEigen   Result  // against r + 1
}

// Johansen tests each rank r from 0 to len(y) − 1, in a VAR with that many lags in
// levels (Johansen 1995, ch. 6). The eigenvalues are the squared canonical
// correlations of Δyₜ and yₜ₋₁, given the lagged changes and the free terms.
func Johansen(y [][]float64, lags int, c Case) ([]RankTest, error) {
	if len(y) > MostCointegrated {
		return nil, fmt.Errorf("%d series, where the p-values hold for up to %d", len(y), MostCointegrated)
	}
	s, rows, err := newVAR(y, lags)
	if err = cmp.Or(atLeast("lags", lags, 1), err); err != nil {
		return nil, err
	}
	terms := [][]float64{Constant(rows), Trend(rows)}
	short, long := slices.Clone(terms[:c/2]), slices.Clone(terms[c/2:(c+1)/2])
	var changes [][]float64
	for _, sample := range s.samples {
		levels, d := sample.Values, sample.Changes()
		if c == NoTerms {
			levels = sample.Levels()
		}
		short = append(short, Lagged(d, rows, 1, lags-1)...)
		long = append(long, Lagged(levels, rows, 1, 1)...)
		changes = append(changes, Lagged(d, rows, 0, 0)...)
	}
	design, err := Regress(slices.Concat(short, long), changes, s.rounding)
	if err != nil {
		return nil, err
	}
	freedom := rows - len(short) - len(long)
	tests, trace := make([]RankTest, len(y)), 0.0
	for r, theta := range slices.Backward(design.Roots(len(short))) {
		step := float64(rows) * math.Log1p(theta) // −T ln(1 − λ)
		trace += step
		tests[r] = RankTest{
			Eigenvalue: theta / (1 + theta),
			Trace:      Result{Statistic: trace, P: traceP(trace, c, len(y)-r, freedom), N: rows},
			MaxEigen:   Result{Statistic: step, P: maxEigenP(step, c, len(y)-r), N: rows},
		}
	}
	return tests, nil
}
