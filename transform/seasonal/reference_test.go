package seasonal

import (
	"encoding/json"
	"fmt"
	"math"
	"path"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/vindima/vindima/internal/arima"
	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/internal/testkit/x13"
	"github.com/vindima/vindima/series"
)

// The tolerances in this file are the reference's own.

type coefficient struct {
	Name         string
	Lag          int
	Estimate, SE float64
}

// A peerModel is what X-13 says of its regression with ARIMA errors.
type peerModel struct {
	RegARIMA struct {
		Model, Transform     string
		Regression, ARMA     []coefficient
		Outliers             []string
		Sigma2, LogLik, AICC float64
		Tested               struct{ Log, NoLog float64 } `json:"transform_test_aicc"`
	}
	Forecast struct {
		LogValue []float64 `json:"log_value"`
		LogSE    []float64 `json:"log_se"`
	}
	SEATS struct{ Reestimated bool }
}

// peer reads the model of the series and case that the subtest is named for.
func peer(t *testing.T) (model peerModel) {
	name := path.Base(path.Dir(t.Name()))
	results := testkit.ReadJSON[map[string]json.RawMessage](testkit.Shared(t, "reference/x13/"+name+"/results.json"))
	testkit.Must(0, json.Unmarshal(results[path.Base(t.Name())], &model))
	return model
}

// ownName turns X-13's name for a regressor into the report's.
func ownName(name string) string {
	head, within, isOutlier := strings.Cut(name, ".")
	if month, err := time.Parse("Jan", within); err == nil {
		return fmt.Sprintf("%s-%02d", head, month.Month())
	} else if isOutlier {
		return head + "Q" + within
	}
	for day := range time.Weekday(7) {
		if strings.HasPrefix(day.String(), name) {
			name = day.String()
		}
	}
	return strings.ToLower(strings.TrimSuffix(name, "[1]"))
}

func (m peerModel) outliers() string {
	names := []string{none}
	for i, name := range m.RegARIMA.Outliers {
		names = append(names[:i], ownName(name))
	}
	return strings.Join(names, ",")
}

// options sets keys and values in turn.
func options(pairs ...string) (o Options) {
	for pair := range slices.Chunk(pairs, 2) {
		testkit.Must(0, o.Set(pair[0], pair[1]))
	}
	return o
}

func (m peerModel) options(name string) Options {
	method, terms := methodX11, none
	if strings.Contains(name, "seats") {
		method = methodSEATS
	} else if name == "3_calendar_outliers" {
		terms = "td,easter"
	}
	return options("method", method, "transform", m.RegARIMA.Transform, "arima", m.RegARIMA.Model, "outliers", m.outliers(), "calendar", terms)
}

func input(run x13.Run) series.Series { return testkit.Series(run.First.String(), run.Y...) }

func values(x series.Series) []float64 {
	_, all := x.Grid(0)
	return all
}

func entry(t testkit.T, r Result, name string) Entry {
	t.Helper()
	e, ok := r.Report.Get(name)
	if !ok {
		t.Fatalf("the report has no %s: %v", name, r.Report)
	}
	return e
}

func matchTables(t *testing.T, run x13.Run, r Result, tolerance float64) {
	t.Helper()
	scale, columns := 0.0, []string{"d10", "d11", "d12", "d13"}
	if !r.Multiplicative {
		scale = stat.Mean(run.Y, nil)
	}
	if run.Rows[0]["d16"] != "" {
		columns[0] = "d16"
	} else if run.Rows[0]["s10"] != "" {
		columns = []string{"s10", "s11", "s12", "s13"}
	}
	for i, table := range []series.Series{r.Seasonal, r.Adjusted, r.Trend, r.Irregular} {
		run.Matches(t, columns[i], values(table), scale, tolerance)
	}
	if len(r.Fallbacks) > 0 {
		t.Errorf("fell back: %q", r.Fallbacks)
	}
}

// matchDiagnostics allows one unit of the last digit that X-13 prints.
func matchDiagnostics(t *testing.T, run x13.Run, r Result) {
	t.Helper()
	near := func(name string, want, unit float64) {
		t.Helper()
		if got := entry(t, r, name).Value; math.Abs(got-want) > unit {
			t.Errorf("%s = %v, and X-13 prints %v", name, got, want)
		}
	}
	for own, name := range map[string]string{"qs_original": "qsori", "qs_adjusted": "qssadj", "qs_irregular": "qsirr", "qs_residuals": "qsrsd"} {
		if want, ok := run.QS[name]; ok {
			near(own, want.Stat, 1e-5)
			near(own+"_p", want.P, 1e-5)
		}
	}
	var want struct {
		Filter    string `json:"seasonal_filter"`
		Henderson int
		M         map[string]float64
		Q         float64
		Stable    struct{ Stat float64 } `json:"stable_f_d8"`
		Moving    struct{ Stat float64 } `json:"moving_f_d8"`
	}
	if json.Unmarshal(run.X11, &want) != nil {
		return
	}
	if got := entry(t, r, "seasonal_filter").Text + " " + entry(t, r, "trend_filter").Text; got != fmt.Sprint(want.Filter, " ", want.Henderson) {
		t.Errorf("the filters are %s, want %+v", got, want)
	}
	for name, m := range want.M {
		near(name, m, 1e-3)
	}
	near("q", want.Q, 1e-2)
	near("f_stable", want.Stable.Stat, 1e-3)
	near("f_moving", want.Moving.Stat, 1e-3)
}

func TestPlainX11MatchesX13(t *testing.T) {
	x13.Each(t, []string{"1_fixed_mult", "1_fixed_add", "2_default"}, func(t *testing.T, name string, run x13.Run) {
		o := options("arima", none)
		if name != "2_default" {
			transform := map[string]string{"1_fixed_mult": inLogs, "1_fixed_add": none}[name]
			o = options("arima", none, "transform", transform, "seasonal_filter", "3x5", "trend_filter", fmt.Sprint(run.Period()+1))
		}
		r := testkit.Must(Adjust(input(run), o))
		matchTables(t, run, r, 1e-9)
		matchDiagnostics(t, run, r)
	})
}

func TestMatchesX13AtItsCoefficients(t *testing.T) {
	x13.Each(t, []string{"3_airline", "3_calendar_outliers", "4_seats_airline", "4_seats_auto"}, func(t *testing.T, name string, run x13.Run) {
		want := peer(t)
		a := &adjustment{sample: testkit.Must(newSample(input(run))), options: want.options(name), logs: want.RegARIMA.Transform == inLogs}
		search, _, err := a.search(a.logs)
		search.Constant = slices.ContainsFunc(want.RegARIMA.Regression, func(c coefficient) bool { return c.Name == "Constant" })
		var stored []float64
		for i, c := range want.RegARIMA.ARMA {
			if stored = append(stored, c.Estimate); want.SEATS.Reestimated {
				stored[i] = run.SEATS.ARMA[i].Estimate
			}
		}
		a.fit = new(testkit.Must(arima.Evaluate(a.scaled(), testkit.Must(search.Spec, err), stored)))
		r, tolerance := testkit.Must(a.finish()), 1e-8
		if name == "4_seats_auto" {
			tolerance = 3e-4
		}
		matchTables(t, run, r, tolerance)
		if want.SEATS.Reestimated {
			return
		}
		matchDiagnostics(t, run, r)
		testkit.Near(t, "loglik", entry(t, r, "loglik").Value, want.RegARIMA.LogLik, 1e-8)
		testkit.Near(t, "aicc", entry(t, r, "aicc").Value, want.RegARIMA.AICC, 1e-8)
		if name != "3_airline" {
			return
		}
		// X-13's standard errors leave out what the sample's start adds.
		f := a.fit.Forecast(run.Period())
		for h, mean := range f.Mean {
			sd := 0.0
			for _, shock := range f.Shocks[:len(f.Mean)] {
				sd = math.Hypot(sd, shock[h])
			}
			testkit.Near(t, "forecast", mean, want.Forecast.LogValue[h], 1e-8)
			testkit.Near(t, "its standard error", sd/want.Forecast.LogSE[h], 1, 1e-8)
		}
	})
}

func TestOwnFitOfItsModelMatchesX13(t *testing.T) {
	x13.Each(t, []string{"3_airline", "3_calendar_outliers", "4_seats_airline", "4_seats_auto"}, func(t *testing.T, name string, run x13.Run) {
		want := peer(t)
		r, tolerance := testkit.Must(Adjust(input(run), want.options(name))), 3e-4
		if want.SEATS.Reestimated {
			tolerance = 5e-3
		}
		matchTables(t, run, r, tolerance)
		testkit.Near(t, "loglik less X-13's", entry(t, r, "loglik").Value-want.RegARIMA.LogLik, 0, 1e-3)
		for _, c := range want.RegARIMA.ARMA {
			own := map[string]string{"AR nonseasonal": fmt.Sprint("ar", c.Lag), "MA nonseasonal": fmt.Sprint("ma", c.Lag), "AR seasonal": "sar1", "MA seasonal": "sma1"}[c.Name]
			testkit.Near(t, own, entry(t, r, own).Value, c.Estimate, 3e-3)
			testkit.Near(t, own+"'s standard error over X-13's", entry(t, r, own+"_se").Value/c.SE, 1, 0.05)
		}
		for _, c := range want.RegARIMA.Regression {
			testkit.Near(t, c.Name, entry(t, r, ownName(c.Name)).Value, c.Estimate, 3e-3)
			testkit.Near(t, c.Name+"'s standard error over X-13's", entry(t, r, ownName(c.Name)+"_se").Value/c.SE, 1, 3e-3)
		}
	})
}

func TestSearchesAgainstX13(t *testing.T) {
	// Near ties, of which the reference accepts either.
	ties := strings.NewReplacer("TC2020Q2", "AO2020Q2", "LS2001-06", "AO2001-06")
	x13.Each(t, []string{"3_calendar_outliers", "4_seats_auto"}, func(t *testing.T, name string, run x13.Run) {
		want := peer(t)
		o := options("transform", inLogs, "arima", "(0 1 1)(0 1 1)", "calendar", "td,easter")
		if name == "4_seats_auto" {
			o = options("method", methodSEATS, "outliers", "ao,ls", "calendar", none)
		}
		r := testkit.Must(Adjust(input(run), o))
		if name == "4_seats_auto" {
			testkit.Near(t, "AICC in logs less X-13's", entry(t, r, "aicc_log").Value-want.RegARIMA.Tested.Log, 0, 2e-3)
			testkit.Near(t, "AICC in levels less X-13's", entry(t, r, "aicc_none").Value-want.RegARIMA.Tested.NoLog, 0, 2e-3)
		}
		order, outliers := entry(t, r, "arima").Text, entry(t, r, "outliers").Text
		if got := entry(t, r, "transform").Text; got != want.RegARIMA.Transform || !r.Found {
			t.Errorf("transform %s, seasonality found %t", got, r.Found)
		}
		if order == want.RegARIMA.Model && ties.Replace(outliers) == ties.Replace(want.outliers()) {
			return
		}
		if name == "3_calendar_outliers" {
			t.Fatalf("found %s, want %s", outliers, want.outliers())
		}
		// Another model is no error, unless it is clearly worse.
		mean, worst := distance(values(r.Adjusted), testkit.Column(run.Rows, "s11"))
		excess := entry(t, r, "aicc").Value - want.RegARIMA.AICC
		t.Logf("%s with %s for X-13's %s with %s: AICC %+.1f, adjusted series off by %.2f%% on average and %.2f%% at most",
			order, outliers, want.RegARIMA.Model, want.outliers(), excess, 100*mean, 100*worst)
		if excess > 10 {
			t.Fail()
		}
	})
}

// distance returns the mean and the largest relative difference.
func distance(got, want []float64) (mean, worst float64) {
	for i, v := range want {
		off := math.Abs(got[i]/v - 1)
		mean, worst = mean+off/float64(len(want)), max(worst, off)
	}
	return mean, worst
}
