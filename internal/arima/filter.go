package arima

import (
	"math"
	"slices"
)

// A filter turns n values w of a stationary ARMA process into m + n residuals
// whose sum of squares is w′Σ⁻¹w, where σ²Σ is the covariance of w.
//
// Write w = θ(B)v and φ(B)v = a, with the seasonal factors multiplied in. Given the
// m values v₀ that precede the sample, the innovations are a = Π(φ(B)w + Fv₀), where Π
// divides by θ(B). If R whitens v₀, then w′Σ⁻¹w is the minimum over v₀ of |Rv₀|² + |a|²,
// and det Σ = det D / det R′R, with D = R′R + F′Π′ΠF. This is the method of Ljung and
// Box (1979), but started from v, whose covariance stays regular when factors cancel.
// The residuals are smooth in the coefficients, as Gauss-Newton needs, and a
// column costs three passes of the sparse factors rather than n·m operations.
type filter struct {
	period, n, m                   int
	ar, seasonalAR, ma, seasonalMA []float64

	f, r   []entry
	d      square // its Cholesky factor
	logDet float64
	start  []float64 // v₀ of the last series whitened, the latest value first

	phi, theta, scratch []float64
	gram, half          square
}

// An entry is a non-zero element of a sparse matrix.
type entry struct {
	row, column int
	value       float64
}

// set readies the filter for n > m values, and keeps c. It reports whether the process is stationary.
func (f *filter) set(o Order, c []float64, n int) bool {
	f.period, f.n, f.m = o.Period, n, o.memory()
	f.ar, f.seasonalAR, f.ma, f.seasonalMA = o.Split(c)
	f.phi, f.theta, f.start = sized(f.phi, f.m+1), sized(f.theta, f.m+1), sized(f.start, f.m)
	f.phi[0], f.theta[0] = 1, 1
	f.timesAR(f.phi)
	f.timesMA(f.theta)
	f.d.reset(f.m)
	ratio, stationary := f.setPrior(o.P + o.SP*o.Period)
	if !stationary {
		return false
	}
	f.setCarry()
	f.addSample()
	if !f.d.factor() {
		return false
	}
	for i := range f.m {
		ratio *= f.d.row(i)[i]
	}
	f.logDet = 2 * math.Log(ratio)
	return !math.IsInf(f.logDet, 0)
}

func (f *filter) timesAR(x []float64) { multiply(x, f.ar, 1); multiply(x, f.seasonalAR, f.period) }
func (f *filter) timesMA(x []float64) { multiply(x, f.ma, 1); multiply(x, f.seasonalMA, f.period) }
func (f *filter) overAR(x []float64)  { divide(x, f.ar, 1); divide(x, f.seasonalAR, f.period) }
func (f *filter) overMA(x []float64)  { divide(x, f.ma, 1); divide(x, f.seasonalMA, f.period) }

// setPrior finds R, whose k-th row is the scaled error of predicting an
// autoregression of order p from k values. It starts D at R′R and returns 1/det R.
func (f *filter) setPrior(p int) (float64, bool) {
	f.scratch, f.r = sized(f.scratch, p), f.r[:0]
	c, scale, inverseDet := f.scratch, 1.0, 1.0
	addScaled(c, -1, f.phi[1:])
	for k := f.m - 1; k >= 0; k-- {
		if k < p {
			var share float64
			if c, share = stepDown(c); !(share > 0) {
				return 0, false
			}
			scale *= math.Sqrt(share)
			inverseDet /= scale
		}
		from := len(f.r)
		f.r = append(f.r, entry{k, k, scale})
		for lag, v := range c {
			if v != 0 {
				f.r = append(f.r, entry{k, k - 1 - lag, -v * scale})
			}
		}
		for i, a := range f.r[from:] {
			row := f.d.row(a.column)
			for _, b := range f.r[from+i:] {
				row[b.column] += a.value * b.value
			}
		}
	}
	return inverseDet, true
}

// setCarry finds F, the Bézout matrix of φ and θ, each row from the one above.
func (f *filter) setCarry() {
	f.scratch, f.f = sized(f.scratch, f.m+1), f.f[:0]
	row := f.scratch
	for t := range f.m {
		for j := range f.m {
			if row[j] = row[j+1] + f.theta[t]*f.phi[j+1] - f.phi[t]*f.theta[j+1]; row[j] != 0 {
				f.f = append(f.f, entry{t, j, row[j]})
			}
		}
	}
}

// addSample adds F′Π′ΠF to the lower triangle of D. Π is a Toeplitz matrix of the
// weights π, so each element of Π′Π is the one above and to its left, less one product.
func (f *filter) addSample() {
	n, m := f.n, f.m
	f.scratch = sized(f.scratch, 2*n)
	pi, products := f.scratch[:n], f.scratch[n:]
	pi[0] = 1
	f.overMA(pi)
	slices.Reverse(pi)
	copy(products, pi)
	f.overMA(products)
	f.gram.reset(m)
	for i := range m {
		row := f.gram.row(i)
		row[0] = products[n-1-i]
		for j := 1; j < m; j++ {
			if i == 0 {
				row[j] = products[n-1-j]
			} else {
				row[j] = f.gram.data[(i-1)*m+j-1] - pi[i-1]*pi[j-1]
			}
		}
	}
	f.half.reset(m)
	for _, e := range f.f {
		addScaled(f.half.row(e.column), e.value, f.gram.row(e.row))
	}
	for _, e := range f.f {
		for i := e.column; i < m; i++ {
			f.d.data[i*m+e.column] += e.value * f.half.data[i*m+e.row]
		}
	}
	f.scratch = f.scratch[:n]
}

// whiten writes the m + n residuals of w: Rv₀, then the innovations' expectations given w.
func (f *filter) whiten(residuals, w []float64) {
	a, back := residuals[f.m:], f.scratch
	copy(a, w)
	f.timesAR(a)
	copy(back, a)
	f.overMA(back)
	slices.Reverse(back) // Π′ is Π with time reversed
	f.overMA(back)
	clear(f.start)
	for _, e := range f.f {
		f.start[e.column] -= e.value * back[f.n-1-e.row]
	}
	f.d.solve(f.start)
	clear(residuals[:f.m])
	for _, e := range f.r {
		residuals[e.row] += e.value * f.start[e.column]
	}
	f.innovations(a, f.start)
}

// innovations replaces φ(B)w by the innovations that go with it and v₀.
func (f *filter) innovations(x, start []float64) {
	f.carry(x, start)
	f.overMA(x)
}

// carry adds Fv₀ to x.
func (f *filter) carry(x, start []float64) {
	for _, e := range f.f {
		x[e.row] += e.value * start[e.column]
	}
}
