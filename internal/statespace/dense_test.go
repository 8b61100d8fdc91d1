package statespace

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/vindima/vindima/internal/kernel"
)

func asDense(m kernel.Matrix) *mat.Dense {
	d := mat.NewDense(m.Rows, m.Cols, nil)
	for i := range m.Rows {
		d.SetRow(i, m.Row(i))
	}
	return d
}

func product(factors ...mat.Matrix) *mat.Dense {
	var d mat.Dense
	d.Product(factors...)
	return &d
}

func inverse(a mat.Matrix) (inv *mat.Dense, logDet float64) {
	inv = new(mat.Dense)
	if err := inv.Inverse(a); err != nil {
		panic(err)
	}
	logDet, _ = mat.LogDet(a)
	return inv, logDet
}

// condition stacks all the states, and conditions them on the first periods' data by the textbook
// formulas for a normal vector, with generalised least squares for the diffuse states.
func condition(s *System, data kernel.Matrix, periods int) (logLik float64, mean, cov *mat.Dense) {
	m, size := s.Transition.Rows, s.Transition.Rows*data.Rows
	tr, start := asDense(s.Transition), asDense(s.StartCov)
	if s.Stationary {
		q := asDense(s.Shocks)
		for _, j := range s.Diffuse {
			q.SetRow(j, make([]float64, m))
			q.SetCol(j, make([]float64, m))
		}
		for range 400 {
			start.Add(product(tr, start, tr.T()), q)
			for _, j := range s.Diffuse {
				start.SetRow(j, make([]float64, m))
				start.SetCol(j, make([]float64, m))
			}
		}
	}
	for _, j := range s.Diffuse {
		start.Set(j, j, start.At(j, j)+3)
	}
	reach, shocks := mat.NewDense(size, size, nil), mat.NewDense(size, size, nil)
	power := product(tr, tr)
	power.Pow(tr, 0)
	for lag := range data.Rows {
		for t := lag; t < data.Rows; t++ {
			reach.Slice(t*m, t*m+m, (t-lag)*m, (t-lag+1)*m).(*mat.Dense).Copy(power)
		}
		shocks.Slice(lag*m, lag*m+m, lag*m, lag*m+m).(*mat.Dense).Copy(asDense(s.Shocks))
		power = product(tr, power)
	}
	shocks.Slice(0, m, 0, m).(*mat.Dense).Copy(start)
	mean, cov = product(reach.Slice(0, size, 0, m), mat.NewDense(m, 1, s.StartMean)), product(reach, shocks, reach.T())

	var rows, y, h []float64
	for t := range periods {
		for i, value := range data.Row(t) {
			if !math.IsNaN(value) {
				row := make([]float64, size)
				copy(row[t*m:], s.Loadings.Row(i))
				rows, y, h = append(rows, row...), append(y, value), append(h, s.Noise[i])
			}
		}
	}
	z, v := mat.NewDense(len(y), size, rows), mat.NewDense(len(y), 1, y)
	v.Sub(v, product(z, mean))
	variance := product(z, cov, z.T())
	variance.Add(variance, mat.NewDiagDense(len(h), h))
	precision, logDet := inverse(variance)
	gain := product(cov, z.T(), precision)
	logLik = -(float64(len(y))*math.Log(2*math.Pi) + logDet + product(v.T(), precision, v).At(0, 0)) / 2
	mean.Add(mean, product(gain, v))
	cov.Sub(cov, product(gain, z, cov))
	if len(s.Diffuse) > 0 {
		a := mat.NewDense(size, len(s.Diffuse), nil)
		for j, state := range s.Diffuse {
			a.SetCol(j, mat.Col(nil, state, reach))
		}
		x := product(z, a)
		spread, logDet := inverse(product(x.T(), precision, x))
		moment := product(x.T(), precision, v)
		a.Sub(a, product(gain, x))
		mean.Add(mean, product(a, spread, moment))
		cov.Add(cov, product(a, spread, a.T()))
		logLik += (product(moment.T(), spread, moment).At(0, 0) - logDet) / 2
	}
	return logLik, mean, cov
}

// A design describes a factor model: a VAR in companion form, and perhaps a trend with a fixed slope.
type design struct {
	name                         string
	factors, lags, read          int // read is how many states the noisy series load on
	noisy, exact, periods, cycle int // the first series is seen once in a cycle
	gaps                         float64
	stationary, trend            bool
}

func (d design) build(seed uint64) (*System, kernel.Matrix) {
	rng := rand.New(rand.NewPCG(seed, 1))
	m := d.factors * d.lags
	all := m
	if d.trend {
		all += 2
	}
	s := NewSystem(all, d.noisy+d.exact)
	s.Stationary = d.stationary
	for i := range m {
		s.StartMean[i], s.StartCov.Row(i)[i] = rng.NormFloat64(), 1+rng.Float64()
		if i >= d.factors {
			s.Transition.Row(i)[i-d.factors] = 1
			continue
		}
		for j := range m {
			s.Transition.Row(i)[j] = (2*rng.Float64() - 1) * 0.9 / float64(m)
		}
		copy(s.Shocks.Row(i), slices.Repeat([]float64{0.3}, d.factors))
		s.Shocks.Row(i)[i] = 1 + rng.Float64()
	}
	for i := range s.Noise {
		reach := m
		if i < d.noisy {
			reach, s.Noise[i] = d.read, 0.2+rng.Float64()
		}
		for j := range reach {
			s.Loadings.Row(i)[j] = rng.NormFloat64()
		}
		if d.trend {
			s.Loadings.Row(i)[m] = rng.NormFloat64()
		}
	}
	if d.trend {
		s.Diffuse = []int{m, m + 1}
		s.Transition.Row(m)[m], s.Transition.Row(m)[m+1], s.Transition.Row(m + 1)[m+1], s.Shocks.Row(m)[m] = 1, 1, 1, 0.5
	}
	data := kernel.NewMatrix(d.periods, len(s.Noise))
	for t := range d.periods {
		for i := range s.Noise {
			if data.Row(t)[i] = 2 * rng.NormFloat64(); t > 1 && rng.Float64() < d.gaps || t >= d.periods-1-i%3 || i == 0 && d.cycle > 0 && t%d.cycle > 0 {
				data.Row(t)[i] = math.NaN()
			}
		}
	}
	return s, data
}

var designs = []design{
	{name: "one state", factors: 1, lags: 1, read: 1, noisy: 1, periods: 9},
	{name: "collapsed", factors: 2, lags: 2, read: 2, noisy: 9, periods: 10, gaps: 0.3, stationary: true},
	{name: "wide", factors: 2, lags: 1, read: 2, noisy: 70, periods: 5, gaps: 0.1},
	{name: "no noise", factors: 3, lags: 2, exact: 2, periods: 12, gaps: 0.2, stationary: true},
	{name: "observed block", factors: 3, lags: 6, read: 6, noisy: 8, exact: 1, periods: 7, gaps: 0.1, stationary: true},
	{name: "settles", factors: 1, lags: 2, read: 1, noisy: 3, periods: 60, stationary: true},
	{name: "settles to a cycle", factors: 2, lags: 1, read: 2, noisy: 3, exact: 1, periods: 60, cycle: 3},
	{name: "diffuse", factors: 1, lags: 2, read: 2, noisy: 5, periods: 12, gaps: 0.2, stationary: true, trend: true},
	{name: "diffuse without noise", factors: 2, lags: 1, exact: 2, periods: 12, gaps: 0.2, trend: true},
}
