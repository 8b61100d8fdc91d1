package autoreg

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/estimate/internal/balanced"
	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/series"
)

func problem(steps int, columns ...[]float64) estimate.Problem {
	var p estimate.Problem
	for _, column := range columns {
		p.Variables, p.Steps = append(p.Variables, testkit.Series("1953Q1", column...)), append(p.Steps, steps)
	}
	return p
}

func parameter(r estimate.Result, name string) estimate.Parameter {
	return r.Parameters[slices.IndexFunc(r.Parameters, func(p estimate.Parameter) bool { return p.Name == name })]
}

// The tolerance is the reference's own.
func TestVARMatchesRsVars(t *testing.T) {
	rows := testkit.ReadCSV(testkit.Shared(t, "reference/stats/us_macro.csv"))
	reference := testkit.ReadJSON[struct {
		VAR struct {
			Vars struct {
				Coef, SE, Sigma, Forecast [][]float64
				ForecastSE                [][]float64 `json:"forecast_se"`
				LogLik                    float64
			}
		}
		Selection struct {
			Vars struct {
				Selected map[Criterion]int
				AIC      []float64
			}
		} `json:"var_lag_selection"`
	}](testkit.Shared(t, "reference/stats/results.json"))
	p, want := problem(12, testkit.Column(rows, "inf"), testkit.Column(rows, "une"), testkit.Column(rows, "tbi")), reference.VAR.Vars
	got := testkit.Must(VAR{Options{Lags: Lags{Order: 4}}}.Fit(t.Context(), p))
	testkit.Near(t, "loglik", got.LogLik, want.LogLik, 1e-8)
	testkit.Near(t, "covariance", parameter(got, "{2}: covariance with {1}").Value, want.Sigma[2][1], 1e-8)
	for i := range 3 {
		for j := range want.Coef[i] {
			name := fmt.Sprintf("{%d}: %s", i, term(j, []int{0, 1, 2}))
			testkit.Near(t, name, parameter(got, name).Value, want.Coef[i][j], 1e-8)
			testkit.Near(t, name+" s.e.", parameter(got, name).StdError, want.SE[i][j], 1e-8)
		}
		for h := range 12 {
			testkit.Near(t, "forecast", got.Forecast.Mean[12*i+h], want.Forecast[h][i], 1e-8)
			testkit.Near(t, "forecast s.e.", got.Forecast.Density(12*i+h).StdDev(), want.ForecastSE[h][i], 1e-8)
		}
	}
	for i, logDet := range logDets(testkit.Must(balanced.Cut(p, 0, 0, 1, 2)), 8)[1:] {
		testkit.Near(t, "AIC", logDet+2*float64(9*(i+1)+3)/187, reference.Selection.Vars.AIC[i], 1e-8)
	}
	for _, by := range []Criterion{AIC, BIC, HQ} {
		chosen := parameter(testkit.Must(VAR{Options{Lags: Lags{By: by}}}.Fit(t.Context(), p)), "{0}: lags").Value
		testkit.Near(t, string(by), chosen, float64(reference.Selection.Vars.Selected[by]), 0)
	}
}

func TestRecoversKnownParameters(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	x, y := make([]float64, 20_000), make([]float64, 20_000)
	for i := 2; i < len(x); i++ {
		e := random.NormFloat64()
		x[i] = 1 + 0.5*x[i-1] - 0.2*y[i-2] + e
		y[i] = -2 + 0.3*x[i-1] + 0.6*y[i-1] + 0.5*e + random.NormFloat64()
	}
	got := testkit.Must(VAR{Options{Lags: Lags{By: BIC}}}.Fit(t.Context(), problem(1, x, y)))
	for name, want := range map[string]float64{
		"{0}: intercept": 1, "{0}: {0} lag 1": 0.5, "{0}: {1} lag 1": 0, "{0}: {1} lag 2": -0.2, "{1}: intercept": -2, "{1}: {0} lag 1": 0.3, "{1}: {1} lag 1": 0.6,
	} {
		if p := parameter(got, name); math.Abs(p.Value-want) > 4*p.StdError || p.StdError > 0.05 {
			t.Errorf("%s = %v ± %v, want %v", name, p.Value, p.StdError, want)
		}
	}
	testkit.Near(t, "order", parameter(got, "{0}: lags").Value, 2, 0)
	testkit.Near(t, "covariance", parameter(got, "{1}: covariance with {0}").Value, 0.5, 0.035) // four standard errors
}

func TestCriteriaReachZeroAndFitAnyLength(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	noise := func(n int) []float64 {
		values := make([]float64, n)
		for i := range values {
			values[i] = random.NormFloat64()
		}
		return values
	}
	long := testkit.Must(AR{Options{Lags: Lags{By: BIC}}}.Fit(t.Context(), problem(1, noise(2000))))
	testkit.Near(t, "order of white noise", parameter(long, "{0}: lags").Value, 0, 0)
	for n := 2; n < 40; n++ {
		r, err := VAR{Options{Lags: Lags{By: AIC}}}.Fit(t.Context(), problem(1, noise(n), noise(n), noise(n)))
		if err != nil {
			t.Fatalf("%d periods: %v", n, err)
		}
		if order := int(parameter(r, "{0}: lags").Value); order > 0 && n-order < 2*(1+3*order) {
			t.Errorf("%d periods cannot support %d lags", n, order)
		}
	}
}

func TestDailyVariablesMeetOnBusinessDays(t *testing.T) {
	x := testkit.Series("2016-12-12", 1, 3, 2, 5, 4, 4, 7, 5, 6, 9)
	y := testkit.Series("2016-12-12", 2, 1, 4, 3, 7, 5, 5, 9, 6, 8, 7, 8)
	stray := y.Fill(series.New([]series.Period{testkit.Period("2016-12-17")}, []float64{99}))
	fit := func(second series.Series) []float64 {
		p := estimate.Problem{Variables: []series.Series{x, second}, Steps: []int{3, 1}}
		return testkit.Must(VAR{Options{Lags: Lags{Order: 1}}}.Fit(t.Context(), p)).Forecast.Mean
	}
	if got, want := fit(stray), fit(y); !slices.Equal(got, want) {
		t.Errorf("a Saturday in one variable moved the forecast: %v, was %v", got, want)
	}
}
