package dfm

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/series"
)

// variants returns each way to estimate.
func variants(factors int) map[string]*Model {
	all := map[string]*Model{"factors": modelOf(twoStep, factors, 1), "series": modelOf(twoStep, factors, 1), "em": modelOf(em, factors, 1)}
	all["series"].Aggregate = ofSeries
	return all
}

func TestTheSmallestModels(t *testing.T) {
	p := simulate(1, 1, 3, 120).until(120)
	for name, m := range variants(1) {
		cases := map[string]estimate.Problem{
			"one series":       {Variables: p.Variables, Steps: p.Steps, Panel: p.Panel[:1]},
			"monthly variable": {Variables: p.Panel[1:], Steps: p.Steps, Panel: p.Panel[:1]},
		}
		if m.Method == em {
			cases["a quarterly variable alone"] = estimate.Problem{Variables: p.Variables, Steps: p.Steps}
			cases["a monthly variable alone"] = estimate.Problem{Variables: p.Panel[:1], Steps: p.Steps}
			cases["a quarterly panel"] = estimate.Problem{Variables: p.Panel[:1], Steps: p.Steps, Panel: p.Variables}
		}
		for what, p := range cases {
			for _, m.Factors = range []Count{1, 2, 0} {
				result, err := m.Fit(t.Context(), p)
				if err != nil || !result.Converged {
					t.Fatalf("%s, %s, %d factors: %v; %s", name, what, m.Factors, err, result.Stop)
				}
				spread := stat.StdDev(slices.DeleteFunc(lay(p.Variables[0], 0), math.IsNaN), nil)
				for i, mean := range result.Forecast.Mean {
					if sd := result.Forecast.Density(i).StdDev(); !(math.Abs(mean) < 3*spread && sd > 0.1*spread && sd < 1.3*spread) {
						t.Errorf("%s, %s, %d factors: step %d is %v ± %v, of a series whose sd is %v", name, what, m.Factors, i+1, mean, sd, spread)
					}
				}
			}
		}
	}
}

func TestDensitiesAreCalibrated(t *testing.T) {
	const months, trials = 240, 100
	for name, m := range variants(1) {
		if m.Aggregate == ofSeries { // summing gives the factor a moving average, which takes more lags
			m.Lags = 6
		}
		var squares [3]float64
		for seed := range uint64(trials) {
			e := simulate(seed, 1, 8, months+6)
			f := testkit.Must(m.Fit(t.Context(), e.until(months))).Forecast
			for h := range squares {
				squares[h] += math.Pow((e.columns[0][months-1+3*h]-f.Mean[h])/f.Density(h).StdDev(), 2) / trials
			}
		}
		for h, square := range squares {
			testkit.Near(t, fmt.Sprintf("%s: the RMS standardised error at step %d", name, h+1), math.Sqrt(square), 1, 0.25)
		}
	}
}

func TestBaiNgFindsTheFactors(t *testing.T) {
	for factors := 1; factors <= 4; factors++ {
		result := testkit.Must(modelOf(twoStep, 0, 1).Fit(t.Context(), simulate(5, factors, 80, 200).until(200)))
		testkit.Near(t, "factors", parameter(result, commonFactors), float64(factors), 0)
	}
	// With 10 series, 21 months and eigenvalues 6, 3 and 1, one factor leaves a mean square of 4 × 20/210.
	misfit, ratio := math.Log(8.0/21), 210.0/31
	allNear(t, "criteria", baiNg([]float64{6, 3, 1}, 10, 21, 1).Rows[0].Values,
		[]float64{misfit + math.Log(ratio)/ratio, misfit + math.Log(10)/ratio, misfit + math.Log(10)/10}, 1e-12)
}

func TestFewerShocksKeepTheLargest(t *testing.T) {
	p, m := simulate(1, 3, 30, 200).until(200), modelOf(twoStep, 3, 1)
	spectrum := func(shocks int) []float64 {
		m.Shocks = shocks
		f := testkit.Must(m.restore(p, testkit.Must(m.Fit(t.Context(), p)).Parameters))
		var eigen mat.EigenSym
		eigen.Factorize(mat.NewSymDense(3, f.cov.RawMatrix().Data), false)
		return eigen.Values(nil)
	}
	allNear(t, "eigenvalues of Q", spectrum(1), []float64{0, 0, spectrum(3)[2]}, 1e-10)
}

func TestUnitsDoNotMatter(t *testing.T) {
	e := simulate(3, 2, 12, 120)
	for name, m := range variants(2) {
		scaled := economy{}
		for i, x := range e.columns {
			scaled.columns = append(scaled.columns, testkit.Each(x, func(v float64) float64 { return (v + 3) * math.Pow(1e6, float64(i%3-1)) }))
		}
		want, got := testkit.Must(m.Fit(t.Context(), e.until(120))).Forecast.Mean, testkit.Must(m.Fit(t.Context(), scaled.until(120))).Forecast.Mean
		allNear(t, name, testkit.Each(got, func(v float64) float64 { return 1e6*v - 3 }), want, 1e-4)
	}
}

func TestCleaningTamesAnOutlier(t *testing.T) {
	e := simulate(4, 1, 8, 120)
	m := modelOf(twoStep, 1, 1)
	want := testkit.Must(m.Fit(t.Context(), e.until(120))).Forecast.Mean[0]
	e.columns[1][119], e.columns[2][50] = 1e3, math.NaN()
	for m.Clean = range map[Cleaning]bool{CleanAuto: true, CleanOutliers: true, CleanNothing: true} {
		got := testkit.Must(m.Fit(t.Context(), e.until(120))).Forecast.Mean[0]
		if tamed := math.Abs(got-want) < 1; tamed == (m.Clean == CleanNothing) {
			t.Errorf("clean = %s gives %v, against %v without the outlier", m.Clean, got, want)
		}
	}
}

func TestUnusableSeriesAreLeftOutOnce(t *testing.T) {
	e := simulate(1, 1, 12, 120)
	sound := e.until(120)
	p := sound
	p.Panel = append(slices.Clone(p.Panel), p.Panel[0].Slice(0, 100), p.Panel[0].Slice(115, 120), testkit.Series(firstMonth, slices.Repeat([]float64{2}, 120)...),
		testkit.Series("2001", 1, 2, 3), series.Series{})
	for name, m := range variants(1) {
		result := testkit.Must(m.Fit(t.Context(), p))
		allNear(t, name, result.Forecast.Mean, testkit.Must(m.Fit(t.Context(), sound)).Forecast.Mean, 0)
		young := map[string]string{twoStep: "a third or more", em: "fewer than 12 values"}[m.Method]
		if len(result.LeftOut) != 4 {
			t.Fatalf("%s leaves out %v", name, result.LeftOut)
		}
		for i, reason := range []string{"ended in 2008-04", young, "does not vary", "it is annual"} {
			if o := result.LeftOut[i]; o.Variable != 12+i || !strings.Contains(o.Reason, reason) {
				t.Errorf("%s leaves out %v, want %d because %q", name, o, 12+i, reason)
			}
		}
	}
}

func TestAWindowForgetsWhatCameBefore(t *testing.T) {
	e := simulate(6, 1, 6, 150)
	for name, m := range variants(1) {
		m.Window.Window = 90
		want := testkit.Must(m.Fit(t.Context(), e.until(150))).Forecast.Mean
		for _, x := range e.columns {
			floats.Scale(-2, x[:60])
		}
		allNear(t, name, testkit.Must(m.Fit(t.Context(), e.until(150))).Forecast.Mean, want, 0)
	}
}

func TestFailuresSayWhatToDo(t *testing.T) {
	p := simulate(1, 1, 4, 120).until(120)
	for words, bad := range map[string]estimate.Problem{
		"panel has no series":   {Variables: p.Variables, Steps: p.Steps},
		"sample is too short":   {Variables: []series.Series{p.Variables[0].Slice(35, 38)}, Steps: p.Steps, Panel: p.Panel},
		"because it ended in":   {Variables: p.Variables, Steps: p.Steps, Panel: []series.Series{p.Panel[0].Slice(0, 60)}},
		"convert it with month": {Variables: []series.Series{testkit.Series("2001-01-02", 1, 2, 3)}, Steps: p.Steps, Panel: p.Panel},
	} {
		_, err := Default().Fit(t.Context(), bad)
		testkit.Fails(t, err, words)
	}
}
