package backtest

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/internal/models"
	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/transform/expr"
)

// carried takes a forecast of a variable over to a target at horizons 1 and 2, from x = 100, 200.
func carried(variable, target string, f estimate.Forecast) ([]float64, []series.Density) {
	env := expr.NewEnv(func(string) (series.Series, error) { return testkit.Series("2020", 100, 200), nil })
	a := aim{route: expr.NewRoute([]*expr.Expr{testkit.Must(expr.Parse(variable))}, testkit.Must(expr.Parse(target)))}
	a.projection = testkit.Must(a.route.Project(env, 1, []series.Period{testkit.Period("2022"), testkit.Period("2023")}))
	f.Steps = []int{2}
	points, densities, err := a.carry(f, []int{1, 2}, models.Key{})
	return testkit.Must(points, err), densities
}

var correlated = estimate.Forecast{Mean: []float64{1, 2}, Shocks: [][]float64{{6, 2}, {0, 6}}} // the sum has SD 10

func TestLinearRouteGivesTheExactNormal(t *testing.T) {
	_, densities := carried("diff(x)", "x", correlated)
	for h, want := range []series.Normal{{Mean: 201, SD: 6}, {Mean: 203, SD: 10}} {
		if densities[h] != want {
			t.Errorf("horizon %d: got %v, want %v", h+1, densities[h], want)
		}
	}
}

// Normal log differences give a log-normal level. The tolerances are well inside
// the error of 2,000 plain draws, which is 1.6% of the SD and 0.005 of the CDF at 5%.
func TestCurvedRouteGivesItsDensityByDraws(t *testing.T) {
	points, densities := carried("dlog(x)", "x", correlated)
	want := distuv.LogNormal{Mu: math.Log(200) + 0.03, Sigma: 0.1}
	testkit.Near(t, "point", points[1], want.Median(), 1e-14)
	testkit.Near(t, "SD", densities[1].StdDev(), want.StdDev(), 0.003)
	for _, p := range []float64{0.05, 0.5, 0.95} {
		y := want.Quantile(p)
		testkit.Near(t, "CDF", densities[1].CDF(y), p, 0.002)
		testkit.Near(t, "log density", densities[1].LogPDF(y), want.LogProb(y), 0.003)
	}
}

func TestASamplersDrawsGoOneByOne(t *testing.T) {
	points, densities := carried("pct(x)", "x", estimate.Forecast{Mean: []float64{0, 25}, Draws: [][]float64{{50, 100}, {-50, -50}}})
	if points[1] != 250 || densities[1].StdDev() != 275 || densities[1].CDF(50) != 0.5 { // 600 and 50
		t.Errorf("points %v, density %v", points, densities[1])
	}
}

// Two independent steps, whose SD is 1 on nine draws in ten and 4 on the rest.
func TestASamplersConditionalNormalsHoldInTheTail(t *testing.T) {
	random, f := rand.New(rand.NewPCG(1, 2)), estimate.Forecast{Mean: []float64{0, 0}}
	for j := range 3000 {
		sd := 1.0
		if j%10 == 0 {
			sd = 4
		}
		f.Draws = append(f.Draws, []float64{sd * random.NormFloat64(), sd * random.NormFloat64()})
		f.StepCentres, f.StepSpreads = append(f.StepCentres, []float64{0, 0}), append(f.StepSpreads, []float64{sd, sd})
	}
	var back estimate.Forecast
	f.Steps = []int{2}
	testkit.Must(0, back.UnmarshalBinary(testkit.Must(f.MarshalBinary())))
	_, densities := carried("diff(x)", "x", back)
	for h, tolerance := range []float64{1e-6, 0.03} {
		scale := math.Sqrt(float64(h + 1))
		for _, y := range []float64{0, 3, 20} {
			want := 0.9*distuv.Normal{Sigma: scale}.Prob(y) + 0.1*distuv.Normal{Sigma: 4 * scale}.Prob(y)
			testkit.Near(t, "log density", densities[h].LogPDF(200+y), math.Log(want), tolerance)
		}
	}
	_, densities = carried("diff(x)", "exp(x - 200)", back)
	if _, mixed := densities[0].(series.Mixture); mixed {
		t.Error("a curved target was taken for linear")
	}
}

func TestUndefinedDrawsLeaveThePointAndNoDensity(t *testing.T) {
	points, densities := carried("x", "log(x)", estimate.Forecast{Mean: []float64{1, 1}, Shocks: correlated.Shocks})
	if points[0] != 0 || densities[0] != nil {
		t.Errorf("points %v, density %v", points, densities[0])
	}
	if _, densities = carried("x", "x / 2", estimate.Forecast{Mean: []float64{1, 1e308}, Shocks: [][]float64{{0, 1e308}}}); densities[1] != nil {
		t.Errorf("an overflowing draw gave %v", densities[1])
	}
}
