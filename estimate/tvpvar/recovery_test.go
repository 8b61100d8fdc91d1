package tvpvar

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/internal/testkit"
)

const recoveryPeriods, recoveryTraining = 500, 60

func recovering(m *Model) {
	m.Lags, m.Training, m.Draws, m.Burn = 1, recoveryTraining, 3000, 1000
}

func coefficientName(i, j int) string { return estimate.Variable(i) + ": " + (&design{n: 3}).term(j) }

// recovers checks that a constant is within 3.5 posterior SDs of the truth, and that the SD is small enough to mean something.
func recovers(t *testing.T, result estimate.Result, name string, truth, mostSD float64) {
	t.Helper()
	if p := parameter(t, result, name); !(math.Abs(p.Value-truth) < 3.5*p.StdError && p.StdError < mostSD) {
		t.Errorf("%s is %.3f (%.3f), and in truth %.3f", name, p.Value, p.StdError, truth)
	}
}

// tracks checks that a path follows the truth far better than a constant could, and that its 68% band is about that.
func tracks(t *testing.T, path estimate.Path, truth func(at float64) float64) {
	t.Helper()
	var inside, misses, sum, squares float64
	for i, v := range path.Values {
		want := truth(float64(1+recoveryTraining+i) / (recoveryPeriods - 1))
		if misses, sum, squares = misses+(v-want)*(v-want), sum+want, squares+want*want; path.Lower[i] <= want && want <= path.Upper[i] {
			inside++
		}
	}
	n := float64(len(path.Values))
	if unexplained := misses / (squares - sum*sum/n); unexplained > 0.25 || inside/n < 0.45 || inside/n > 0.95 {
		t.Errorf("%s leaves %.2f of the truth's variance, and its band holds %.2f of it", path.Chart, unexplained, inside/n)
	}
}

func groups(result estimate.Result) (charts map[string]int) {
	charts = map[string]int{}
	for _, path := range result.Paths {
		charts[path.Group]++
	}
	return charts
}

func TestVARSVRecoversKnownParameters(t *testing.T) {
	columns := simulated(2, recoveryPeriods, steadyCoefficients, wavingVolatility)
	result := fit(t, brief(recovering, func(m *Model) { m.Drift, m.KW = false, 0.05 }), problem(1, columns...))
	for i, row := range steadyCoefficients(0) {
		for j, truth := range row {
			recovers(t, result, coefficientName(i, j), truth, 0.2)
		}
		for j := range i {
			path := chart(t, result, fmt.Sprintf("{%d}: A on {%d}", i, j)) // it is free to walk, and should not
			testkit.Near(t, path.Chart, stat.Mean(path.Values, nil), trueA[i][j], 0.1)
			testkit.Near(t, "its sd over time", stat.StdDev(path.Values, nil), 0, 0.1)
		}
		tracks(t, chart(t, result, []string{"{0}: residual sd", "{1}: shock sd", "{2}: shock sd"}[i]), func(at float64) float64 { return wavingVolatility(at)[i] })
	}
	if got := groups(result); got["Volatility"] != 5 || got["Coefficients"] != 3 {
		t.Errorf("only the volatilities and A should have paths: %v", got)
	}
}

func TestTVPVARRecoversKnownParameters(t *testing.T) {
	drifting := func(at float64) [3][4]float64 {
		b := steadyCoefficients(at)
		b[0][1], b[1][2] = 0.6-1.2*at, -0.3+at*at
		return b
	}
	columns := simulated(3, recoveryPeriods, drifting, steadyVolatility)
	result := fit(t, brief(recovering, func(m *Model) { m.Volatility, m.KQ = false, 0.1 }), problem(1, columns...))
	for i, sd := range steadyVolatility(0) {
		recovers(t, result, []string{"{0}: residual sd", "{1}: shock sd", "{2}: shock sd"}[i], sd, 0.05)
		for j := range i {
			recovers(t, result, fmt.Sprintf("{%d}: A on {%d}", i, j), trueA[i][j], 0.1)
		}
	}
	tracks(t, chart(t, result, coefficientName(0, 1)), func(at float64) float64 { return drifting(at)[0][1] })
	tracks(t, chart(t, result, coefficientName(1, 2)), func(at float64) float64 { return drifting(at)[1][2] })
	if got := groups(result); got["Volatility"] != 0 || got["Coefficients"] != 12 {
		t.Errorf("only the coefficients should have paths: %v", got)
	}
}

// With nothing moving and a long sample, forecasts and impulse responses are those of the true VAR.
func TestConstantModelGivesTheTrueForecastsAndResponses(t *testing.T) {
	columns := simulated(4, 4000, steadyCoefficients, steadyVolatility)
	result := fit(t, brief(func(m *Model) { m.Lags, m.Training, m.Drift, m.Volatility, m.Draws = 2, 100, false, false, 300 }), problem(1, columns...))
	advance := func(y [3]float64, constant float64) (next [3]float64) {
		for i, b := range steadyCoefficients(0) {
			next[i] = b[0]*constant + b[1]*y[0] + b[2]*y[1] + b[3]*y[2]
		}
		return next
	}
	var variances [4][3]float64
	for shock, sd := range steadyVolatility(0) {
		var y [3]float64
		y[shock] = sd
		for i := shock + 1; i < 3; i++ {
			for j := range i {
				y[i] -= trueA[i][j] * y[j]
			}
		}
		for step := range 4 {
			for i, want := range y {
				path := chart(t, result, fmt.Sprintf("{%d} after a shock to {%d}", i, shock))
				testkit.Near(t, path.Chart, path.Values[step], want, 0.05)
				for later := range variances[step:] {
					variances[step+later][i] += want * want
				}
			}
			y = advance(y, 0)
		}
	}
	y := [3]float64{columns[0][3999], columns[1][3999], columns[2][3999]}
	for step := range 4 {
		y = advance(y, 1)
		for i, want := range y {
			testkit.Near(t, "mean less the truth", result.Forecast.Mean[4*i+step]-want, 0, 0.12)
			testkit.Near(t, "sd over the truth", result.Forecast.Density(4*i+step).StdDev()/math.Sqrt(variances[step][i]), 1, 0.04)
		}
	}
	if slices.ContainsFunc(result.Paths, func(p estimate.Path) bool { return p.Group != "Impulse responses" || len(p.Values) != 21 }) || len(result.Paths) != 9 {
		t.Errorf("the paths should be one date's responses: %v", groups(result))
	}
}
