package hypothesis

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// newVAR prepares a VAR of that order with a constant, and returns how many rows it has.
func newVAR(y [][]float64, order int) (s system, rows int, err error) {
	if s, err = newSystem(y); err != nil {
		return s, 0, err
	}
	// Each equation after the first takes one more row, for a covariance of full rank.
	return s, s.n - order, CheckLength(s.n, order, len(y)*(order+1))
}

// wald tests that the columns tested have no part in the regressions of y on a
// constant, those kept and them. It also returns an equation's degrees of freedom.
func (s system) wald(kept, tested, y [][]float64) (statistic float64, freedom int, err error) {
	rows := len(y[0])
	x := slices.Concat([][]float64{Constant(rows)}, kept, tested)
	design, err := Regress(x, y, s.rounding)
	if err != nil {
		return 0, 0, err
	}
	freedom = rows - len(x)
	return float64(freedom) * floats.Sum(design.Roots(1+len(kept))), freedom, nil
}

// Granger tests that the lags of the variable cause help to forecast none of the others
// in a VAR with a constant: the F form of Lütkepohl (2005, §3.6.1). Its denominator
// has the degrees of freedom of all the equations together.
func Granger(y [][]float64, cause, lags int) (Result, error) {
	s, rows, err := newVAR(y, lags)
	if err = cmp.Or(atLeast("the number of series", len(y), 2), atLeast("lags", lags, 1), err); err != nil {
		return Result{}, err
	}
	wald, freedom, err := s.wald(s.lagged(besides(cause), rows, 1, lags), s.lagged(only(cause), rows, 1, lags), s.lagged(besides(cause), rows, 0, 0))
	if err != nil {
		return Result{}, err
	}
	return fisher(wald, lags*(len(y)-1), len(y)*freedom, rows), nil
}

// GrangerPair is the F test (Granger 1969) that the lags of cause add nothing to a
// regression of effect on a constant and its own lags.
func GrangerPair(cause, effect []float64, lags int) (Result, error) {
	wald, freedom, rows, err := exclude([][]float64{cause, effect}, 0, 1, lags, 0)
	if err != nil {
		return Result{}, err
	}
	return fisher(wald, lags, freedom, rows), nil
}

// TodaYamamoto tests that cause does not help to forecast effect, in a VAR in levels
// with extra lags that are not tested. The statistic is χ² even if the series are
// integrated, up to the order extra (Toda and Yamamoto 1995).
func TodaYamamoto(y [][]float64, cause, effect, lags, extra int) (Result, error) {
	wald, _, rows, err := exclude(y, cause, effect, lags, extra)
	if err != nil {
		return Result{}, err
	}
	return chiSquare(wald, lags, rows), nil
}

// exclude tests the first lags of cause in the equation of effect, in a VAR(lags + extra).
func exclude(y [][]float64, cause, effect, lags, extra int) (wald float64, freedom, rows int, err error) {
	order := lags + extra
	s, rows, err := newVAR(y, order)
	if err = cmp.Or(atLeast("lags", lags, 1), atLeast("extra lags", extra, 0), err); err != nil {
		return 0, 0, 0, err
	}
	kept := slices.Concat(s.lagged(besides(cause), rows, 1, order), s.lagged(only(cause), rows, lags+1, order))
	wald, freedom, err = s.wald(kept, s.lagged(only(cause), rows, 1, lags), s.lagged(only(effect), rows, 0, 0))
	return wald, freedom, rows, err
}

// Instantaneous tests that the shock to one variable of a VAR is uncorrelated with the
// others' (Lütkepohl 2005, §3.6.3). For one variable, his Wald statistic reduces to
// Tρ²/(1 + ρ²), where ρ is the multiple correlation of that shock with the rest.
func Instantaneous(y [][]float64, variable, lags int) (Result, error) {
	s, rows, err := newVAR(y, lags)
	if err = cmp.Or(atLeast("the number of series", len(y), 2), atLeast("lags", lags, 0), err); err != nil {
		return Result{}, err
	}
	wald, freedom, err := s.wald(s.lagged(every, rows, 1, lags), s.lagged(besides(variable), rows, 0, 0), s.lagged(only(variable), rows, 0, 0))
	if err != nil {
		return Result{}, err
	}
	rho2 := wald / (wald + float64(freedom))
	return chiSquare(float64(rows)*rho2/(1+rho2), len(y)-1, rows), nil
}
