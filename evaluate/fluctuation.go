package evaluate

import (
	"math"
	"math/rand/v2"
	"slices"
	"sort"
	"sync"

	"gonum.org/v1/gonum/floats"
)

// A Fluctuation is the test of Giacomini and Rossi (2010) that two models were equally accurate at all times.
type Fluctuation struct {
	// Path is the standardised gain over each window of errors, the first ending at error Window.
	// It is positive where the model beat the benchmark, and nil if there is no test.
	Path     []float64
	Window   int
	Critical float64 // the two-sided 5% bound for the whole path
}

// fluctuation takes windows that are the given share of the loss gains, which are of order 1.
func fluctuation(gains []float64, share float64, h, lags int) (Fluctuation, Finding) {
	n := len(gains)
	if n < fewest(h) {
		return Fluctuation{}, finding(tooFew(h), math.NaN(), 0)
	}
	if _, _, varies := centred(gains); !varies {
		return Fluctuation{}, finding(untested(steadyLosses), math.NaN(), 0)
	}
	f := Fluctuation{Window: max(2, int(math.Round(share*float64(n))))}
	f.Path = rolling(gains, f.Window, lags)
	null := nullOf(shape{n, f.Window, lags, h})
	f.Critical = null[len(null)*95/100]
	statistic := largest(f.Path)
	beyond := len(null) - sort.SearchFloat64s(null, statistic)
	return f, finding(Test{Statistic: statistic, P: float64(beyond+1) / float64(len(null)+1)}, math.NaN(), lags)
}

// rolling returns each window's sum over its standard error, which comes from the whole sample.
func rolling(gains []float64, window, lags int) []float64 {
	d, _, _ := centred(gains)
	se := math.Sqrt(float64(window) * bartlett(d, d, lags) / float64(len(d)))
	sums := floats.CumSum(make([]float64, len(gains)+1), append([]float64{0}, gains...))
	path := floats.SubTo(make([]float64, len(sums)-window), sums[window:], sums[:len(sums)-window])
	floats.Scale(1/se, path)
	return path
}

// A shape is what the statistic's distribution depends on.
type shape struct{ n, window, lags, h int }

var nulls sync.Map // of shape to a function that returns its sorted statistics

// nullOf simulates the statistic for normal gains that overlap by h. The paper's table is the limit of
// this; at forty errors it takes no account of the error in the variance, and rejects too often.
func nullOf(s shape) []float64 {
	const longest, samples = 200, 3999
	if s.n > longest { // the distribution has settled, but for the ratios
		shrink := func(k int) int { return int(math.Round(float64(k) * longest / float64(s.n))) }
		s = shape{longest, max(2, shrink(s.window)), max(1, shrink(s.lags+1)) - 1, max(1, shrink(s.h))}
	}
	null, _ := nulls.LoadOrStore(s, sync.OnceValue(func() []float64 {
		random := rand.New(rand.NewPCG(2010, 25))
		statistics, walk, gains := make([]float64, samples), make([]float64, s.n+s.h), make([]float64, s.n)
		for i := range statistics {
			for t := 1; t < len(walk); t++ {
				walk[t] = walk[t-1] + random.NormFloat64()
			}
			statistics[i] = largest(rolling(floats.SubTo(gains, walk[s.h:], walk[:s.n]), s.window, s.lags))
		}
		slices.Sort(statistics)
		return statistics
	}))
	return null.(func() []float64)()
}
