package x11

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/internal/testkit/x13"
	"github.com/vindima/vindima/series"
)

type printedTest struct {
	Stat    float64
	Percent float64 `json:"p_percent"`
}

type summary struct {
	Filter        Filter `json:"seasonal_filter"`
	Henderson     int
	Ratios        []float64 `json:"msr_passes"`
	ICRatio       float64   `json:"ic_ratio"`
	ISRatio       float64   `json:"is_ratio"`
	MCD           int
	M             map[string]float64
	Q             float64
	QWithoutM2    float64     `json:"q_without_m2"`
	StableB1      printedTest `json:"stable_f_b1"`
	Stable        printedTest `json:"stable_f_d8"`
	KruskalWallis printedTest `json:"kruskal_wallis_d8"`
	Moving        printedTest `json:"moving_f_d8"`
	Identifiable  string      `json:"identifiable_seasonality"`
}

func exp(x []float64) []float64 {
	for t := range x {
		x[t] = math.Exp(x[t])
	}
	return x
}

// calendarEffect is that of the run's trading days and Easter on a period that it forecasts, in logs.
func calendarEffect(run x13.Run, p series.Period) float64 {
	holySaturdays := []string{"1961-04-01", "1987-04-18", "2018-03-31", "2026-04-04"}
	usual := map[string]float64{"03-31": 0.266, "04-01": 0.734}
	regressors := map[string]float64{}
	for day := p.FirstDay(); day <= p.LastDay(); day++ {
		regressors[testkit.Must(time.Parse(time.DateOnly, day.String())).Format("Mon")]++
		regressors["Easter[1]"] -= usual[day.String()[5:]]
		if slices.Contains(holySaturdays, day.String()) {
			regressors["Easter[1]"]++
		}
	}
	effect := 0.0
	for _, c := range run.RegARIMA.Regression {
		effect += c.Estimate * regressors[c.Name]
		if len(c.Name) == len("Mon") {
			effect -= c.Estimate * regressors["Sun"]
		}
	}
	return effect
}

func referenceInput(name string, run x13.Run) Input {
	n, p := len(run.Y), run.Period()
	in := Input{
		Values: testkit.Column(run.Rows, "b1"), Forecasts: len(run.Forecast.LogValue),
		Period: p, Start: run.First.Index() % p, Multiplicative: name != "1_fixed_add",
	}
	if strings.HasPrefix(name, "1_fixed") {
		in.Filter, in.Henderson = S3x5, p+1
	}
	outliers := run.Outliers(n+in.Forecasts, "AO", "TC")
	for h, v := range run.Forecast.LogValue {
		in.Values = append(in.Values, math.Exp(v-outliers[n+h]-calendarEffect(run, run.First.Add(n+h))))
	}
	if name == "3_calendar_outliers" {
		in.LevelShifts, in.Outliers = exp(run.Outliers(n, "LS")), exp(outliers)
		in.Calendar = floats.DivTo(make([]float64, n), testkit.Column(run.Rows, "d16"), testkit.Column(run.Rows, "d10"))
	}
	return in
}

// The tolerances are the reference's own; the stricter of its two serves all cases.
func TestMatchesX13(t *testing.T) {
	cases := []string{"1_fixed_mult", "1_fixed_add", "2_default", "3_airline", "3_calendar_outliers"}
	x13.Each(t, cases, func(t *testing.T, name string, run x13.Run) {
		in := referenceInput(name, run)
		got, scale := testkit.Must(Adjust(in)), 0.0
		if !in.Multiplicative {
			scale = mean(run.Y)
		}
		run.Matches(t, "c17", got.Weights, 1, 1e-9)
		for column, table := range map[string][]float64{"d8": got.SI, "d10": got.Seasonal, "d11": got.Adjusted, "d12": got.Trend, "d13": got.Irregular} {
			if _, stored := run.Rows[0][column]; stored || column != "d8" {
				run.Matches(t, column, table, scale, 1e-9)
			}
		}
		var want summary
		testkit.Must(0, json.Unmarshal(run.X11, &want))
		if got.Filter != want.Filter || got.Henderson != want.Henderson || len(got.Ratios) != len(want.Ratios) {
			t.Fatalf("chose %s and %d terms after %v, want %s and %d after %v", got.Filter, got.Henderson, got.Ratios, want.Filter, want.Henderson, want.Ratios)
		}
		for i, r := range want.Ratios {
			printsAs(t, "moving seasonality ratio", got.Ratios[i], r, 2)
		}
		d := got.Diagnose()
		checkDiagnostics(t, d, want)
		checkQS(t, in, got, d, run)
	})
}

func printsAs(t *testing.T, what string, got, want float64, digits int) {
	t.Helper()
	if fmt.Sprintf("%.*f", digits, got) != fmt.Sprintf("%.*f", digits, want) {
		t.Errorf("%s = %v, and X-13 prints %v", what, got, want)
	}
}

func checkDiagnostics(t *testing.T, d Diagnostics, want summary) {
	printsAs(t, "I/C", d.ICRatio, want.ICRatio, 2)
	printsAs(t, "I/S", d.ISRatio, want.ISRatio, 2)
	printsAs(t, "Q", d.Q, want.Q, 2)
	printsAs(t, "Q without M2", d.QWithoutM2, want.QWithoutM2, 2)
	if d.Dominance != want.MCD || len(d.M) != len(want.M) || (d.Identifiable != Absent) != (want.Identifiable == "yes") {
		t.Fatalf("MCD %d, %d M statistics, seasonality %s; want %+v", d.Dominance, len(d.M), d.Identifiable, want)
	}
	for i, m := range d.M {
		name := fmt.Sprint("m", i+1)
		printsAs(t, name, m, want.M[name], 3)
	}
	printed := []printedTest{want.StableB1, want.Stable, want.KruskalWallis, want.Moving}
	for i, test := range []Test{d.StableB1, d.Stable, d.KruskalWallis, d.Moving} {
		printsAs(t, fmt.Sprint("test ", i), test.Statistic, printed[i].Stat, 3)
		printsAs(t, fmt.Sprint("p-value of test ", i), 100*test.P, printed[i].Percent, 2)
	}
}

func checkQS(t *testing.T, in Input, r Result, d Diagnostics, run x13.Run) {
	check := func(name string, x []float64, differences int) {
		if x = slices.Clone(x); differences == 0 {
			floats.AddConst(-r.passes.neutral, x)
		}
		got := testkit.Must(QS(x, in.Period, differences))
		printsAs(t, name, got.Statistic, run.QS[name].Stat, 5)
		printsAs(t, "p-value of "+name, got.P, run.QS[name].P, 5)
	}
	differences := 1
	if in.Forecasts > 0 {
		differences = 2 // those of the airline model
	}
	check("qsori", run.Y, differences)
	check("qsorievadj", in.Values[:len(run.Y)], differences)
	check("qssadj", r.Adjusted, differences)
	check("qssadjevadj", d.ModifiedAdjusted, differences)
	check("qsirr", r.passes.remove(r.Irregular, r.passes.combine(slices.Repeat([]float64{r.passes.neutral}, len(run.Y)), in.Outliers)), 0)
	check("qsirrevadj", d.ModifiedIrregular, 0)
}
