package demo

import (
	"math"
	"math/rand/v2"

	"github.com/vindima/vindima/series"
)

var retail = part{
	study: "retail-rs", prefix: "simulated_rs_", releases: retailEconomy,
	cell: "--target retail --horizon 1 --model search --origin 2016-05-31",
	edits: []string{
		"from = 2016-01-01", "from = 2016-05-01\nto = 2017-12-31",
		"candidates = 5 ", "candidates = 4 ",
		"[1, 2, 4]", "[1, 2]   ",
		"starts = 6\n", "",
		"base = 2007\n", "base = 2007\nstarts = 2                # the demo's, to be quick; the default is 16\n",
	},
}

// retailEconomy returns one vintage of a state's retail sales and of candidates for its index, with seasons.
// Their levels share a trend whose growth is persistent, but for pulp and paper, which goes its own way. The seed is fixed.
func retailEconomy() (releases []series.Release) {
	const months = 16 * 12
	random := rand.New(rand.NewPCG(2002, 2018))
	trend, growth := make([]float64, months), 0.0
	for t := 1; t < months; t++ {
		growth = 0.5*growth + 1.2*random.NormFloat64()
		trend[t] = trend[t-1] + 0.25 + growth
	}
	for _, s := range []struct {
		name                            string
		loading, noise, memory, seasons float64
	}{
		{"retail_volume", 1, 0.6, 0.8, 6},
		{"wage_mass", 0.6, 0.5, 0.85, 2},
		{"consumer_confidence", 1.8, 1.5, 0.85, 0},
		{"fgv_consumer_present", 1.6, 1.2, 0.8, 0},
		{"electricity_commercial_south", 0.8, 1.5, 0.7, 5},
		{"corrugated_board", 1.2, 1.3, 0.8, 3},
		{"pulp_paper_rs", 0, 2, 1, 2},
	} {
		values, own, phase := make([]float64, months), 0.0, random.Float64()
		for t := range values {
			own = s.memory*own + s.noise*random.NormFloat64()
			season := s.seasons * math.Cos(2*math.Pi*(float64(t)/12+phase))
			values[t] = 100 * math.Exp((s.loading*trend[t]+own+season)/100)
		}
		releases = append(releases, series.Release{Name: s.name, Vintage: series.NewDate(2018, 3, 1), Series: rounded(series.Monthly.Period(12*2002), values)})
	}
	return releases
}
