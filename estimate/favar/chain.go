package favar

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/vindima/vindima/internal/kernel"
	"github.com/vindima/vindima/internal/statespace"
)

// The prior of a member's noise is R = noiseScale/χ²(noiseFreedom), and that of its loadings N(0, R·I).
const noiseScale, noiseFreedom = 3, 0.001

// A chain is the Gibbs sampler of Bernanke, Boivin and Eliasz (2005). Its state is sₜ = (Fₜ, Yₜ) and p − 1 lags, and
// it observes the members with noise and Y without. The first k members anchor the factors: each is its factor plus noise.
type chain struct {
	k, n, lags int // n counts the factors and the variables
	random     *kernel.Random
	system     *statespace.System
	filter     statespace.Filter
	observed   kernel.Matrix // by period: the members, then Y
	squares    []float64     // the sum of each member's
	variances  []float64     // of each series' own autoregression, which scale the prior of the VAR

	path   kernel.Matrix // the states that were last drawn
	logLik float64       // of the parameters that they were drawn with
	beta   kernel.Matrix // the VAR's coefficients, with a column for each equation
	root   kernel.Matrix // the upper Cholesky factor of its errors' covariance

	now, products, lower, loadings, normals kernel.Matrix
}

var errSingular = errors.New("the sampler met a singular covariance; drop a variable that repeats another, or use fewer factors")

// newChain takes the members, the anchors first, and values of the VAR's series to start from.
func newChain(members, start [][]float64, k, lags int, variances []float64, random *kernel.Random) *chain {
	n, periods := len(start), len(start[0])
	c := &chain{
		k: k, n: n, lags: lags, random: random, variances: variances, system: statespace.NewSystem(n*lags, len(members)+n-k),
		observed: kernel.NewMatrix(periods, len(members)+n-k), path: kernel.NewMatrix(periods, n*lags),
	}
	for i, x := range append(members[:len(members):len(members)], start[k:]...) {
		for t, v := range x {
			c.observed.Row(t)[i] = v
		}
		if i < len(members) {
			c.squares = append(c.squares, floats.Dot(x, x))
		} else {
			c.system.Loadings.Row(i)[k+i-len(members)] = 1
		}
	}
	for j := range n * lags {
		if c.system.StartCov.Row(j)[j] = 1; j >= n {
			c.system.Transition.Row(j)[j-n] = 1
		}
		for t := j / n; t < periods; t++ {
			c.path.Row(t)[j] = start[j%n][t-j/n]
		}
	}
	return c
}

// sweep draws the parameters given the states, and then the states given the parameters.
func (c *chain) sweep() (err error) {
	c.now.Reset(c.path.Rows, c.n)
	for t := range c.path.Rows {
		copy(c.now.Row(t), c.path.Row(t))
	}
	if !c.drawLoadings() || !c.drawDynamics() {
		return errSingular
	}
	if c.logLik, err = c.filter.Run(c.system, c.observed); err != nil {
		return errors.Join(errSingular, err)
	}
	c.path = c.filter.Draw(c.random)
	return nil
}

// whiten factors the posterior precision U′U that is in products, and replaces X′y by U⁻ᵀX′y. The posterior mean
// is then U⁻¹ times that, and its sum of squares is what the regression takes from y′y.
func (c *chain) whiten(cross kernel.Matrix) bool {
	if !kernel.Cholesky(c.products) {
		return false
	}
	kernel.Transpose(&c.lower, c.products)
	kernel.SolveLower(c.lower, cross)
	return true
}

// drawLoadings regresses every member on the current states at once, since they share X′X.
func (c *chain) drawLoadings() bool {
	c.products.Reset(c.n, c.n)
	c.loadings.Reset(c.n, c.observed.Cols)
	kernel.MulAddT(c.products, 1, c.now, c.now)
	kernel.MulAddT(c.loadings, 1, c.now, c.observed)
	residuals := c.system.Noise[:len(c.squares)]
	copy(residuals, c.squares)
	for i := range c.k {
		residuals[i] += c.products.Row(i)[i] - 2*c.loadings.Row(i)[i]
	}
	for j := range c.n {
		c.products.Row(j)[j]++
	}
	if !c.whiten(c.loadings) {
		return false
	}
	c.normals.Reset(len(residuals), c.n)
	c.random.Normals(c.normals.Data)
	stride := c.loadings.Stride
	for i := range residuals {
		for j := 0; j < c.n && i >= c.k; j++ {
			residuals[i] -= c.loadings.Data[j*stride+i] * c.loadings.Data[j*stride+i]
		}
		c.system.Noise[i] = (noiseScale + residuals[i]) / c.random.ChiSquared(noiseFreedom+float64(c.now.Rows))
		sd := math.Sqrt(c.system.Noise[i])
		for j, z := range c.normals.Row(i) {
			c.loadings.Data[j*stride+i] += sd * z
		}
	}
	kernel.SolveUpper(c.products, c.loadings)
	for i := range residuals {
		row := c.system.Loadings.Row(i)[:c.n]
		if i < c.k {
			row[i] = 1
			continue
		}
		for j := range row {
			row[j] = c.loadings.Data[j*stride+i]
		}
	}
	return true
}

// drawDynamics draws the VAR from its normal-inverse-Wishart posterior. The prior of its errors' covariance has the scale
// diag σ² and n + 2 degrees of freedom; the coefficient of lag l of series j in equation i has the prior variance σᵢ²/(lσⱼ²).
func (c *chain) drawDynamics() bool {
	rows, size := c.path.Rows-1, c.n*c.lags
	x, y := c.path.Slice(0, rows), c.now.Slice(1, rows+1)
	c.products.Reset(size, size)
	c.beta.Reset(size, c.n)
	c.root.Reset(c.n, c.n)
	kernel.MulAddT(c.products, 1, x, x)
	kernel.MulAddT(c.beta, 1, x, y)
	kernel.MulAddT(c.root, 1, y, y)
	for j := range size {
		c.products.Row(j)[j] += float64(1+j/c.n) * c.variances[j%c.n]
	}
	for i, variance := range c.variances {
		c.root.Row(i)[i] += variance
	}
	if !c.whiten(c.beta) {
		return false
	}
	if kernel.MulAddT(c.root, -1, c.beta, c.beta); !kernel.Cholesky(c.root) {
		return false
	}
	// Bartlett's decomposition, with an upper triangle A so that A⁻¹U is the Cholesky factor of an inverse Wishart.
	// The impulse responses need that factor. The draw in tvpvar, from a lower triangle, gives a root that is not triangular.
	c.normals.Reset(c.n, c.n)
	for i := range c.n {
		row := c.normals.Row(i)
		row[i] = math.Sqrt(c.random.ChiSquared(float64(rows + 3 + i)))
		c.random.Normals(row[i+1:])
	}
	kernel.SolveUpper(c.normals, c.root)
	c.normals.Reset(size, c.n)
	c.random.Normals(c.normals.Data)
	kernel.MulAdd(c.beta, 1, c.normals, c.root)
	kernel.SolveUpper(c.products, c.beta)

	c.products.Reset(c.n, c.n)
	kernel.MulAddT(c.products, 1, c.root, c.root)
	kernel.Transpose(&c.lower, c.beta)
	for i := range c.n {
		copy(c.system.Shocks.Row(i), c.products.Row(i))
		copy(c.system.Transition.Row(i), c.lower.Row(i))
	}
	return true
}
