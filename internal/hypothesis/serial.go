package hypothesis

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/vindima/vindima/internal/regress"
)

// LagProduct returns Σ xₜ yₜ₋ₖ, for k ≥ 0.
func LagProduct(x, y []float64, k int) float64 { return floats.Dot(x[k:], y[:len(y)-k]) }

// LjungBox tests that the first autocorrelations of x are zero (Ljung and Box 1978).
// If x is a model's residuals, fitted is the number of its ARMA coefficients.
func LjungBox(x []float64, lags, fitted int) (Result, error) {
	_, adjusted, err := Portmanteau([][]float64{x}, lags, fitted)
	if err != nil {
		return Result{}, err
	}
	n := float64(len(x))
	return chiSquare(adjusted.Statistic*(n+2)/n, adjusted.DF, len(x)), nil
}

// Portmanteau tests that the series u have no auto- or cross-correlation at lags from 1 on
// (Lütkepohl 2005, §4.4.3). The adjusted form weights lag j by T/(T − j). If u
// is the residuals of a VAR(p) in K variables, fitted is K²p.
func Portmanteau(u [][]float64, lags, fitted int) (plain, adjusted Result, err error) {
	s, err := newSystem(u)
	k := len(u)
	if err = cmp.Or(atLeast("fitted", fitted, 0), atLeast("lags", lags, fitted/(k*k)+1), err, CheckLength(len(u[0]), lags, k)); err != nil {
		return plain, adjusted, err
	}
	// With orthonormal columns, tr(Cⱼ′C₀⁻¹CⱼC₀⁻¹) is the sum of the squared lag products.
	var white [][]float64
	for _, sample := range s.samples {
		left, err := residuals(white, sample.Values, s.rounding)
		if err != nil {
			return plain, adjusted, err
		}
		floats.Scale(1/floats.Norm(left, 2), left)
		white = append(white, left)
	}
	n, sum, weighted := float64(s.n), 0.0, 0.0
	for j := 1; j <= lags; j++ {
		for _, a := range white {
			for _, b := range white {
				r := LagProduct(a, b, j)
				sum, weighted = sum+r*r, weighted+r*r*n/(n-float64(j))
			}
		}
	}
	df := k*k*lags - fitted
	return chiSquare(n*sum, df, s.n), chiSquare(n*weighted, df, s.n), nil
}

// VARResiduals returns those of a VAR of that order with a constant, in arbitrary units.
func VARResiduals(y [][]float64, order int) ([][]float64, error) {
	s, rows, err := newVAR(y, order)
	if err = cmp.Or(atLeast("the order", order, 0), err); err != nil {
		return nil, err
	}
	x, u := append(s.lagged(every, rows, 1, order), Constant(rows)), s.lagged(every, rows, 0, 0)
	// The residuals no longer show the series' rounding, so their independence is checked here.
	if _, err := Regress(x, u, s.rounding); err != nil {
		return nil, err
	}
	for i := range u {
		if u[i], err = residuals(x, u[i], s.rounding); err != nil {
			return nil, err
		}
	}
	return u, nil
}

func residuals(x [][]float64, y []float64, rounding float64) ([]float64, error) {
	if len(x) == 0 {
		return slices.Clone(y), nil
	}
	design, err := Regress(x, [][]float64{y}, rounding)
	if err != nil {
		return nil, err
	}
	fit, err := design.Fit(len(x))
	if err != nil {
		return nil, err
	}
	return regress.Residuals(x, y, fit.Coefficients[0]), nil
}

// ARCH tests that the squared deviations of x from its mean do not depend on their own
// lags. It returns the Lagrange multiplier TR² of Engle (1982), and its F form.
func ARCH(x []float64, lags int) (lm, f Result, err error) { return productARCH(x, x, lags) }

func productARCH(x, y []float64, lags int) (lm, f Result, err error) {
	s, err := newSystem([][]float64{x})
	other, otherErr := NewSample(y)
	if err = cmp.Or(atLeast("lags", lags, 1), err, otherErr, CheckLength(len(x), lags, lags+1)); err != nil {
		return lm, f, err
	}
	squares, rows := s.samples[0].Values, s.n-lags
	floats.Mul(squares, other.Values)
	wald, freedom, err := s.wald(nil, Lagged(squares, rows, 1, lags), Lagged(squares, rows, 0, 0))
	if err != nil {
		return lm, f, err
	}
	r2 := wald / (wald + float64(freedom))
	return chiSquare(float64(rows)*r2, lags, rows), fisher(wald, lags, freedom, rows), nil
}

// ProductARCH is the F form of [ARCH] for the product of the deviations of x and y, which may be one series (Silveira 2008, §3.4).
func ProductARCH(x, y []float64, lags int) (Result, error) {
	_, f, err := productARCH(x, y, lags)
	return f, err
}

// CrossCorrelations returns the correlation of xₜ₊ₖ with yₜ for k from −lags to lags, so a
// peak at a negative k says that x leads. All use the whole sample's means and variances.
// The p-values take 1/√T as the standard error, which holds if the series are
// independent and one is white noise (Bartlett 1955).
func CrossCorrelations(x, y []float64, lags int) ([]Result, error) {
	s, err := newSystem([][]float64{x, y})
	if err = cmp.Or(atLeast("lags", lags, 0), err, CheckLength(len(x), lags, 0)); err != nil {
		return nil, err
	}
	x, y = s.samples[0].Values, s.samples[1].Values
	scale, all := floats.Norm(x, 2)*floats.Norm(y, 2), make([]Result, 2*lags+1)
	for k := range lags + 1 {
		all[lags+k].Statistic, all[lags-k].Statistic = LagProduct(x, y, k)/scale, LagProduct(y, x, k)/scale
	}
	for i, r := range all {
		all[i].P, all[i].N = 2*distuv.UnitNormal.CDF(-math.Abs(r.Statistic)*math.Sqrt(float64(s.n))), s.n
	}
	return all, nil
}
