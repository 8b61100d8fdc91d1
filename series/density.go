package series

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// A Density is the predictive distribution of one value.
type Density interface {
	// StdDev returns the standard deviation.
	StdDev() float64
	// CDF returns the probability of a value no greater than y.
	CDF(y float64) float64
	// LogPDF returns the log density at y, or NaN if all mass is at one point.
	LogPDF(y float64) float64
	// CRPS returns the continuous ranked probability score of the outcome y:
	// E|X − y| − E|X − X′|/2 (Gneiting and Raftery 2007). Lower is better.
	CRPS(y float64) float64
}

// Quantile returns the least value at which the CDF reaches p, to a billionth of the SD. near is where to start looking.
func Quantile(d Density, p, near float64) float64 {
	sd := d.StdDev()
	if sd == 0 {
		return near
	}
	low, high := near-sd, near+sd
	for step := sd; (d.CDF(low) >= p || d.CDF(high) < p) && !math.IsInf(step, 0); step *= 2 {
		low, high = low-step, high+step
	}
	for middle := (low + high) / 2; high-low > 1e-9*sd && low < middle && middle < high; middle = (low + high) / 2 {
		if d.CDF(middle) < p {
			low = middle
		} else {
			high = middle
		}
	}
	return high
}

// Normal is a normal density. An SD of zero puts all mass at the mean.
type Normal struct{ Mean, SD float64 }

// StdDev implements [Density].
func (n Normal) StdDev() float64 { return n.SD }

// CDF implements [Density].
func (n Normal) CDF(y float64) float64 {
	if n.SD == 0 && y == n.Mean {
		return 1
	}
	return distuv.UnitNormal.CDF((y - n.Mean) / n.SD)
}

// LogPDF implements [Density].
func (n Normal) LogPDF(y float64) float64 {
	if n.SD == 0 {
		return math.NaN()
	}
	return distuv.Normal{Mu: n.Mean, Sigma: n.SD}.LogProb(y)
}

// CRPS implements [Density].
func (n Normal) CRPS(y float64) float64 { return n.distance(y) - n.SD/math.SqrtPi }

// distance returns E|X − y|.
func (n Normal) distance(y float64) float64 {
	if n.SD == 0 {
		return math.Abs(y - n.Mean)
	}
	z := (y - n.Mean) / n.SD
	return n.SD * (z*math.Erf(z/math.Sqrt2) + 2*distuv.UnitNormal.Prob(z))
}

// A Mixture gives equal weight to normal densities with positive SDs, such as
// a sampler's conditional forecasts. It must not be empty.
type Mixture []Normal

func (m Mixture) average(f func(Normal) float64) float64 {
	sum := 0.0
	for _, n := range m {
		sum += f(n)
	}
	return sum / float64(len(m))
}

func (m Mixture) mean() float64 { return m.average(func(n Normal) float64 { return n.Mean }) }

// StdDev implements [Density].
func (m Mixture) StdDev() float64 {
	mean := m.mean()
	return math.Sqrt(m.average(func(n Normal) float64 { return n.SD*n.SD + (n.Mean-mean)*(n.Mean-mean) }))
}

// CDF implements [Density].
func (m Mixture) CDF(y float64) float64 { return m.average(func(n Normal) float64 { return n.CDF(y) }) }

// LogPDF implements [Density].
func (m Mixture) LogPDF(y float64) float64 {
	logs := make([]float64, len(m))
	for i, n := range m {
		logs[i] = n.LogPDF(y)
	}
	return floats.LogSumExp(logs) - math.Log(float64(len(m)))
}

// CRPS implements [Density]. The closed form of E|X − X′|/2 is quadratic in the
// number of components, so it is taken as ∫F(1 − F)dx.
func (m Mixture) CRPS(y float64) float64 {
	spread := integrate(m, 1e-9, 1<<16, func(x float64) float64 {
		f := m.CDF(x)
		return f * (1 - f)
	})
	return m.average(func(n Normal) float64 { return n.distance(y) }) - spread
}

// integrate returns ∫f(x)dx over the range of the normals: by the trapezoid rule in t, where
// x = centre + scale·sinh t reaches heavy tails in few steps, halving the step until the sum settles.
func integrate(over Mixture, tolerance float64, mostPoints int, f func(x float64) float64) float64 {
	centre := over.mean()
	scale := math.Exp(over.average(func(n Normal) float64 { return math.Log(n.SD) }))
	reach := 0.0
	for _, n := range over {
		reach = max(reach, math.Asinh((math.Abs(n.Mean-centre)+9*n.SD)/scale))
	}
	sum, integral := 0.0, 0.0
	for points := 2; points <= mostPoints; points *= 2 {
		width := 2 * reach / float64(points)
		for i := 1; i < points; i += 2 {
			t := float64(i)*width - reach
			sum += f(centre+scale*math.Sinh(t)) * scale * math.Cosh(t)
		}
		previous := integral
		integral = sum * width
		if points >= 64 && math.Abs(integral-previous) <= tolerance*integral {
			break
		}
	}
	return integral
}
