package tvpvar

import (
	"cmp"
	"fmt"
	"math"

	"github.com/vindima/vindima/estimate/internal/balanced"
	"github.com/vindima/vindima/internal/kernel"
)

// A prior is that of one random walk. Its first value is N(mean, cov). If it moves, the covariance
// of its steps is IW(scale, df): the inverse of a Wishart with scale⁻¹ and df degrees of freedom.
type prior struct {
	mean       []float64
	cov, scale kernel.Matrix
	df         float64
	moves      bool
}

// offsetShare is the default offset over a shock's variance in the training sample. Primiceri's 0.001
// is in the data's squared units, so it would swamp the shocks of a rate given as a fraction. An offset
// adds about itself to the estimated variance; this one adds under 1% until the SD has fallen tenfold.
const offsetShare = 1e-4

// setPriors follows equations 9 to 15, from the columns of the training residuals' Cholesky factor.
func (m Model) setPriors(d *design, shocks [][]float64) {
	n, tau := d.n, float64(m.Training)
	upper := scaled(math.Sqrt(1-float64(d.m)/tau), rowsOf(shocks)) // Ĥ = U′U, with divisor τ
	residual, inverse := kernel.Gram(upper), kernel.Identity(n)
	kernel.SolveLower(kernel.Transposed(upper), inverse)

	// With orthonormal regressors, V(b̂) is Ĥ ⊗ I.
	vb := matrixOf(n*d.m, n*d.m, func(i, j int) float64 {
		if i%d.m != j%d.m {
			return 0
		}
		return residual.Row(i / d.m)[j/d.m]
	})
	d.b = prior{make([]float64, n*d.m), scaled(4, vb), scaled(m.KQ*m.KQ*m.DFQ, vb), m.DFQ, m.Drift}
	d.h = prior{make([]float64, n), kernel.Identity(n), scaled(m.KW*m.KW*m.dfW(n), kernel.Identity(n)), m.dfW(n), m.Volatility}
	for i := range n {
		sd := upper.Row(i)[i]
		d.h.mean[i] = 2 * math.Log(sd)
		d.offsets = append(d.offsets, cmp.Or(m.Offset/d.units[i]/d.units[i], offsetShare*sd*sd))
		if i == 0 {
			continue
		}
		// V(â) is the covariance of this row of A when H ~ IW(τĤ, τ). Primiceri simulates it; this is its closed form.
		earlier := matrixOf(i, i, func(r, c int) float64 { return inverse.Row(r)[c] })
		va, df := scaled(sd*sd/(tau-float64(n-i+1)), kernel.Gram(earlier)), float64(i+1)
		mean := scaled(sd, inverse.Slice(i, i+1)).Data[:i]
		d.a = append(d.a, prior{mean, scaled(4, va), scaled(m.KS*m.KS*df, va), df, m.Volatility})
	}
}

func (m Model) dfW(n int) float64 { return cmp.Or(m.DFW, float64(n+1)) }

// An improper is a walk of size values whose option key gives too few degrees of freedom for a proper prior.
type improper struct {
	key  string
	df   float64
	size int
}

func (m Model) impropers(n int) (all []improper) {
	if k := n * (1 + n*m.Lags); m.Drift && m.DFQ <= float64(k-1) {
		all = append(all, improper{"df_q", m.DFQ, k})
	}
	if m.Volatility && m.dfW(n) <= float64(n-1) {
		all = append(all, improper{"df_w", m.DFW, n})
	}
	return all
}

// enough reports a sample with too few periods after start for the posterior to be proper.
func (m Model) enough(s balanced.Sample, start int) error {
	n := len(s.Columns)
	for _, p := range m.impropers(n) {
		if needed := start + 1 + fewestSteps(p.df, p.size, n); s.Len() < needed {
			return fmt.Errorf("%w; or raise %s above %d, since at %g its prior is improper and so few periods leave the posterior improper too",
				s.TooShort(needed), p.key, p.size-1, p.df)
		}
	}
	if s.Len() <= start {
		return fmt.Errorf("%w; or lower training", s.TooShort(start+1))
	}
	return nil
}

// fewestSteps returns how many steps of a walk of k values, seen through n observations a period, make
// up for an improper prior. As r eigenvalues of its covariance grow like λ, the prior's mass goes as
// λ^(r(k − r − df)/2) and the likelihood as λ^(−steps·min(r, n)/2). Their product must vanish for every r,
// or the chain wanders off to infinity. At r = 1 this is what the conditional inverse Wishart needs.
func fewestSteps(df float64, k, n int) (steps int) {
	for r := 1; float64(k-r) >= df; r++ {
		steps = max(steps, 1+int(float64(r)*(float64(k-r)-df)/float64(min(r, n))))
	}
	return steps
}
