package hypothesis

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// Doornik (1998) approximates the distributions of the rank tests by gammas, whose mean
// and variance are response surfaces in n, the number of common trends under the null.
type surface struct{ mean, variance []float64 }

// By case, on n², n, 1, [n = 1], [n = 2] and √n.
var traceSurfaces = [...]surface{
	{[]float64{2, -1.00, 0.07, 0.07, 0, 0}, []float64{3, -0.33, -0.55, 0, 0, 0}},
	{[]float64{2, 2.01, 0, 0.06, 0.05, 0}, []float64{3, 3.60, 0.75, -0.40, -0.30, 0}},
	{[]float64{2, 1.05, -1.55, -0.50, -0.23, 0}, []float64{3, 1.80, 0, -2.80, -1.10, 0}},
	{[]float64{2, 4.05, 0.50, -0.23, -0.07, 0}, []float64{3, 5.70, 3.20, -1.30, -0.50, 0}},
	{[]float64{2, 2.85, -5.10, -0.10, -0.06, 1.35}, []float64{3, 4.00, 0.80, -5.80, -2.66, 0}},
}

// By case, on the same terms.
var maxEigenSurfaces = [...]surface{
	{[]float64{0, 6.0019, -2.7558, 0.67185, 0.11490, -2.7764}, []float64{0, 1.8806, -15.499, 1.1136, 0.070508, 14.714}},
	{[]float64{0, 5.9498, 0.43402, 0.048360, 0.018198, -2.3669}, []float64{0, 2.2231, -7.9064, 0.58592, -0.034324, 12.058}},
	{[]float64{0, 5.8271, -1.6487, -1.6118, -0.25949, -1.5666}, []float64{0, 2.0785, -9.7846, -3.3680, -0.24528, 13.074}},
	{[]float64{0, 5.8658, 2.5595, -0.34443, -0.077991, -1.7552}, []float64{0, 1.9955, -5.5428, 1.2425, 0.41949, 12.841}},
	{[]float64{0, 5.6364, -0.90531, -3.5166, -0.47966, -0.21447}, []float64{0, 2.0899, -5.3303, -7.1523, -0.25260, 12.393}},
}

// The logs of the factors that take the trace's moments to a sample of T.
// By case, on √n/T, n/T, n²/T², [n = 1]/T, [n = 1], [n = 2] and [n = 3].
var traceCorrections = [...]surface{
	{[]float64{-0.101, 0.499, 0.896, -0.562, 0.00229, 0.00662, 0}, []float64{-0.204, 0.980, 3.11, -2.14, 0.0499, -0.0103, -0.00902}},
	{[]float64{0, 0.465, 0.984, -0.273, -0.00244, 0, 0}, []float64{0.224, 0.863, 3.38, -0.807, 0, 0, -0.0091}},
	{[]float64{0.134, 0.422, 1.02, 2.17, -0.00182, 0, -0.00321}, []float64{0.422, 0.734, 3.76, 4.32, -0.00606, 0, -0.00718}},
	{[]float64{0.0252, 0.448, 1.09, -0.353, 0, 0, 0}, []float64{0, 0.836, 3.99, -1.33, -0.00298, -0.00139, -0.00268}},
	{[]float64{-0.819, 0.615, 0.896, 2.43, 0.00149, 0, 0}, []float64{-1.29, 1.01, 3.92, 4.67, 0.00484, -0.00127, -0.0199}},
}

func (s surface) at(terms ...float64) (mean, variance float64) {
	return floats.Dot(s.mean, terms), floats.Dot(s.variance, terms)
}

func (s surface) limit(n float64) (mean, variance float64) {
	return s.at(n*n, n, 1, is(n, 1), is(n, 2), math.Sqrt(n))
}

func is(n, value float64) float64 {
	if n == value {
		return 1
	}
	return 0
}

// traceP corrects for the sample, taking for T the degrees of freedom of an equation.
func traceP(statistic float64, c Case, trends, freedom int) float64 {
	n, t := float64(trends), float64(freedom)
	mean, variance := traceSurfaces[c].limit(n)
	a, b := traceCorrections[c].at(math.Sqrt(n)/t, n/t, n*n/(t*t), is(n, 1)/t, is(n, 1), is(n, 2), is(n, 3))
	return gammaTail(statistic, mean*math.Exp(a), variance*math.Exp(b))
}

func maxEigenP(statistic float64, c Case, trends int) float64 {
	mean, variance := maxEigenSurfaces[c].limit(float64(trends))
	return gammaTail(statistic, mean, variance)
}

func gammaTail(x, mean, variance float64) float64 {
	return distuv.Gamma{Alpha: mean * mean / variance, Beta: mean / variance}.Survival(x)
}
