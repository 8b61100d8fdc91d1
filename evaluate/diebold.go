package evaluate

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// A Test is a statistic and its p-value. Note says why they are unknown, or what departed from the usual method.
type Test struct {
	Statistic, P float64
	Note         string
}

func untested(reason string) Test { return Test{math.NaN(), math.NaN(), reason} }

// DieboldMariano tests, two-sided, that two runs of errors have the same mean
// square; a positive statistic favours the second. Errors fewer than h apart may
// be correlated. It has the small-sample factor and Student's t of Harvey,
// Leybourne and Newbold (1997).
func DieboldMariano(first, second []float64, h int) Test {
	if needed := max(8, 2*h); len(first) < needed {
		return untested(fmt.Sprintf("dm_p needs %d errors", needed))
	}
	// Losses are relative to the largest error, so that no result depends on the units.
	scale := max(floats.Norm(first, math.Inf(1)), floats.Norm(second, math.Inf(1)))
	d := make([]float64, len(first))
	for t := range d {
		a, b := first[t]/scale, second[t]/scale
		d[t] = (a - b) * (a + b)
	}
	n, mean := float64(len(d)), stat.Mean(d, nil)
	floats.AddConst(-mean, d)
	if !(floats.Norm(d, math.Inf(1)) > 1e-12) {
		return untested("dm_p needs losses whose difference varies")
	}
	plain := floats.Dot(d, d) / n
	bartlett := plain
	for lag := 1; lag < h; lag++ {
		twice := 2 * floats.Dot(d[lag:], d[:len(d)-lag]) / n
		plain, bartlett = plain+twice, bartlett+twice*(1-float64(lag)/float64(h))
	}
	var test Test
	variance := plain
	if plain <= 0 {
		variance, test.Note = bartlett, "dm_p uses Bartlett weights"
	}
	steps := float64(h)
	test.Statistic = mean / math.Sqrt(variance/n) * math.Sqrt((n+1-2*steps+steps*(steps-1)/n)/n)
	test.P = 2 * distuv.StudentsT{Sigma: 1, Nu: n - 1}.CDF(-math.Abs(test.Statistic))
	return test
}
