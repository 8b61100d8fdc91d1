package varmax

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/estimate/autoreg"
	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/series"
)

const firstDay = "2010-01-04"

// problem puts the variables and the regressors on the same business days, with no paths beyond them.
func problem(steps int, y [][]float64, x ...[]float64) (p estimate.Problem) {
	for _, values := range y {
		p.Variables, p.Steps = append(p.Variables, testkit.Series(firstDay, values...)), append(p.Steps, steps)
	}
	for _, values := range x {
		p.Panel = append(p.Panel, testkit.Series(firstDay, values...))
	}
	p.Panel = append(p.Panel, make([]series.Series, len(x))...)
	return p
}

func parameter(t *testing.T, r estimate.Result, name string) estimate.Parameter {
	t.Helper()
	at := slices.IndexFunc(r.Parameters, func(p estimate.Parameter) bool { return p.Name == name })
	if at < 0 {
		t.Fatalf("there is no parameter %q", name)
	}
	return r.Parameters[at]
}

func recovers(t *testing.T, r estimate.Result, name string, truth float64) {
	t.Helper()
	if p := parameter(t, r, name); !(math.Abs(p.Value-truth) < 3.5*p.StdError) {
		t.Errorf("%s = %v ± %v, and the truth is %v", name, p.Value, p.StdError, truth)
	}
}

// listed returns the names of a table's rows, each with any text.
func listed(tables []estimate.Table, name string) string {
	var all []string
	for _, table := range tables {
		for _, row := range table.Rows {
			if table.Name == name {
				all = append(all, strings.Join(append([]string{row.Name}, row.Texts...), " "))
			}
		}
	}
	return strings.Join(all, ", ")
}

func noise(seed uint64, n int) []float64 {
	random := rand.New(rand.NewPCG(seed, 1))
	return testkit.Tabulate(n, func(float64) float64 { return random.NormFloat64() })
}

// simulated is a VARMA(1,1) in two variables. The first has a GARCH term and is pushed by x three days on; the second has ARCH.
func simulated(n int) (y [][]float64, x []float64) {
	y, x = [][]float64{noise(1, n), noise(2, n)}, noise(3, n)
	var e, last [2]float64
	for t, h := 0, 1.0; t < n; t++ {
		h = 0.2 + 0.25*e[0]*e[0] + 0.49*h
		now := [2]float64{math.Sqrt(h) * y[0][t], math.Sqrt(0.5+0.36*e[1]*e[1]) * y[1][t]}
		y[0][t] = 1 + 0.6*last[0] + 0.2*last[1] + 2*x[max(0, t-3)] + now[0] + 0.4*e[0]
		y[1][t] = 0.5*last[1] + now[1] + 0.6*e[1]
		e, last = now, [2]float64{y[0][t], y[1][t]}
	}
	return y, x
}

func simulatedModel(garch GARCH, future Future) *Model {
	m := Default()
	m.MA.Order, m.GARCH, m.Exogenous = 1, garch, []Regressor{{Delay: autoreg.Lags{Order: 3}, Future: future}}
	return m
}

func TestSumFindsItsZerosAndRecoversItsParameters(t *testing.T) {
	y, x := simulated(3000)
	m := simulatedModel(Sum, Last)
	m.Terms.Tested, m.G = true, []int{0}
	r := testkit.Must(m.Fit(t.Context(), problem(1, y, x)))
	if !r.Converged || len(r.Warnings) > 0 {
		t.Fatal(r.Stop, r.Warnings)
	}
	for name, truth := range map[string]float64{
		"{0}: intercept": 1, "{0}: {2}": 2, "{0}: {0} lag 1": 0.6, "{0}: {1} lag 1": 0.2, "{1}: {1} lag 1": 0.5, "{0}: {0} error lag 1": 0.4, "{1}: {1} error lag 1": 0.6,
		"{0}: garch a1": 0.5, "{1}: garch a2": 0.6, "{0}: garch g": 0.7, "{0}: garch C {0}": math.Sqrt(0.2), "{1}: garch C {0}": 0,
	} {
		recovers(t, r, name, truth)
	}
	if slices.ContainsFunc(r.Parameters, func(p estimate.Parameter) bool { return p.Name == "{1}: garch a1" }) {
		t.Error("the cross-product has no ARCH, and was given a term")
	}
}

// The recursions are run here again, entry by entry, from the parameters as they are published.
func TestForecastFollowsFromThePublishedParameters(t *testing.T) {
	const rows, steps = 400, 6
	y, x := simulated(rows)
	p := problem(steps, y, x)
	p.Panel[1] = testkit.Series(p.Panel[0].Next(1)[0].String(), 5, 6, 7)
	x = append(x, 5, 6, 7)
	r := testkit.Must(simulatedModel(Diagonal, Scenario).Fit(t.Context(), p))
	of := func(i int, format string, j ...any) float64 {
		return parameter(t, r, fmt.Sprintf("{%d}: ", i)+fmt.Sprintf(format, j...)).Value
	}
	e := [][]float64{make([]float64, rows+steps), make([]float64, rows+steps)}
	for at := 3; at < rows+steps; at++ {
		for i := range 2 {
			mean := of(i, "intercept") + of(i, "{2}")*x[at-3]
			for j := range 2 {
				mean += of(i, "{%d} lag 1", j)*y[j][at-1] + of(i, "{%d} error lag 1", j)*e[j][at-1]
			}
			if at < rows {
				e[i][at] = y[i][at] - mean
			} else {
				y[i] = append(y[i], mean)
				testkit.Near(t, "mean", r.Forecast.Mean[i*steps+at-rows], mean, 1e-9)
			}
		}
	}
	var second float64 // the first variable's variance two steps on
	for i := range 2 {
		for j := range 2 {
			var omega, h float64
			for k := range min(i, j) + 1 {
				omega += of(i, "garch C {%d}", k) * of(j, "garch C {%d}", k)
			}
			alpha, gamma := of(i, "garch a")*of(j, "garch a"), of(i, "garch g")*of(j, "garch g")
			for at := 3; at < rows; at++ { // where it began is long forgotten
				h = omega + alpha*e[i][at]*e[j][at] + gamma*h
			}
			second += h * (of(0, "{%d} lag 1", i) + of(0, "{%d} error lag 1", i)) * (of(0, "{%d} lag 1", j) + of(0, "{%d} error lag 1", j))
			if i == j {
				testkit.Near(t, "sd", r.Forecast.Density(i*steps).StdDev(), math.Sqrt(h), 1e-9)
			}
			if i+j == 0 {
				second += omega + (alpha+gamma)*h
			}
		}
	}
	testkit.Near(t, "second sd", r.Forecast.Density(1).StdDev(), math.Sqrt(second), 1e-9)
}

func TestARegressorsOwnErrorsWidenTheBandsOnceItsDelayIsOver(t *testing.T) {
	y, x := simulated(400)
	held := testkit.Must(simulatedModel(None, Last).Fit(t.Context(), problem(4, y, x)))
	free := testkit.Must(simulatedModel(None, ARIMA).Fit(t.Context(), problem(4, y, x)))
	added := func(h int) float64 {
		return math.Pow(free.Forecast.Density(h).StdDev(), 2) - math.Pow(held.Forecast.Density(h).StdDev(), 2)
	}
	testkit.Near(t, "within the delay", added(2), 0, 1e-9)
	testkit.Near(t, "past it", added(3), 4, 0.2) // β² times a variance of one
}

func TestDelaysOrdersAndRegressorsAreChosen(t *testing.T) {
	y, x := simulated(800)
	m := simulatedModel(None, Last)
	m.Exogenous[0].Delay, m.MaxDelay = autoreg.Lags{By: autoreg.BIC}, 20
	m.Exogenous = append(m.Exogenous, Regressor{Future: Last})
	m.AR, m.MA, m.MaxAR, m.Prune, m.Calendar = autoreg.Lags{By: autoreg.BIC}, autoreg.Lags{By: autoreg.BIC}, 3, 0.01, Calendar{"weekday"}
	r := testkit.Must(m.Fit(t.Context(), problem(1, y, x, noise(4, 800))))
	for name, want := range map[string]float64{"ar": 1, "ma": 1, "{2}: delay": 3} {
		testkit.Near(t, name, parameter(t, r, name).Value, want, 0)
	}
	if kept := listed(r.Tables, "Joint significance of the regressors"); kept != "{2}" {
		t.Errorf("kept %s, and pruned %s", kept, listed(r.Tables, "Regressors pruned"))
	}
}

func TestDueDatesMoveAndEmptyOrCollinearDummiesAreNamed(t *testing.T) {
	p := problem(12, [][]float64{noise(5, 200)})
	taxes, month := noise(5, 200), series.Period{}
	for i := range taxes {
		day := p.Variables[0].Period(i).FirstDay()
		if _, _, d := day.Civil(); d >= 15 && series.Monthly.PeriodOf(day) != month {
			taxes[i], month = taxes[i]+50, series.Monthly.PeriodOf(day)
		}
	}
	m := Default()
	m.AR.Order, m.Calendar, m.DueDates = 0, Calendar{"month", "gap"}, []int{15}
	m.Exogenous = []Regressor{{Future: Last}}
	p = problem(25, [][]float64{taxes}, slices.Repeat([]float64{7}, 200))
	r := testkit.Must(m.Fit(t.Context(), p))
	recovers(t, r, "{0}: due 15", 50)
	if got, want := listed(r.Tables, "Regressors dropped"), "month 11 empty, month 12 empty, {1} collinear"; got != want {
		t.Errorf("dropped %s, want %s", got, want)
	}
	if warnings := strings.Join(r.Warnings, "\n"); !strings.Contains(warnings, "month 11 is dropped") || strings.Contains(warnings, "month 12") {
		t.Errorf("the forecast reaches November and not December, and the warnings are %q", warnings)
	}
	for h, day := range p.Variables[0].Next(25) { // 15 November is a holiday
		if due := r.Forecast.Mean[h] > 25; due != (day.String() == "2010-11-16") {
			t.Errorf("the forecast for %s is %v", day, r.Forecast.Mean[h])
		}
	}
}

func TestOwnHolidays(t *testing.T) {
	all := testkit.Series(firstDay, noise(6, 60)...)
	closed := all.Through(testkit.Day("2010-01-24")).Fill(all.Since(testkit.Day("2010-01-26")))
	p, m := estimate.Problem{Variables: []series.Series{closed}, Steps: []int{1}}, Default()
	_, err := m.Fit(t.Context(), p)
	testkit.Fails(t, err, "gap in the sample", "2010-01-25")
	m.Holidays = []string{"2010-01-25"}
	_, err = m.Fit(t.Context(), p)
	testkit.Fails(t, err, "2010-02-16", National)
	m.Holidays = append(m.Holidays, National)
	testkit.Near(t, "rows", parameter(t, testkit.Must(m.Fit(t.Context(), p)), "observations").Value, 58, 0)
}

func TestMonthlyRegressorIsSpreadAndFollowsItsPath(t *testing.T) {
	days, _ := testkit.Series("2010-02-01", make([]float64, 41)...).Grid(0) // February has 18 business days, and March 23
	known, line := testkit.Series("2010-01", 100, 118), &timeline{periods: days}
	spread := func(r Regressor, path series.Series) []float64 {
		return testkit.Must(newExogenous(r, "x", known, path, days[40].LastDay(), line)).values
	}
	level, flow := spread(Regressor{Future: Focus}, testkit.Series("2010-03", 164)), spread(Regressor{Future: Last, Flow: true}, series.Series{})
	for at, want := range map[int]float64{0: 101, 17: 118, 18: 120, 40: 164} {
		testkit.Near(t, days[at].String(), level[at], want, 1e-12)
	}
	testkit.Near(t, "February's flow", flow[0], 118.0/18, 1e-12)
	testkit.Near(t, "March's flow", flow[40], 118.0/23, 1e-12)
	_, err := newExogenous(Regressor{Future: Focus}, "x", known, testkit.Series("2010-02", 1), days[40].LastDay(), line)
	testkit.Fails(t, err, "focus path of x has no value after 2010-02")
}

func TestScenarioAndVolatilityOfAnAnalysis(t *testing.T) {
	y, x := simulated(900)
	m := simulatedModel(Sum, Last)
	m.Exogenous[0].Shock, m.Terms.Lists, m.G = 0.5, [][]int{{0}, {1}}, []int{0}
	p := problem(1, y, x)
	r, a := testkit.Must(m.Fit(t.Context(), p)), testkit.Must(m.Analyse(t.Context(), p))
	path := func(chart string) estimate.Path {
		return a.Paths[slices.IndexFunc(a.Paths, func(p estimate.Path) bool { return p.Chart == chart })]
	}
	scenario, beta := path("{2} +0.5 → {0}"), parameter(t, r, "{0}: {2}")
	testkit.Near(t, "within the delay", scenario.Values[2], 0, 0)
	testkit.Near(t, "on arrival", scenario.Values[3], beta.Value/2, 1e-12)
	testkit.Near(t, "its band", scenario.Upper[3]-scenario.Values[3], beta.StdError/2, 1e-6)
	testkit.Near(t, "in the end", scenario.Values[40], 0.5*2/(1-0.6), 0.08)
	testkit.Near(t, "days of volatility", float64(len(path("{1}").Values)), 897, 0)
	for _, row := range a.Tables[len(a.Tables)-1].Rows { // the truth is the same throughout
		if !(row.Values[2] != row.Values[3] && math.Abs(row.Values[2]-row.Values[3]) < 5*row.Values[1]) {
			t.Errorf("across subsamples: %v", row)
		}
	}
	arch := a.Tables[slices.IndexFunc(a.Tables, func(t estimate.Table) bool { return strings.HasPrefix(t.Name, "ARCH") })].Rows[2]
	if before, after := arch.Values[1], arch.Values[3]; arch.Name != "{1} × {1}" || before > 1e-4 || after < 0.01 {
		t.Errorf("the ARCH tests are %v", arch)
	}
}

func TestAnOverDifferencedVariableIsFlagged(t *testing.T) {
	e, m := noise(7, 301), Default()
	m.AR.Order, m.MA.Order = 0, 1
	y := testkit.Tabulate(300, func(t float64) float64 { return e[int(t)+1] - e[int(t)] })
	y[0] = e[1]
	r := testkit.Must(m.Fit(t.Context(), problem(1, [][]float64{y})))
	if !strings.Contains(r.Stop, "held at its bound") || !strings.Contains(strings.Join(r.Warnings, ""), "bound of invertibility") {
		t.Error(r.Stop, r.Warnings)
	}
}

func TestAStaleRegressorIsFlagged(t *testing.T) {
	y, x := simulated(200)
	for known, want := range map[int]bool{140: true, 160: false} {
		r := testkit.Must(simulatedModel(None, Last).Fit(t.Context(), problem(1, y, x[:known])))
		if strings.Contains(strings.Join(r.Warnings, ""), "{2} ends at") != want {
			t.Errorf("with %d values, the warnings are %q", known, r.Warnings)
		}
	}
}

func TestSamplesThatCannotBeFitted(t *testing.T) {
	y, x := simulated(100)
	for want, p := range map[string]estimate.Problem{
		"too short":        problem(1, [][]float64{y[0][:12], y[1][:12]}, x),
		"is constant or a": problem(1, [][]float64{y[0], y[0]}, x),
		"{2} has no value": problem(1, y, slices.Concat(x[:40], slices.Repeat([]float64{math.NaN()}, 20), x[60:])),
	} {
		_, err := simulatedModel(None, Last).Fit(t.Context(), p)
		testkit.Fails(t, err, want)
	}
}
