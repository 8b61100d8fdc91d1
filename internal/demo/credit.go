package demo

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"

	"github.com/vindima/vindima/data"
	"github.com/vindima/vindima/internal/workspace"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/vintages"
)

const smallGrid = `# The demo cuts the grid to these 135 models. "vindima init credit" gives them all.
[models.pca]
kind = "favar"
panel = "indicators"
lags = 1
exclude = [{ factors = 3, select = 0.1 }]

[models.pca.grid]
variables = [["lending", "selic"], ["arrears", "selic"], ["earmarked", "selic"], ["free", "selic"], ["rate", "selic"]]
select = [1, 0.1]
factors = [2, 3]

[models.cb_pca]
like = "pca"
combinations_of = 4
exclude = [{ components = [[1, 2], [1, 2, 3]] }]

[models.cfv_lag_k]
like = "pca"
method = "canonical"
candidates = "k"

[models.cfv_lag_10]
like = "cfv_lag_k"
candidates = 10

[models.cfv_lead_10]
like = "cfv_lag_10"
align = "leads"

[models.cavar]
like = "pca"
method = "cavar"
select = 0.1
factors = 2

[models.mcmc]
like = "pca"
method = "gibbs"
select = 1
factors = 2
# The demo cuts 30000 draws to these, to be quick. They are too few to rely on.
draws = 250
burn = 50
`

var credit = part{
	study: "credit", prefix: "simulated_credit_", releases: creditMarket, catalogue: creditCatalogue(),
	cell: "--target free --horizon 3 --model best_ar_so_far --origin 2022-06-30",
	edits: []string{
		creditText("# The 38,910", "title"), "",
		`start = "2011-03"` + "\n", "",
		creditText("# Four samples", "[variables]"), "every = \"quarter\"\nfrom = 2021-07-01\nto = 2023-12-31\n\n",
		creditText("reserves =", "selic ="), "",
		creditText("[models.pca]", "\x00"), smallGrid,
	},
}

// creditText returns the ready-made study from one text up to another, or to its end.
func creditText(from, to string) string {
	text, _ := data.Files.ReadFile("studies/credit.toml") // which is embedded
	_, rest, _ := strings.Cut(string(text), from)
	rest, _, _ = strings.Cut(rest, to)
	return from + rest
}

// A creditSeries grows with last month's factors, about a trend and a season. All are in logs.
type creditSeries struct {
	name, title                 string
	start, trend, season, scale float64
	loadings                    [3]float64
}

var observed = []creditSeries{
	{"BM12_CRLCA12", "new free-market credit", 100_000, 0.006, 0.06, 0.012, [3]float64{0.6, 0, 0.6}},
	{"BM12_CRLIN12", "free-market credit in default, %", 5, 0, 0.02, 0.008, [3]float64{-0.6, 0.3, -0.5}},
	{"earmarked_balance", "earmarked credit outstanding", 300_000, 0.008, 0, 0.003, [3]float64{0.3, 0.6, 0.3}},
	{"free_balance", "free-market credit outstanding", 600_000, 0.007, 0, 0.003, [3]float64{0.6, 0, 0.5}},
	{"BM12_CRLTJ12", "mean rate on free-market credit, % a year", 35, 0, 0, 0.007, [3]float64{0, 0.6, -0.5}},
	{"selic_annual", "policy rate, % a year", 11, 0, 0, 0.01, [3]float64{0.2, 0.5, 0}},
}

const creditIndicators = 40

func creditIndicator(i int) string { return fmt.Sprintf("indicator_%02d", i+1) }

func creditCatalogue() (all workspace.Catalogue) {
	rule := vintages.Rule{Delay: 25, HasDelay: true, NeverRevised: true}
	for _, s := range observed {
		all = append(all, workspace.Entry{Name: s.name, Title: s.title, Rule: rule})
	}
	for i := range creditIndicators {
		all = append(all, workspace.Entry{Name: creditIndicator(i), Title: "an indicator", Rule: rule, Transform: "dlog(x)", Panels: "indicators"})
	}
	return all
}

// creditMarket simulates three factors. The third moves credit much and the panel little, which is the case for canonical correlation.
func creditMarket() (releases []series.Release) {
	const from, months = 2010, 12 * (lastYear - 2010 + 1)
	random, factors := rand.New(rand.NewPCG(2014, 369)), make([][3]float64, months+1)
	for t := range months {
		for j, last := range factors[t] {
			factors[t+1][j] = 0.8*last + 0.6*random.NormFloat64()
		}
	}
	add := func(s creditSeries, lead int) {
		values, level := make([]float64, months), math.Log(s.start)
		for t := range values {
			move := 0.6 * random.NormFloat64()
			for j, loading := range s.loadings {
				move += loading * factors[t+lead][j]
			}
			level += s.trend + s.scale*move
			values[t] = math.Exp(level + s.season*math.Cos(math.Pi*float64(t+1)/6))
		}
		releases = append(releases, series.Release{Name: s.name, Vintage: series.NewDate(lastYear+1, 1, 25), Series: rounded(series.Monthly.Period(12*from), values)})
	}
	for _, s := range observed {
		add(s, 0)
	}
	for i := range creditIndicators {
		add(creditSeries{name: creditIndicator(i), start: 100, scale: 0.01, loadings: [3]float64{random.NormFloat64(), random.NormFloat64(), 0.4 * random.NormFloat64()}}, 1)
	}
	return releases
}
