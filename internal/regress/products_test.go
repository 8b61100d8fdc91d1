package regress_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/vindima/vindima/internal/regress"
	"github.com/vindima/vindima/internal/testkit"
)

func TestProductsAgreeWithQRHoweverConditioned(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	noise := func() []float64 { return testkit.SimulateAR(random, 120, 0, 0) }
	for _, unit := range []float64{1e-160, 1e-6, 1, 1e12, 1e160} {
		for apart := 1.0; apart > 1e-13; apart /= 10 {
			x := [][]float64{noise(), noise(), noise()}
			floats.AddScaledTo(x[2], x[1], apart, x[2])
			floats.Scale(unit, x[0])
			y := [][]float64{floats.AddTo(noise(), x[1], noise())}
			quick, plain := regress.FactorProducts(x, y), regress.Factor(x, y)
			if quick.Rank() != plain.Rank() {
				t.Fatalf("columns %g apart have rank %d, want %d", apart, quick.Rank(), plain.Rank())
			}
			got, want := testkit.Must(quick.Fit(plain.Rank())), testkit.Must(plain.Fit(plain.Rank()))
			for j, se := range want.StdErrors[0] {
				what := fmt.Sprintf("regressor %d, unit %g, %g apart", j, unit, apart)
				testkit.Near(t, what, got.Coefficients[0][j]/se, want.Coefficients[0][j]/se, 1e-10)
				testkit.Near(t, what, got.StdErrors[0][j]/se, 1, 1e-10)
			}
		}
	}
}

func TestRootsMultiplyToTheRatioOfDeterminants(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	columns := make([][]float64, 7)
	for i := range columns {
		columns[i] = testkit.SimulateAR(random, 50, 0, 0.9)
	}
	design := regress.Factor(columns[:5], columns[5:])
	for k := 1; k < 5; k++ {
		fit := testkit.Must(design.Fit(k))
		logRatio := floats.Sum(testkit.Each(design.Roots(k), math.Log1p))
		testkit.Near(t, "ln det ratio", logRatio, fit.LogDet-testkit.Must(design.Fit(5)).LogDet, 1e-12)
		testkit.Near(t, "sum of squares", design.SumOfSquares(k), float64(50-k)*fit.Shocks[0][0]*fit.Shocks[0][0], 1e-12)
	}
}
