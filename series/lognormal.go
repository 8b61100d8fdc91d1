package series

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// A LogNormal is the density of Floor + exp X, where X is normal with a positive SD.
type LogNormal struct {
	Floor float64
	Log   Normal
}

// excess returns the mean of exp X.
func (l LogNormal) excess() float64 { return math.Exp(l.Log.Mean + l.Log.SD*l.Log.SD/2) }

// score returns the X that gives y, in SDs from its mean.
func (l LogNormal) score(y float64) float64 {
	return (math.Log(max(0, y-l.Floor)) - l.Log.Mean) / l.Log.SD
}

// StdDev implements [Density].
func (l LogNormal) StdDev() float64 { return l.excess() * math.Sqrt(math.Expm1(l.Log.SD*l.Log.SD)) }

// CDF implements [Density].
func (l LogNormal) CDF(y float64) float64 { return distuv.UnitNormal.CDF(l.score(y)) }

// LogPDF implements [Density].
func (l LogNormal) LogPDF(y float64) float64 {
	if y <= l.Floor {
		return math.Inf(-1)
	}
	x := math.Log(y - l.Floor)
	return l.Log.LogPDF(x) - x
}

// CRPS implements [Density]. It is E|Y − y| less half the mean difference of two draws, which is 2·mean·erf(σ/2).
func (l LogNormal) CRPS(y float64) float64 {
	z, sd := l.score(y), l.Log.SD
	return (y-l.Floor)*math.Erf(z/math.Sqrt2) - l.excess()*(math.Erf((z-sd)/math.Sqrt2)+math.Erf(sd/2))
}
