package demo

import (
	"math"
	"math/rand/v2"
	"time"

	"github.com/vindima/vindima/series"
)

// The simulated economy's span, and the first quarter that has a vintage.
const (
	firstYear        = 1996
	firstVintageYear = 2005
	lastYear         = 2025
	quarters         = 4 * (lastYear - firstYear + 1)
)

var macro = part{
	study: "gdp-inflation-selic", prefix: "simulated_", releases: economy,
	cell: "--target gdp --horizon 1 --model var --origin 2016-06-01",
	edits: []string{
		"draws = 50000\nburn = 5000\n",
		"# The demo cuts 50000 draws and a burn of 5000 to these, to be quick. They are too few to rely on.\ndraws = 150\nburn = 50\nthin = 2\n",
	},
}

// economy returns every release of the simulated economy. The seed is fixed.
func economy() []series.Release {
	random := rand.New(rand.NewPCG(1996, 2025))
	growth, inflation, rate := truth(random)
	months := series.Monthly.Period(12 * firstYear)
	published := series.NewDate(lastYear+1, 1, 10)
	return append(gdpVintages(growth, random),
		series.Release{Name: "ipca", Vintage: published, Series: rounded(months, inflation)},
		series.Release{Name: "selic_annual", Vintage: published, Series: rounded(months, rate)})
}

// truth simulates quarterly growth, which tight money slows; monthly inflation,
// which growth feeds; and a policy rate that leans slowly against inflation.
func truth(random *rand.Rand) (growth, inflation, rate []float64) {
	const usualGrowth, usualInflation, usualRate = 0.6, 0.5, 12.0
	g, pi, i, move := usualGrowth, usualInflation, usualRate, 0.0
	for range quarters {
		g = usualGrowth + 0.35*(g-usualGrowth) - 0.12*(i-usualRate) + 0.8*random.NormFloat64()
		growth = append(growth, g)
		for range 3 {
			pi = usualInflation + 0.6*(pi-usualInflation) + 0.04*(g-usualGrowth) + 0.25*random.NormFloat64()
			move = 0.6*move + 0.25*(pi-usualInflation) - 0.02*(i-usualRate) + 0.15*random.NormFloat64()
			i = max(2, i+move)
			inflation, rate = append(inflation, pi), append(rate, i)
		}
	}
	return growth, inflation, rate
}

// gdpVintages publishes growth as IBGE does. A quarter first comes out about two
// months after its end, with an error. Each third-quarter release takes in the
// annual accounts, which remove most of the error from the two years before. And
// every release adjusts the whole history afresh, which moves recent quarters most.
func gdpVintages(growth []float64, random *rand.Rand) []series.Release {
	first := series.Quarterly.Period(4 * firstYear)
	var releases []series.Release
	var errs, seasonal []float64
	for last := range growth {
		errs, seasonal = append(errs, 0.3*random.NormFloat64()-0.05), append(seasonal, 0)
		if last%4 == 2 {
			for t := max(0, last-10); t < last; t++ {
				errs[t] *= 0.4
			}
		}
		levels, level := make([]float64, last+1), 100.0
		for t := range levels {
			level *= 1 + (growth[t]+errs[t])/100
			seasonal[t] += (0.004 + 0.1*math.Pow(0.85, float64(last-t))) * random.NormFloat64()
			levels[t] = level * (1 + seasonal[t]/100)
		}
		day := first.Add(last).LastDay() + 60 + series.Date(random.IntN(3))
		for !day.IsBusinessDay() || day.Weekday() == time.Monday {
			day++
		}
		if last >= 4*(firstVintageYear-firstYear)-1 {
			releases = append(releases, series.Release{Name: "gdp_sa", Vintage: day, Series: rounded(first, levels)})
		}
	}
	return releases
}
