package x11

import "slices"

// A Verdict is that of the combined test for identifiable seasonality.
type Verdict string

// X-13's summary file says "yes" for both Present and ProbablyAbsent.
const (
	Present        Verdict = "present"
	ProbablyAbsent Verdict = "probably not present"
	Absent         Verdict = "not present"
)

// Diagnostics say whether a series is seasonal, and how well it was adjusted.
type Diagnostics struct {
	// StableB1 tests for seasonality in the first SI ratios; the next three test table D8.
	StableB1, Stable, KruskalWallis, Moving Test
	Identifiable                            Verdict

	// Residual tests for seasonality left in the adjusted series' changes over a quarter,
	// and RecentResidual in their last three years. X-13 warns at 1%.
	Residual, RecentResidual Test

	// ICRatio and ISRatio are the irregular's changes over the trend's, and over the seasonal's.
	ICRatio, ISRatio float64
	// Dominance is the fewest periods over which the trend changes more than the irregular (MCD or QCD).
	Dominance int
	// M holds M1 to M11, or to M7 with under six years or a stable filter. They and their weighted
	// means Q and QWithoutM2 run from 0 to 3, and pass below 1 (Lothian and Morry 1978).
	M             []float64
	Q, QWithoutM2 float64

	// ModifiedAdjusted and ModifiedIrregular are the adjusted series and the irregular with no
	// outlier effects, and with no irregular where its weight is 0. X-13 runs [QS] on them too.
	ModifiedAdjusted, ModifiedIrregular []float64
}

// Diagnose computes the diagnostics. With an irregular that is only rounding error, they
// are those of no irregular at all.
func (r Result) Diagnose() Diagnostics {
	x := r.passes
	n, p := x.observed, x.Period
	d := Diagnostics{
		StableB1: stableF(x.firstSI[:n-p], p, x.noise), Stable: stableF(r.SI, p, x.noise),
		KruskalWallis: kruskalWallis(r.SI, p, x.noise), Moving: x.movingF(r.SI),
		ICRatio: x.icRatio, ISRatio: x.movingSeasonalityRatio(x.si[:n]),
	}
	d.Identifiable = d.verdict()

	changes, noise := difference(r.Adjusted, p/4), rounding*largest(r.Adjusted)
	d.Residual, d.RecentResidual = stableF(changes, p, noise), stableF(changes[max(0, len(changes)-3*p):], p, noise)

	irregular := x.remove(x.remove(x.Values[:n], x.seasonal), x.trend)
	d.ModifiedIrregular = slices.Clone(irregular)
	for t, w := range r.Weights {
		if w == 0 {
			d.ModifiedIrregular[t] = x.neutral
		}
	}
	d.ModifiedAdjusted = x.combine(d.ModifiedIrregular, x.trend)
	x.quality(&d, irregular)
	return d
}

// strains are Lothian and Morry's T₁ and T₂, which pass 1 when the seasonality is too weak, or moves too much, to be identified.
func (d *Diagnostics) strains() (weak, moving float64) {
	const most = 9
	if d.Stable.Statistic == 0 {
		return most, most
	}
	return min(7/d.Stable.Statistic, most), min(3*d.Moving.Statistic/d.Stable.Statistic, most)
}

func (d *Diagnostics) verdict() Verdict {
	weak, moving := d.strains()
	switch {
	case d.Stable.P >= 0.001, d.Moving.P <= 0.05 && (weak+moving)/2 >= 1:
		return Absent
	case weak >= 1 || moving >= 1 || d.KruskalWallis.P > 0.001:
		return ProbablyAbsent
	}
	return Present
}
