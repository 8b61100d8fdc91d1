package regress

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/vindima/vindima/internal/testkit"
)

func TestBasisAgreesWithHouseholder(t *testing.T) {
	const n, k = 30, 5
	random := rand.New(rand.NewPCG(1, 0))
	var basis Basis
	for range 10 {
		columns := make([][]float64, k+1)
		for j := range columns {
			for range n {
				columns[j] = append(columns[j], (5+random.NormFloat64())*math.Pow10(3*(j-k)))
			}
		}
		basis.Reset(n)
		for _, x := range columns[:k] {
			if !basis.Add(x) || basis.Add(floats.AddScaledTo(make([]float64, n), x, 2, columns[0])) {
				t.Fatalf("column %d was refused, or a combination was taken", basis.Len())
			}
		}
		want := testkit.Must(Factor(columns[:k], columns[k:]).Fit(k))
		residuals, beta := slices.Clone(columns[k]), make([]float64, k)
		basis.Remove(residuals, beta)
		basis.Solve(beta)
		for j, b := range beta {
			testkit.Near(t, "coefficient", b, want.Coefficients[0][j], 1e-10)
		}
		testkit.Near(t, "sd", floats.Norm(residuals, 2)/math.Sqrt(n-k), want.Shocks[0][0], 1e-12)
	}
}
