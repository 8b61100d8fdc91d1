package x11

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/vindima/vindima/internal/testkit"
)

// simulated is a trend, a cycle, a seasonal and uniform noise with a few extremes, from a generator that any language can repeat.
func simulated(n, period int, noise float64) []float64 {
	y, state := make([]float64, n), int64(1)
	for i := range y {
		state = state * 48271 % math.MaxInt32
		t, e := float64(i), noise*(float64(state)/math.MaxInt32-0.5)
		if i%29 == 11 {
			e *= 4
		}
		y[i] = (100 + 0.3*t + 4*math.Sin(t/9)) * (1 + 0.1*math.Sin(2*math.Pi*t/float64(period)+1) + e)
	}
	return y
}

// The figures are from X-13ARIMA-SEATS 1.1 build 60 on the simulated series, with the spec
// series{start=1990.(start+1) period= data=} x11{seasonalma= trendma= save=(d10 d12)}.
func TestShortSeriesAndRareFiltersMatchX13(t *testing.T) {
	for _, c := range []struct {
		period, n, start int
		noise            float64
		filter           Filter
		terms            int
		ends             [3]float64 // the first and last of d10, and the last of d12
		q, residualF     float64
	}{
		{12, 36, 0, 0.02, Auto, 0, [...]float64{1.08336760162, 1.04809087322, 108.026178648}, 0.10, 0.22712},
		{12, 55, 7, 0.02, Auto, 0, [...]float64{1.08337383631, 0.919232190291, 114.836417254}, 0.16, 0.19782},
		{12, 66, 3, 0.02, Auto, 0, [...]float64{1.08402075323, 0.952525120523, 121.853181614}, 0.12, 0.10683},
		{4, 13, 2, 0.02, Auto, 0, [...]float64{1.08560170012, 1.08560170012, 107.663550158}, 0.17, 0.31170},
		{12, 150, 4, 0.2, Auto, 0, [...]float64{1.07626084754, 0.976945055201, 143.887543065}, 1.50, 0.05303},
		{4, 70, 1, 0.4, Auto, 0, [...]float64{1.08794430193, 0.971891368941, 67.0694490981}, 1.64, 0.35166},
		{12, 100, 0, 0.05, S3x9, 23, [...]float64{1.08240047505, 1.05154360478, 124.503959947}, 0.40, 0.21323},
		{4, 50, 3, 0.05, S3x9, 7, [...]float64{1.08404417365, 1.05684017893, 112.602809321}, 0.56, 0.25323},
		{12, 80, 9, 0.05, S3x1, 9, [...]float64{1.08890638905, 0.892208007157, 125.183660616}, 0.29, 0.48231},
		{4, 90, 2, 0.05, S3x15, 0, [...]float64{1.08419705081, 1.05617017606, 122.395488188}, 0.55, 0.19925},
		{12, 237, 4, 0.05, S3x15, 0, [...]float64{1.08346982718, 0.917581108367, 174.682107899}, 0.52, 0.16544},
		{12, 90, 0, 0.05, Stable, 17, [...]float64{1.08568300235, 0.94918495607, 124.414643296}, 0.39, 0.21822},
	} {
		t.Run(fmt.Sprint(c.period, c.n, c.filter), func(t *testing.T) {
			r := testkit.Must(Adjust(Input{
				Values: simulated(c.n, c.period, c.noise), Period: c.period, Start: c.start, Multiplicative: true, Filter: c.filter, Henderson: c.terms,
			}))
			for i, got := range []float64{r.Seasonal[0], r.Seasonal[c.n-1], r.Trend[c.n-1]} {
				testkit.Near(t, fmt.Sprint("end ", i), got, c.ends[i], 1e-9)
			}
			d := r.Diagnose()
			printsAs(t, "Q", d.Q, c.q, 2)
			printsAs(t, "residual F", d.Residual.Statistic, c.residualF, 5)
			if short := c.n < 5*c.period; (len(r.Notes) > 0) != (short || c.filter == S3x15 && c.n < 20*c.period) || short && r.Filter != Stable {
				t.Errorf("filter %s with notes %q", r.Filter, r.Notes)
			}
		})
	}
}

func TestHendersonKeepsACubicAndItsEndsALevel(t *testing.T) {
	for terms := 3; terms <= mostTerms; terms += 2 {
		average := henderson(terms, assumedRatio(terms, 12))
		cubic := make([]float64, terms)
		for i := range cubic {
			cubic[i] = math.Pow(float64(i+3), 3)
		}
		testkit.Near(t, "cubic", average.at(cubic, terms/2), cubic[terms/2], 1e-12)
		for _, weights := range average.ends {
			testkit.Near(t, "sum of end weights", floats.Sum(weights), 1, 1e-12)
		}
	}
}

func TestSeasonalFiltersKeepALevelAndMirror(t *testing.T) {
	for filter, average := range seasonalAverages {
		for n := 5; n < 25; n++ {
			x := simulated(n, 4, 1)
			reversed := slices.Clone(x)
			slices.Reverse(reversed)
			for i := range n {
				testkit.Near(t, string(filter)+" of a level", average.at(slices.Repeat([]float64{7}, n), i), 7, 1e-14)
				testkit.Near(t, string(filter)+" backwards", average.at(reversed, n-1-i), average.at(x, i), 1e-14)
			}
		}
	}
}
