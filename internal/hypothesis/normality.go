package hypothesis

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// A Normality holds the tests that independent values are normal, with any mean and variance.
type Normality struct {
	JarqueBera, AndersonDarling, CramerVonMises, Lilliefors Result
	// ShapiroWilk is nil for more than 5,000 values, where its p-value is not known.
	ShapiroWilk *Result
	// KolmogorovSmirnov has the statistic of Lilliefors, with a p-value that takes
	// the estimated mean and variance as known, and so is far too large.
	KolmogorovSmirnov Result
}

// Normal tests the normality of x.
func Normal(x []float64) (Normality, error) {
	s, err := NewSample(x)
	if err != nil {
		return Normality{}, err
	}
	z, n := s.Values, len(x)
	slices.Sort(z)
	floats.Scale(1/stat.StdDev(z, nil), z)
	d := distance(z)
	tests := Normality{
		JarqueBera: jarqueBera(z), AndersonDarling: andersonDarling(z), CramerVonMises: cramerVonMises(z),
		Lilliefors:        Result{Statistic: d, P: lillieforsP(d, float64(n)), N: n},
		KolmogorovSmirnov: Result{Statistic: d, P: kolmogorovTail(d * math.Sqrt(float64(n))), N: n},
	}
	if n <= 5000 {
		tests.ShapiroWilk = new(shapiroWilk(z))
	}
	return tests, nil
}

// jarqueBera is n(S²/6 + (K − 3)²/24), from moments with the divisor n (Jarque and Bera 1987).
func jarqueBera(z []float64) Result {
	m2, m3 := stat.Moment(2, z, nil), stat.Moment(3, z, nil)
	excess := stat.Moment(4, z, nil)/(m2*m2) - 3
	return chiSquare(float64(len(z))*(m3*m3/(m2*m2*m2)/6+excess*excess/24), 2, len(z))
}

// A piecewise is a p-value of Stephens (1986, table 4.9). Each piece is the exponential of a
// quadratic: the lower tail in the first two, and the upper in the others. The last
// quadratic turns upwards, so the p-value stays at the value that it has at that piece's end.
type piecewise [4]struct{ end, c0, c1, c2 float64 }

func (pieces piecewise) p(x float64) float64 {
	i := 0
	for i < 3 && x >= pieces[i].end {
		i++
	}
	piece := pieces[i]
	tail := math.Exp(Polynomial(min(x, piece.end), piece.c0, piece.c1, piece.c2))
	if i < 2 {
		return 1 - tail
	}
	return tail
}

func andersonDarling(z []float64) Result {
	n, sum := float64(len(z)), 0.0
	for i, v := range z {
		sum += float64(2*i+1) * (logNormalCDF(v) + logNormalCDF(-z[len(z)-1-i]))
	}
	a2 := -n - sum/n
	p := piecewise{
		{0.2, -13.436, 101.14, -223.73}, {0.34, -8.318, 42.796, -59.938},
		{0.6, 0.9177, -4.279, -1.38}, {10, 1.2937, -5.709, 0.0186},
	}.p(a2 * Polynomial(1/n, 1, 0.75, 2.25))
	return Result{Statistic: a2, P: p, N: len(z)}
}

// logNormalCDF stays finite for an outlier, by the expansion of Mills' ratio.
func logNormalCDF(z float64) float64 {
	if z > -30 {
		return math.Log(distuv.UnitNormal.CDF(z))
	}
	return distuv.UnitNormal.LogProb(z) + math.Log(Polynomial(1/(z*z), 1, -1, 3, -15)/-z)
}

func cramerVonMises(z []float64) Result {
	n := float64(len(z))
	w2 := 1 / (12 * n)
	for i, v := range z {
		gap := distuv.UnitNormal.CDF(v) - (float64(i)+0.5)/n
		w2 += gap * gap
	}
	p := piecewise{
		{0.0275, -13.953, 775.5, -12542.61}, {0.051, -5.903, 179.546, -1515.29},
		{0.092, 0.886, -31.62, 10.897}, {1.1, 1.111, -34.242, 12.832},
	}.p(w2 * (1 + 0.5/n))
	return Result{Statistic: w2, P: p, N: len(z)}
}

// distance is the largest gap between the empirical distribution and the normal.
func distance(z []float64) (d float64) {
	n := float64(len(z))
	for i, v := range z {
		p := distuv.UnitNormal.CDF(v)
		d = max(d, float64(i+1)/n-p, p-float64(i)/n)
	}
	return d
}

// lillieforsP is that of Dallal and Wilkinson (1986), which holds up to 0.1. Above
// that it is the quartics in Stephens' (1974) modified statistic that R's nortest uses.
func lillieforsP(d, n float64) float64 {
	m := min(n, 100)
	scaled := d * math.Pow(n/m, 0.49) * math.Sqrt(m+2.78019)
	if p := math.Exp(Polynomial(scaled, -0.122119, 2.99587, -7.01256) + 0.974598/math.Sqrt(m) + 1.67997/m); p <= 0.1 {
		return p
	}
	switch k := d * (math.Sqrt(n) - 0.01 + 0.85/math.Sqrt(n)); {
	case k <= 0.302:
		return 1
	case k <= 0.5:
		return min(1, Polynomial(k, 2.76773, -19.828315, 80.709644, -138.55152, 81.218052))
	case k <= 0.9:
		return Polynomial(k, -4.901232, 40.662806, -97.490286, 94.029866, -32.355711)
	default:
		return Polynomial(k, 6.198765, -19.558097, 23.186922, -12.234627, 2.423045)
	}
}

// kolmogorovTail is 2 Σ (−1)ᵏ⁻¹ exp(−2k²x²), which below 0.15 is one to within rounding.
func kolmogorovTail(x float64) (p float64) {
	if x < 0.15 {
		return 1
	}
	for k := 40.0; k > 0; k-- {
		p = 2*math.Exp(-2*k*k*x*x) - p
	}
	return min(p, 1)
}
