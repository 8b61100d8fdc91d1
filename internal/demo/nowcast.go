package demo

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/vindima/vindima/internal/workspace"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/vintages"
)

var nowcast = part{
	study: "nowcast", prefix: "simulated_nowcast_", releases: nowcastEconomy, catalogue: indicatorCatalogue(),
	cell:  "--target gdp_year --horizon 1 --model dfm --origin 2024-06-21",
	edits: []string{"from = 2014-11-07\n", "from = 2024-06-07\nto = 2025-09-05\n", "[subsamples]\n" + `without_2020 = { except = ["2020", "2021"] }   # 2021 is measured against 2020` + "\n\n", ""},
}

// The nowcast's economy begins in this year, and has true vintages from the other.
const nowcastFirstYear, nowcastVintageYear = 2010, 2024

// An indicator is a monthly index whose growth on a year before moves with activity and with costs.
type indicator struct {
	name, title            string
	delay                  int
	activity, costs, noise float64
	// The series lacks that many months at its start and at its end.
	late, ended int
}

var indicators = []indicator{
	{name: "confidence", title: "business confidence", activity: 3, costs: -1, noise: 1.2},
	{name: "dollar", title: "the dollar", activity: -1, costs: 4, noise: 1.5},
	{name: "prices", title: "consumer prices", delay: 10, costs: 0.6, noise: 0.2},
	{name: "commodities", title: "commodity prices", delay: 7, activity: 1, costs: 3, noise: 1.5},
	{name: "vehicles", title: "output of vehicles", delay: 7, activity: 6, noise: 3},
	{name: "freight", title: "road freight", delay: 14, activity: 2, noise: 0.8},
	{name: "cardboard", title: "shipments of cardboard", delay: 21, activity: 2, noise: 1},
	{name: "jobs", title: "formal jobs", delay: 28, activity: 0.5, noise: 0.2},
	{name: "industry", title: "industrial output", delay: 35, activity: 2, costs: -0.3, noise: 0.5},
	{name: "electricity", title: "electricity use", delay: 35, activity: 1, noise: 0.7},
	{name: "retail", title: "retail volume", delay: 45, activity: 1.5, costs: -0.6, noise: 0.6},
	{name: "services", title: "services volume", delay: 45, activity: 1.2, noise: 0.4},
	{name: "cards", title: "card payments, a young series", delay: 14, activity: 1.5, noise: 0.6, late: 120},
	{name: "cheques", title: "cheques cleared, a series that ends", delay: 21, activity: 1, noise: 1, ended: 15},
}

func indicatorCatalogue() (catalogue workspace.Catalogue) {
	for _, i := range indicators {
		catalogue = append(catalogue, workspace.Entry{
			Name: i.name, Title: i.title, Rule: vintages.Rule{Delay: i.delay, HasDelay: true, NeverRevised: true}, Transform: "diff(yoy(x))", Panels: "nowcast",
		})
	}
	return catalogue
}

// nowcastEconomy returns the indicators, GDP and a survey of forecasters, all driven by two monthly factors. The seed is fixed.
func nowcastEconomy() (releases []series.Release) {
	const months = 12 * (lastYear - nowcastFirstYear + 1)
	random := rand.New(rand.NewPCG(nowcastFirstYear, lastYear))
	cycle := func(persistence, sd float64) []float64 {
		x := make([]float64, months)
		for t := 2; t < months; t++ {
			x[t] = (persistence+0.4)*x[t-1] - 0.4*persistence*x[t-2] + sd*random.NormFloat64()
		}
		return x
	}
	activity, costs := cycle(0.88, 0.45), cycle(0.85, 0.4)
	level := func(i indicator) []float64 {
		x, own := make([]float64, months), cycle(0.7, i.noise)
		for t := range x {
			if x[t] = 100 * (1 + 0.03*math.Sin(2*math.Pi*float64(t-4)/12)); t >= 12 {
				x[t] = x[t-12] * math.Exp((2+i.activity*activity[t]+i.costs*costs[t]+own[t])/100)
			}
		}
		return x
	}
	first := series.Monthly.Period(12 * nowcastFirstYear)
	for _, i := range indicators {
		values := rounded(first.Add(i.late), level(i)[i.late:months-i.ended])
		releases = append(releases, series.Release{Name: i.name, Vintage: series.NewDate(lastYear+1, 2, 16), Series: values})
	}
	var gdp []float64
	for quarter := range slices.Chunk(level(indicator{activity: 1, costs: -0.2, noise: 0.15}), 3) {
		gdp = append(gdp, (quarter[0]+quarter[1]+quarter[2])/3)
	}
	return slices.Concat(releases, nowcastGDP(gdp, random), survey(gdp, random))
}

// nowcastGDP releases each quarter with an error that the next releases wear away.
func nowcastGDP(truth []float64, random *rand.Rand) (releases []series.Release) {
	first, errors := series.Quarterly.Period(4*nowcastFirstYear), make([]float64, len(truth))
	for last := range truth {
		errors[last] = 0.002 * random.NormFloat64()
		levels := slices.Clone(truth[:last+1])
		for age := range min(3, len(levels)) {
			levels[last-age] *= 1 + errors[last-age]*float64(3-age)/3
		}
		if day := first.Add(last).LastDay() + 62; day >= series.NewDate(nowcastVintageYear, 1, 1) {
			releases = append(releases, series.Release{Name: "gdp_nsa", Vintage: day, Series: rounded(first, levels)})
		}
	}
	return releases
}

// survey gives each Monday's expectations of growth on a year before, whose error shrinks as the release nears.
func survey(truth []float64, random *rand.Rand) (releases []series.Release) {
	first, errors := series.Quarterly.Period(4*nowcastFirstYear), make([]float64, len(truth))
	for q := range errors {
		errors[q] = random.NormFloat64()
	}
	for day := series.NewDate(nowcastVintageYear, 1, 1); day < series.NewDate(lastYear+1, 1, 1); day += 7 {
		next := series.Quarterly.PeriodOf(day-61).Index() - first.Index()
		var expected []float64
		for q := next; q < min(next+4, len(truth)); q++ {
			errors[q] = 0.98*errors[q] + 0.2*random.NormFloat64()
			weeks := float64(first.Add(q).LastDay()+62-day) / 7
			expected = append(expected, 100*(truth[q]/truth[q-4]-1)+(0.4+0.04*weeks)*errors[q])
		}
		releases = append(releases, series.Release{Name: "focus_gdp_yoy", Vintage: day, Series: rounded(first.Add(next), expected)})
	}
	return releases
}
