package hypothesis

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// shapiroWilk is the squared correlation of the sorted, centred values with the weights
// of Royston (1992), whose transformation to a normal gives the p-value.
func shapiroWilk(z []float64) Result {
	n, a := float64(len(z)), roystonWeights(len(z))
	w := min(1, math.Pow(floats.Dot(a, z), 2)/floats.Dot(z, z))
	y := math.Log1p(-w)
	var mean, logSD float64
	if n < 12 {
		y = -math.Log(Polynomial(n, -2.273, 0.459) - y)
		mean, logSD = Polynomial(n, 0.544, -0.39978, 0.025054, -0.0006714), Polynomial(n, 1.3822, -0.77857, 0.062767, -0.0020322)
	} else {
		u := math.Log(n)
		mean, logSD = Polynomial(u, -1.5861, -0.31082, -0.083751, 0.0038915), Polynomial(u, -0.4803, -0.082676, 0.0030302)
	}
	return Result{Statistic: w, P: distuv.UnitNormal.CDF((mean - y) / math.Exp(logSD)), N: len(z)}
}

// roystonWeights are Blom's normal scores, scaled to unit length, with the outer two at each end corrected. It needs n > 5.
func roystonWeights(n int) []float64 {
	a := make([]float64, n)
	for i := range a {
		a[i] = distuv.UnitNormal.Quantile((float64(i) + 0.625) / (float64(n) + 0.25))
	}
	length, u := floats.Norm(a, 2), 1/math.Sqrt(float64(n))
	last := Polynomial(u, a[n-1]/length, 0.221157, -0.147981, -2.071190, 4.434685, -2.706056)
	next := Polynomial(u, a[n-2]/length, 0.042981, -0.293762, -1.752461, 5.682633, -3.582633)
	inner := a[2 : n-2]
	floats.Scale(math.Sqrt(1-2*last*last-2*next*next)/floats.Norm(inner, 2), inner)
	a[0], a[1], a[n-2], a[n-1] = -last, -next, next, last
	return a
}
