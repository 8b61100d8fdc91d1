package seats

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/vindima/vindima/internal/regress"
	"github.com/vindima/vindima/internal/testkit"
)

func airline(period int, theta, seasonalTheta float64) Model {
	return Model{Period: period, D: 1, SeasonalD: 1, MA: []float64{theta}, SeasonalMA: []float64{seasonalTheta}}
}

// simulated is a random walk with drift, a fixed seasonal and noise.
func simulated(n, period int) []float64 {
	rng, y, level := rand.New(rand.NewPCG(3, 4)), make([]float64, n), 10.0
	for t := range y {
		level += 0.1 + 0.3*rng.NormFloat64()
		y[t] = level + 2*math.Sin(float64(t%period)) + rng.NormFloat64()
	}
	return y
}

// covariance returns that of n values of a differenced component, by integrating its spectrum.
func covariance(c component, n int) *mat.Dense {
	const points = 4000
	gamma := make([]float64, n)
	for i := range points {
		frequency := (float64(i) + 0.5) * math.Pi / points
		sin, cos := math.Sincos(frequency)
		density := c.ma.at(cos) / c.ar.gain(complex(cos, sin))
		for lag := range gamma {
			gamma[lag] += density * math.Cos(float64(lag)*frequency) / points
		}
	}
	sigma := mat.NewDense(n, n, nil)
	sigma.Apply(func(i, j int, _ float64) float64 { return gamma[max(i-j, j-i)] }, sigma)
	return sigma
}

func differencing(p polynomial, n int) *mat.Dense {
	delta := mat.NewDense(n-p.degree(), n, nil)
	for i := range n - p.degree() {
		for k, c := range p {
			delta.Set(i, i+p.degree()-k, c)
		}
	}
	return delta
}

// precision returns Δ′Σ⁻¹Δ for n values of the sum of the components, of which only the first has differences.
func precision(n int, components ...component) *mat.Dense {
	delta := differencing(components[0].unit, n)
	sigma := covariance(components[0], n-components[0].unit.degree())
	for _, c := range components[1:] {
		var part mat.Dense
		part.Product(delta, covariance(c, n), delta.T())
		sigma.Add(sigma, &part)
	}
	var solved, product mat.Dense
	testkit.Must(0, solved.Solve(sigma, delta))
	product.Mul(delta.T(), &solved)
	return &product
}

// The seasonal minimises s′Pₛs + (y − s)′Pₙ(y − s) (McElroy 2008), and its forecasts are the values of s with no y.
func TestSeasonalMatchesTheMatrixFormula(t *testing.T) {
	for _, m := range []Model{
		airline(12, 0.4, 0.6),
		{Period: 12, D: 1, SeasonalD: 1, AR: []float64{-0.9, -0.5}, SeasonalMA: []float64{0.7}},
		{Period: 12, D: 1, SeasonalAR: []float64{0.6}, MA: []float64{0.6}},
		{Period: 4, D: 2, SeasonalD: 1, AR: []float64{0.25, 0.3, 0.2}, MA: []float64{0.6}, SeasonalMA: []float64{0.4}},
		{Period: 4, SeasonalD: 1, AR: []float64{-0.7}, SeasonalAR: []float64{-0.3}, MA: []float64{0.2, 0.1, 0.1}, SeasonalMA: []float64{0.5}},
		{Period: 4, D: 1, SeasonalD: 1, MA: []float64{0.65, -0.48}, SeasonalMA: []float64{0.8}}, // inadmissible
	} {
		const n, steps = 50, 15
		y, d := simulated(n, m.Period), testkit.Must(canonical(m))
		system, rest := precision(n+steps, d.seasonal), precision(n, d.trend, d.transitory, component{ar: polynomial{1}, ma: spectrum{d.irregular}})
		corner := system.Slice(0, n, 0, n).(*mat.Dense)
		corner.Add(corner, rest)
		var weighted mat.VecDense
		weighted.MulVec(rest, mat.NewVecDense(n, y))
		want, _ := solve(system, weighted.RawVector().Data)
		r := testkit.Must(Decompose(y, m, false))
		for i, got := range slices.Concat(r.Seasonal, r.Project(steps)) {
			testkit.Near(t, "seasonal", got, want[i], 1e-7)
		}
		if (len(r.Notes) > 0) != (len(m.MA) == 2) {
			t.Errorf("%+v has notes %q", m, r.Notes)
		}
	}
}

// With both MA roots at 1, the airline model is a straight line, a fixed seasonal and white noise.
func TestUnitMARootsGiveLeastSquares(t *testing.T) {
	const n, period = 240, 12
	y := simulated(n, period)
	x := [][]float64{slices.Repeat([]float64{1}, n), floats.Span(make([]float64, n), 0, n-1)}
	for month := 1; month < period; month++ {
		contrast := make([]float64, period)
		contrast[0], contrast[month] = -1, 1
		x = append(x, slices.Repeat(contrast, n/period))
	}
	beta := testkit.Must(regress.Factor(x, [][]float64{y}).Fit(len(x))).Coefficients[0]
	for _, theta := range []float64{1, 1 - 1e-7} {
		r := testkit.Must(Decompose(y, airline(period, theta, theta), false))
		for i := range n {
			testkit.Near(t, "trend", r.Trend[i], beta[0]+beta[1]*float64(i), 1e-5)
			if i%period > 0 {
				testkit.Near(t, "seasonal", r.Seasonal[i], beta[1+i%period], 1e-5)
			}
		}
	}
}

func TestEstimatesScaleAndMirror(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		m, scale := drawModel(t, 90), rapid.SampledFrom([]float64{1e-6, 1e12}).Draw(t, "scale")
		y := simulated(rapid.IntRange(2*m.Period, 200).Draw(t, "n"), m.Period)
		want, err := Decompose(y, m, false)
		if errors.Is(err, ErrInadmissible) {
			return
		}
		testkit.Must(want, err)
		slices.Reverse(y)
		floats.Scale(scale, y)
		got := testkit.Must(Decompose(y, m, false))
		for i := range y {
			testkit.Near(t, "sum", (got.Trend[i]+got.Seasonal[i]+got.Transitory[i]+got.Irregular[i])/scale, y[i]/scale, 1e-10)
			testkit.Near(t, "seasonal", got.Seasonal[i]/scale, want.Seasonal[len(y)-1-i], 1e-6)
			testkit.Near(t, "trend", got.Trend[i]/scale, want.Trend[len(y)-1-i], 1e-6)
		}
	})
}

func TestExactSeriesComeApartExactly(t *testing.T) {
	pattern, y := []float64{0.7, 1.1, 0.9, 1.3}, make([]float64, 30)
	for i := range y {
		y[i] = 27 + 0.01*float64(i) + math.Log(pattern[i%4])
	}
	r := testkit.Must(Decompose(y, airline(4, 0.3, 0.5), true))
	for i, s := range slices.Concat(r.Seasonal, r.Project(9)) {
		testkit.Near(t, "seasonal", s, pattern[i%4], 1e-12)
	}
	r = testkit.Must(Decompose(make([]float64, 30), Model{Period: 4, D: 1}, true))
	if r.HasSeasonal || !slices.Equal(slices.Concat(r.Trend, r.Seasonal, r.Project(2)), slices.Repeat([]float64{1}, 62)) {
		t.Errorf("a constant gives %+v", r)
	}
}

func TestBadInputsGetNamedErrors(t *testing.T) {
	y := simulated(60, 12)
	for _, c := range []struct {
		y    []float64
		m    Model
		want error
	}{
		{y[:23], airline(12, 0.4, 0.6), ErrTooShort},
		{append([]float64{math.Inf(-1)}, y...), airline(12, 0.4, 0.6), ErrNotFinite},
		{y, airline(12, math.NaN(), 0.6), ErrModel},
		{y, Model{Period: 12, D: 3}, ErrModel},
		{y, Model{Period: 12, AR: []float64{1.1}}, ErrModel},
		{y, Model{Period: 12, SeasonalAR: []float64{1}}, ErrModel},
		{y, airline(12, 0.4, -0.9), ErrInadmissible},
	} {
		if _, err := Decompose(c.y, c.m, false); !errors.Is(err, c.want) {
			t.Errorf("%+v: error %v, want %v", c.m, err, c.want)
		}
	}
}

func BenchmarkDecompose(b *testing.B) {
	y, m := simulated(200, 12), airline(12, 0.4, 0.6)
	m.AR = []float64{-0.4, -0.3}
	for b.Loop() {
		testkit.Must(Decompose(y, m, true))
	}
}
