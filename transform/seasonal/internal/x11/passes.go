package x11

import (
	"fmt"
	"slices"
)

// A pass is one of the method's three rounds. B and C weigh the irregulars, so that
// the next round sees the series without its extremes; D gives the final components.
type pass int

const (
	passB pass = iota
	passC
	passD
)

// passes holds the latest estimates, over observations and forecasts.
type passes struct {
	Input
	arithmetic
	observed int

	firstSI             []float64 // B3, which starts half a year in
	si, seasonal, trend []float64
	weights, extremes   []float64

	filter Filter
	ratios []float64
	// picked says that a 3x5 was asked for or chosen, rather than left when no ratio chose a filter.
	picked bool

	terms int
	// endRatio is the I/C ratio that the trend's end weights assume, and icRatio the one measured.
	endRatio, icRatio float64
	mended            bool // a trend was not positive
}

func newPasses(in Input) *passes {
	return &passes{
		Input: in, arithmetic: newArithmetic(in), observed: len(in.Values) - in.Forecasts,
		endRatio: assumedRatio(in.Henderson, in.Period), picked: in.Filter == S3x5,
	}
}

func (x *passes) run() {
	z := x.Values
	for _, p := range []pass{passB, passC} {
		x.decompose(z, p)
		irregular := x.remove(x.remove(x.Values, x.seasonal), x.trend)
		x.weights = x.weigh(irregular, x.Start)
		x.extremes = x.extremePart(irregular, x.weights)
		z = x.remove(x.Values, x.extremes)
	}
	x.decompose(z, passD)
	x.trend = x.estimateTrend(x.remove(z, x.seasonal), passD)
}

// decompose estimates the seasonal twice: around a yearly average, then around a Henderson trend.
func (x *passes) decompose(z []float64, p pass) {
	first, second := x.Filter, x.Filter
	if x.Filter == Auto {
		first, second = S3x3, S3x5
	}
	n, half := len(z), x.Period/2
	si := x.remove(z[half:n-half], yearlyAverage(z, x.Period))
	if p == passB {
		x.firstSI, si = si, x.replaceExtremes(si, x.Start+half, first)
	}
	s := x.smooth(si, first)
	s = slices.Concat(s[half:x.Period], s, s[len(s)-x.Period:len(s)-half])

	x.trend = x.estimateTrend(x.remove(z, s), p)
	x.si = x.remove(z, x.trend)
	switch {
	case p == passB:
		x.si = x.replaceExtremes(x.si, x.Start, second)
	case p == passD && x.Filter == Auto:
		second = x.chooseFilter()
	}
	x.seasonal, x.filter = x.smooth(x.si, second), second
	if n < fewestYears*x.Period || second == S3x15 && x.Start+n <= (fewestFor3x15-1)*x.Period {
		x.filter = Stable
	}
}

func (x *passes) notes() []string {
	var notes []string
	switch years := len(x.Values) / x.Period; {
	case x.Filter == S3x15 && years < fewestFor3x15:
		notes = append(notes, fmt.Sprintf("the seasonal is held stable in each month or quarter that lacks the %d years of a 3x15", fewestFor3x15))
	case x.Filter != Stable && years < fewestYears:
		notes = append(notes, fmt.Sprintf("the seasonal is held stable: a moving one needs %d years, forecasts included", fewestYears))
	}
	if x.mended {
		notes = append(notes, "a trend came out zero or negative, and was replaced there by its neighbours; look for outliers, or adjust additively")
	}
	return notes
}
