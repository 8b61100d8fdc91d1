package seasonal

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/transform/calendar"
)

func generate(n int, value func(t int) float64) []float64 {
	y := make([]float64, n)
	for t := range y {
		y[t] = value(t)
	}
	return y
}

func pattern(t, perYear int) float64 {
	return math.Sin(2*math.Pi*float64(t)/float64(perYear))*0.8 + 0.4*float64(t%2*2-1)
}

// simulated returns the logs of a random walk with a fixed pattern of 5% and noise of 0.5%.
func simulated(seed uint64, n, perYear int) []float64 {
	random, level := rand.New(rand.NewPCG(seed, 0)), 4.0
	return generate(n, func(t int) float64 {
		level += 0.002 + 0.004*random.NormFloat64()
		return level + 0.05*pattern(t, perYear) + 0.005*random.NormFloat64()
	})
}

func monthly(y []float64) series.Series { return testkit.Series("2000-01", y...) }

var methods = []string{methodX11, methodSEATS}

func TestRecoversAndProjectsSimulatedEffects(t *testing.T) {
	const n, ahead = 240, 60
	first, y := testkit.Period("2000-01"), simulated(1, n, 12)
	truth := generate(n+ahead, func(t int) float64 { return 0.05 * pattern(t, 12) })
	for term, size := range map[calendar.Term]float64{calendar.TradingDays: 0.01, calendar.Carnival: -0.06, calendar.CorpusChristi: -0.03} {
		for t, v := range term.Regressors(first, n+ahead)[0].Values {
			if truth[t] += size * v; t < n {
				y[t] += size * v
			}
		}
	}
	for t := range 100 {
		y[t] += 0.1
	}
	y[150] -= 0.1
	whole := monthly(mapped(y, math.Exp))
	y[30], y[200], y[201] = math.NaN(), math.NaN(), math.NaN()
	x := monthly(mapped(y, math.Exp))
	for _, method := range methods {
		o := options("method", method, "transform", inLogs)
		r := testkit.Must(Adjust(x, o))
		for name, want := range map[string]string{
			"calendar": "carnival,corpus_christi,td", "outliers": "LS2008-05,AO2012-07", "missing": "2002-07,2016-09,2016-10",
			"seasonality": "yes", "residual_seasonality": "no", "fallbacks": none, "method": method,
		} {
			if got := entry(t, r, name).Text; got != want {
				t.Errorf("%s: %s is %s, want %s", method, name, got, want)
			}
		}
		future := testkit.Must(r.Project(ahead))
		mean, worst := distance(values(r.Seasonal.Fill(future)), mapped(truth, math.Exp))
		if future.First() != first.Add(n) || mean > 0.004 || worst > 0.015 {
			t.Errorf("%s: the factors are off by %.4f on average and %.4f at most, and go on from %s", method, mean, worst, future.First())
		}
		if r.Adjusted.Len() != n-3 || r.Trend.Len() != n {
			t.Errorf("%s: %d adjusted values and %d of the trend", method, r.Adjusted.Len(), r.Trend.Len())
		}
		testkit.Near(t, "the trend in a gap", r.Trend.Value(200)/testkit.Must(Adjust(whole, o)).Trend.Value(200), 1, 0.01)
	}
}

func TestOwnRegressorsGoToTheirComponent(t *testing.T) {
	const n = 180
	random := rand.New(rand.NewPCG(2, 1))
	noise := func() []float64 { return generate(n+6, func(int) float64 { return random.NormFloat64() }) }
	y, z, idle := simulated(2, n, 12), noise(), monthly(noise())
	for t := range y {
		y[t] += 0.03 * z[t]
	}
	for _, method := range methods {
		results := map[Effect]Result{}
		for _, effect := range []Effect{IrregularEffect, TrendEffect, CalendarEffect} {
			results[effect] = testkit.Must(Adjust(monthly(y), options("method", method, "transform", none),
				Regressor{Name: "z", Values: monthly(z), Effect: effect}, Regressor{Name: "idle", Values: idle, Optional: true}))
		}
		base := results[IrregularEffect]
		beta := entry(t, base, "regressor z").Value
		if testkit.Near(t, "beta", beta, 0.03, 0.002); entry(t, base, "regressors").Text != "z" {
			t.Errorf("kept %s", entry(t, base, "regressors"))
		}
		for i := range n {
			testkit.Near(t, "the trend's share", results[TrendEffect].Trend.Value(i)-base.Trend.Value(i), beta*z[i], 0.004)
			testkit.Near(t, "the calendar's share", base.Adjusted.Value(i)-results[CalendarEffect].Adjusted.Value(i), beta*z[i], 1e-12)
		}
		with, without := testkit.Must(results[CalendarEffect].Project(6)), testkit.Must(base.Project(7))
		testkit.Near(t, "its projection", with.Value(5)-without.Value(5), beta*z[n+5], 1e-12)
		_, err := results[CalendarEffect].Project(7)
		testkit.Fails(t, err, "regressor z has no value for 2015-07")
	}
}

func TestOptionsAreCanonical(t *testing.T) {
	if o := options("method", "X11", "outliers", "tc ls, ao", "trend_filter", "auto", "arima", " auto"); o != (Options{}) {
		t.Errorf("the defaults spelt out are %s", o)
	}
	o := options("arima", "(0,1,1) (0,1,1)", "calendar", "td easter[1]", "outliers", "ls2008q4,ao", "trend_filter", "013")
	if want := "method=x11; transform=auto; arima=(0 1 1)(0 1 1); outliers=AO,LS2008Q4; calendar=easter,td; seasonal_filter=auto; trend_filter=13"; o.String() != want {
		t.Errorf("got %s", o)
	}
	for key, want := range map[string]string{
		"method": "x11, seats", "transform": "auto, log, none", "arima": "(0 1 1)(0 1 1)", "outliers": "ao, ls, tc", "calendar": "carnival",
		"seasonal_filter": "3x9", "trend_filter": "odd", "colour": "trend_filter",
	} {
		testkit.Fails(t, o.Set(key, "12"), key, want)
		testkit.Fails(t, o.Set(key, ""), key)
	}
	testkit.Fails(t, options("method", methodSEATS, "arima", none).Validate(), "cannot be none")
	testkit.Fails(t, options("method", methodSEATS, "trend_filter", "13").Validate(), "X-11's")
	testkit.Fails(t, options("calendar", "td", "arima", none).Validate(), "arima is none")
	_, err := Adjust(monthly(simulated(6, 60, 12)), o)
	testkit.Fails(t, err, "LS2008Q4 is quarterly")
}

func ExampleAdjust() {
	sales := mapped(simulated(7, 144, 12), math.Exp)
	sales[100] *= 0.8
	var o Options
	if err := o.Set("transform", "log"); err != nil {
		panic(err)
	}
	result, err := Adjust(monthly(sales), o)
	if err != nil {
		panic(err)
	}
	outliers, _ := result.Report.Get("outliers")
	fmt.Println(result.Found, outliers)
	// Output: true AO2008-05
}
