package series

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// A Pool is a weighted mixture of densities with positive SDs. Its weights add up to 1.
type Pool []Share

// A Share is one density of a [Pool].
type Share struct {
	Weight, Mean float64
	Density      Density
}

func (p Pool) average(f func(Share) float64) float64 {
	sum := 0.0
	for _, s := range p {
		sum += s.Weight * f(s)
	}
	return sum
}

// StdDev implements [Density].
func (p Pool) StdDev() (sd float64) {
	mean := p.average(func(s Share) float64 { return s.Mean })
	for _, s := range p {
		sd = math.Hypot(sd, math.Sqrt(s.Weight)*math.Hypot(s.Density.StdDev(), s.Mean-mean))
	}
	return sd
}

// CDF implements [Density].
func (p Pool) CDF(y float64) float64 {
	return min(1, p.average(func(s Share) float64 { return s.Density.CDF(y) }))
}

// LogPDF implements [Density].
func (p Pool) LogPDF(y float64) float64 {
	logs := make([]float64, len(p))
	for i, s := range p {
		logs[i] = math.Log(s.Weight) + s.Density.LogPDF(y)
	}
	return floats.LogSumExp(logs)
}

// CRPS implements [Density]. It is the members' mean score less their disagreement, ∫Σwᵢ(Fᵢ − F)²dx.
// The steps of a member that is known by draws leave that term good to about three digits.
func (p Pool) CRPS(y float64) float64 {
	outline, cdfs := make(Mixture, len(p)), make([]float64, len(p))
	for i, s := range p {
		outline[i] = Normal{s.Mean, s.Density.StdDev()}
	}
	disagreement := integrate(outline, 1e-4, 1<<10, func(x float64) (variance float64) {
		mean := 0.0
		for i, s := range p {
			cdfs[i] = s.Density.CDF(x)
			mean += s.Weight * cdfs[i]
		}
		for i, s := range p {
			variance += s.Weight * (cdfs[i] - mean) * (cdfs[i] - mean)
		}
		return variance
	})
	return p.average(func(s Share) float64 { return s.Density.CRPS(y) }) - disagreement
}
