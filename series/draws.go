package series

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/stat"
)

// Draws is a density known only by a sample.
type Draws struct {
	sorted []float64
	normal Normal // with the sample's mean and SD
}

// NewDraws takes over a sample of finite values, which must not be empty.
func NewDraws(sample []float64) Draws {
	slices.Sort(sample)
	mean, sd := stat.PopMeanStdDev(sample, nil)
	if sample[0] == sample[len(sample)-1] {
		mean, sd = sample[0], 0
	}
	return Draws{sample, Normal{mean, sd}}
}

// StdDev implements [Density].
func (d Draws) StdDev() float64 { return d.normal.SD }

// CDF implements [Density].
func (d Draws) CDF(y float64) float64 {
	below := sort.Search(len(d.sorted), func(i int) bool { return d.sorted[i] > y })
	return float64(below) / float64(len(d.sorted))
}

// LogPDF implements [Density]. Within the central 99% of the draws it is a normal
// kernel estimate, with the draws pulled towards their mean so that smoothing adds
// no variance. Beyond, a kernel estimate falls off with the bandwidth, not the SD,
// and one outlier such as 2020Q2 would swamp a mean log score; so from each edge
// on the density falls as the matching normal does.
func (d Draws) LogPDF(y float64) float64 {
	if d.normal.SD == 0 {
		return math.NaN()
	}
	quantile := func(p float64) float64 { return d.sorted[int(p*float64(len(d.sorted)))] }
	spread := d.normal.SD
	if robust := (quantile(0.75) - quantile(0.25)) / 1.349; robust > 0 {
		spread = min(spread, robust)
	}
	bandwidth := 0.9 * spread * math.Pow(float64(len(d.sorted)), -0.2) // Silverman's rule
	pull := math.Sqrt(1 - (bandwidth/d.normal.SD)*(bandwidth/d.normal.SD))
	kernels := make(Mixture, len(d.sorted))
	for i, x := range d.sorted {
		kernels[i] = Normal{d.normal.Mean + pull*(x-d.normal.Mean), bandwidth}
	}
	at := min(max(y, quantile(0.005)), quantile(0.995))
	return kernels.LogPDF(at) + d.normal.LogPDF(y) - d.normal.LogPDF(at)
}

// CRPS implements [Density], exactly for the sample's own distribution.
func (d Draws) CRPS(y float64) float64 {
	n, sum := float64(len(d.sorted)), 0.0
	for i, x := range d.sorted {
		sum += math.Abs(x-y) - (x-d.normal.Mean)*(2*float64(i)+1-n)/n
	}
	return sum / n
}
