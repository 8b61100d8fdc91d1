// Package hypothesis has statistical tests on plain slices: cointegration,
// causality, normality and serial dependence. Values are consecutive, and the
// series of one call are equally long. No result depends on their units.
package hypothesis

import (
	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"
)

// A Result is a statistic, and its p-value under the null.
type Result struct {
	Statistic, P float64
	DF, DF2      int // degrees of freedom: DF of χ², both of F, and otherwise zero
	N            int // the rows that the statistic rests on
}

func chiSquare(statistic float64, df, n int) Result {
	return Result{Statistic: statistic, P: distuv.ChiSquared{K: float64(df)}.Survival(statistic), DF: df, N: n}
}

// fisher turns a Wald statistic into an F. The tail is computed as such, not as 1 − CDF, so small p-values keep their digits.
func fisher(wald float64, df, df2, n int) Result {
	a, b := float64(df), float64(df2)
	return Result{Statistic: wald / a, P: mathext.RegIncBeta(b/2, a/2, b/(b+wald)), DF: df, DF2: df2, N: n}
}

// Polynomial returns c₀ + c₁x + c₂x² + …, the form of most published approximations.
func Polynomial(x float64, c ...float64) (sum float64) {
	for i := len(c) - 1; i >= 0; i-- {
		sum = sum*x + c[i]
	}
	return sum
}
