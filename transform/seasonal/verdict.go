package seasonal

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/vindima/vindima/internal/arima"
	"github.com/vindima/vindima/internal/hypothesis"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/transform/seasonal/internal/x11"
)

// A Statistic is a test's value and its p-value.
type Statistic struct{ Value, P float64 }

// A Verdict says whether a series is seasonal. Both tests are of its changes, in
// logs if it is positive, with the extreme ones drawn in, against an ARMA(1,1) with a constant.
type Verdict struct {
	// Found says that either test rejects at 0.5%, and in the case of Moving that the
	// autocorrelation at one year stands above its neighbours.
	Found bool
	// Stable is the F test of seasonal dummies (Lytras, Feldpausch and Bell 2007), here from the likelihood ratio.
	Stable Statistic
	// Moving is the QS test of the residuals without dummies. It sees a pattern that does not last.
	Moving Statistic
}

const (
	level = 0.005
	// farthest is the robust SDs to which a change is drawn in, so that one crisis does not hide years of pattern.
	farthest = 3
	// largestF stands for the infinite F of a pattern with no noise.
	largestF = 1e12
)

// Test looks for seasonality without adjusting, at a small part of the cost.
func Test(x series.Series) (Verdict, error) {
	s, err := newSample(x)
	if err != nil {
		return Verdict{}, err
	}
	return s.test()
}

func (s sample) test() (Verdict, error) {
	calm := s.calmed()
	spec := arima.Spec{Order: arima.Order{P: 1, D: 1, Q: 1, Period: s.perYear}, Constant: true}
	plain, err := arima.Estimate(calm, spec)
	if errors.Is(err, arima.ErrExact) { // the series leaves its line only in gaps
		return Verdict{Stable: Statistic{P: 1}, Moving: Statistic{P: 1}}, nil
	}
	if err != nil {
		return Verdict{}, s.explain(err)
	}
	spec.Terms = []arima.Term{s.dummies(len(calm))}
	seasonal, err := arima.Estimate(calm, spec)
	f := distuv.F{D1: float64(s.perYear - 1), D2: float64(plain.N - s.perYear - len(plain.ARMA))}
	var v Verdict
	switch {
	case errors.Is(err, arima.ErrExact):
		v.Stable.Value = largestF
	case err != nil:
		return Verdict{}, s.explain(err)
	default:
		v.Stable.Value = min(max(math.Expm1(2*(seasonal.LogLik-plain.LogLik)/float64(plain.N)), 0)*f.D2/f.D1, largestF)
	}
	v.Stable.P = f.Survival(v.Stable.Value)

	residuals := plain.Residuals()
	qs, err := x11.QS(residuals, s.perYear, 0)
	if err != nil {
		return Verdict{}, s.explain(err)
	}
	v.Moving = Statistic{qs.Statistic, qs.P}
	v.Found = v.Stable.P < level || v.Moving.P < level && peaks(residuals, s.perYear)
	return v, nil
}

// calmed returns the series rebuilt from its changes, less their median and winsorised.
func (s sample) calmed() []float64 {
	y := s.y
	if s.logY != nil {
		y = s.logY
	}
	changes := known(differences(y))
	centre := median(changes)
	distances := mapped(changes, func(v float64) float64 { return math.Abs(v - centre) })
	// If most changes are the same, the median distance is zero, and the mean must serve.
	reach := farthest * max(median(distances)/0.6745, stat.Mean(distances, nil)/2)
	calm, last := make([]float64, len(y)), 0
	for t := 1; t < len(y); t++ {
		steps := float64(t - last)
		most := reach * math.Sqrt(steps)
		if calm[t] = calm[last] + min(max(y[t]-y[last]-steps*centre, -most), most); !math.IsNaN(y[t]) {
			last = t
		}
	}
	return calm
}

func (s sample) dummies(n int) arima.Term {
	var term arima.Term
	for season := 1; season < s.perYear; season++ {
		values := make([]float64, n)
		for t := season; t < n; t += s.perYear {
			values[t] = 1
		}
		term.Regressors = append(term.Regressors, arima.Regressor{Name: "a season", Values: values})
	}
	return term
}

// peaks reports whether the autocorrelation at the lag is a standard error above both
// neighbours. In a smooth series all are high, and QS alone would take that for seasonality.
func peaks(x []float64, lag int) bool {
	at := func(lag int) float64 { return hypothesis.LagProduct(x, x, lag) }
	return at(lag)-max(at(lag-1), at(lag+1)) > at(0)/math.Sqrt(float64(len(x)))
}

// explain adds the span to an error of the model or the decomposition, and gives it this package's name for it.
func (s sample) explain(err error) error {
	span := fmt.Sprintf("from %s to %s", s.periods[0], s.periods[len(s.periods)-1])
	switch {
	case errors.Is(err, arima.ErrTooShort):
		return fmt.Errorf("%w %s: %w; import more of its history, or ask for a smaller model", ErrTooShort, span, err)
	case errors.Is(err, ErrGaps):
		return fmt.Errorf("%s: %w; import them", span, err)
	case errors.Is(err, x11.ErrNoVariation):
		return fmt.Errorf("%w %s, once its outliers and other effects are taken out", ErrLinear, span)
	case errors.Is(err, x11.ErrNotPositive):
		return fmt.Errorf("%w in the decomposition %s (%w); set transform to none", ErrNotPositive, span, err)
	}
	return fmt.Errorf("%s: %w", span, err)
}
