package coincident

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/transform"
)

func TestBothFormsAgreeAndHaveTheirScore(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		o := orders{rapid.IntRange(0, 3).Draw(t, "factor"), rapid.IntRange(0, 3).Draw(t, "errors")}
		seed := rapid.Uint64().Draw(t, "seed")
		all, _ := simulate(seed, 25, 1, -0.5, 0.7)
		s, random := sampleOf(all[0], all[1].Slice(3, 25), all[2].Slice(0, 22)), rand.New(rand.NewPCG(seed, 1))
		x := testkit.Tabulate(o.size(3), func(float64) float64 { return math.Copysign(0.2+0.6*random.Float64(), random.NormFloat64()) })
		quick, general := newLikelihood(s, o), newLikelihood(s, o)
		general.form = newStacked(s, o, s.periods)
		testkit.Near(t, "log-likelihood", quick.evaluate(x), general.evaluate(x), 1e-10)
		want, got := fd.Gradient(nil, quick.evaluate, x, &fd.Settings{Formula: fd.Central}), make([]float64, len(x))
		for _, l := range []*likelihood{quick, general} {
			l.slope(got, x)
			for j := range got {
				testkit.Near(t, fmt.Sprintf("slope %d of %T", j, l.form), got[j], want[j], 1e-5)
			}
		}
	})
}

func TestTwelveSeriesWithFourLagsRecoverTheModel(t *testing.T) {
	loadings := []float64{1, 0.8, 0.6, 0.4, -0.5, 1.2, 0.3, 0.9, 0.7, 0.5, 1, 0.6}
	all, factor := simulate(100, 400, loadings...)
	m := withLags(4, 4)
	m.Starts = 2
	result := mustFit(t, m, problem(1, all...))
	if !result.Converged || len(result.Warnings) > 0 {
		t.Fatal(result.Stop, result.Warnings)
	}
	truth := map[string]float64{"factor: ar1": factorMemory}
	for i, member := range sampleOf(all...).members {
		truth[member.name()+": loading"], truth[member.name()+": variance"], truth[member.name()+": ar1"] = loadings[i]/member.sd, 1/member.sd/member.sd, errorMemory
	}
	squares := 0.0
	for _, p := range result.Parameters {
		z := (p.Value - truth[p.Name]) / p.StdError
		if squares += z * z; !(math.Abs(z) < 4) {
			t.Errorf("%+v, want %v", p, truth[p.Name])
		}
	}
	testkit.Near(t, "mean square of the errors over their standard errors", squares/76, 1, 0.5)
	testkit.Near(t, "correlation with the factor", stat.Correlation(path(result, "Smoothed").Values, factor, nil), 1, 0.05)
}

func withGap(x series.Series, at int) series.Series {
	periods, values := x.Grid(0)
	values[at] = math.NaN()
	return series.New(periods, values)
}

func scaled(x series.Series, by, plus float64) series.Series {
	return testkit.Must(transform.Map(x, func(v float64) float64 { return by*v + plus }))
}

func TestUnitsAndOrderDoNotMatter(t *testing.T) {
	all, _ := simulate(3, 120, 1, 0.8, 0.6)
	all[1], all[2] = withGap(all[1], 50), all[2].Slice(5, 118)
	m := withLags(1, 1)
	m.Starts, m.Reference, m.BridgeLags = 4, &estimate.Reference{Listed: true}, 1
	plain := mustFit(t, m, problem(2, all...))
	other := mustFit(t, m, problem(2, scaled(all[0], 1e-9, 0), scaled(all[2], 1e100, 0), scaled(all[1], 3, 40)))
	testkit.Near(t, "log-likelihood", other.LogLik, plain.LogLik, 1e-10)
	for step := range 2 {
		for _, c := range []struct {
			was, is  int
			by, plus float64
		}{{0, 0, 1e-9, 0}, {4, 2, 1e100, 0}, {2, 4, 3, 40}} {
			testkit.Near(t, "forecast", (other.Forecast.Mean[c.is+step]-c.plus)/c.by, plain.Forecast.Mean[c.was+step], 1e-6)
			testkit.Near(t, "sd", other.Forecast.Density(c.is+step).StdDev()/c.by, plain.Forecast.Density(c.was+step).StdDev(), 1e-6)
		}
	}
	const weights = "Weights and residual tests"
	for _, column := range table(plain, weights).Columns {
		testkit.Near(t, column, cell(table(other, weights), 2, column), cell(table(plain, weights), 1, column), 1e-5)
	}
}

// Kim and Nelson's mean is where the filter ends up if every series stays at its own mean.
func TestMeanGrowthIsTheFiltersAnswerToTheMeans(t *testing.T) {
	all, _ := simulate(4, 150, 1, 0.8, 0.6)
	all[1] = scaled(all[1], 2, 1)
	s, o := sampleOf(all...), orders{2, 2}
	x := testkit.Must(orient(testkit.Must(maximise(t.Context(), s, o, s.starts(o, 1))), nil, 0))
	answer := func(value func(member) float64) float64 {
		for i, m := range s.members {
			s.columns[i] = slices.Repeat([]float64{value(m) / m.sd}, s.periods)
		}
		mean, _ := testkit.Must(newIndex(x.fit, 0)).filter.Filtered(s.periods - 1)
		return mean[0] * x.scale
	}
	testkit.Near(t, "mean growth", x.drift, answer(func(m member) float64 { return m.mean }), 1e-9)
	testkit.Near(t, "growth when all grow by 1%", answer(func(member) float64 { return 1 }), 1, 1e-9)
}

func TestIndexInLevels(t *testing.T) {
	all, _ := simulate(5, 120, 1, 0.8, 0.6)
	m := withLags(1, 1)
	m.Base, m.Starts = 2003, 2
	result := mustFit(t, m, problem(0, all...))
	levels, growth := path(result, LevelChart), path(result, GrowthChart).Values
	testkit.Near(t, "mean in 2003", stat.Mean(levels.Values[36:48], nil), 100, 1e-12)
	logs := testkit.Each(levels.Values, func(v float64) float64 { return 100 * math.Log(v) })
	want := testkit.Must(transform.HP{Lambda: 14400}.Cycle(series.New(levels.Periods, logs)))
	for p, g := range growth {
		testkit.Near(t, "growth", logs[p+1]-logs[p], g, 1e-10)
		testkit.Near(t, "cycle", path(result, CycleChart).Values[p], want.Value(p), 1e-7)
	}
	for _, column := range []string{"Weight", "Weight in the filter"} {
		weights := testkit.Tabulate(3, func(i float64) float64 { return cell(result.Tables[0], int(i), column) })
		testkit.Near(t, column, floats.Sum(weights), 1, 1e-12)
	}
	m.Base = 1990
	if result = mustFit(t, m, problem(0, all...)); len(result.Warnings) != 1 || table(result, indexGroup).Rows[0].Name != "2000 = 100" {
		t.Errorf("a base outside the sample gives %q and %+v", result.Warnings, table(result, indexGroup))
	}
}

func TestFractionsGiveTheSameIndex(t *testing.T) {
	all, _ := simulate(5, 120, 1, 0.8, 0.6, 1)
	m := withLags(1, 1)
	m.Starts, m.Reference = 2, &estimate.Reference{Variable: 3}
	want := mustFit(t, m, problem(0, all...))
	m.Changes = inFractions
	testkit.Fails(t, fmt.Errorf("%q", mustFit(t, m, problem(0, all...)).Warnings), "{0} looks like per cent")
	for i := range all {
		all[i] = scaled(all[i], 0.01, 0)
	}
	got := mustFit(t, m, problem(0, all...))
	if len(got.Warnings) > 0 || len(got.Paths) != len(want.Paths) {
		t.Fatalf("%q, and %d paths", got.Warnings, len(got.Paths))
	}
	for i, p := range want.Paths {
		testkit.Near(t, p.Chart+" of "+p.Line, floats.Distance(got.Paths[i].Values, p.Values, math.Inf(1)), 0, 1e-5)
	}
}

// The densities of a member, and of a monthly and a quarterly reference that are published late, must be as wide as their errors.
func TestForecastsAreCalibrated(t *testing.T) {
	const runs, periods = 100, 299
	squares, gain := make([]float64, 3), 0.0
	for seed := range uint64(runs) {
		all, _ := simulate(seed, periods+3, 1, 1.5, 1.2, 2)
		monthly := all[3]
		quarterly := testkit.Must(transform.LogDiff(1).Apply(testkit.Must(transform.Aggregation{To: series.Quarterly, Method: transform.Mean}.Apply(
			testkit.Must(transform.Map(logLevel(monthly), func(v float64) float64 { return math.Exp(v / 100) }))))))
		for j, reference := range []series.Series{monthly.Slice(0, periods), quarterly.Slice(0, quarterly.Len()-1)} {
			m := withLags(1, j)
			m.Starts, m.Reference, m.BridgeLags = 1, &estimate.Reference{Variable: 3}, 1
			f := mustFit(t, m, problem(2, all[0].Slice(0, periods), all[1].Slice(0, periods), all[2].Slice(0, periods), reference.Slice(0, reference.Len()-1))).Forecast
			miss := reference.Value(reference.Len()-1) - f.Mean[6]
			if squares[j] += math.Pow(miss/f.Density(6).StdDev(), 2) / runs; j == 0 {
				gain += miss * miss / runs
			} else {
				squares[2] += math.Pow((all[1].Value(periods+1)-f.Mean[3])/f.Density(3).StdDev(), 2) / runs
			}
		}
	}
	for _, square := range squares {
		testkit.Near(t, "mean square of the standardised errors", square, 1, 0.4)
	}
	if gain > 3 { // the reference's own past would leave a variance of over 5
		t.Errorf("the nowcast's mean squared error is %v", gain)
	}
}

func TestBadInputIsNamed(t *testing.T) {
	all, _ := simulate(6, 60, 1, 0.8, 0.6)
	_, values := all[2].Grid(0)
	for words, variables := range map[string][]series.Series{
		"at least two series":                 {all[0]},
		"{1} has 5 values":                    {all[0], all[1].Slice(0, 5)},
		"{1} is constant":                     {all[0], scaled(all[1], 0, 3)},
		"{0} and {2} are the same":            {all[0], all[1], scaled(all[0], -2, 1)},
		"{0} is monthly and {1} is quarterly": {all[0], testkit.Series("2000Q1", values...)},
		"{0} is daily":                        {testkit.Series("2000-01-03", values...), all[0]},
	} {
		_, err := Default().Fit(t.Context(), problem(1, variables...))
		testkit.Fails(t, err, words)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Default().Fit(ctx, problem(1, all...)); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled fit gives %v", err)
	}
}

func TestDoubtfulFitsAreFlagged(t *testing.T) {
	all, factor := simulate(7, 150, 1, 0.8, 0.6)
	sum := testkit.Must(transform.Zip(all[0], all[1], func(x, y float64) float64 { return x + y }))
	for words, c := range map[string]struct {
		m         *Model
		variables []series.Series
	}{
		"{2} has no shocks of its own":  {withLags(1, 0), []series.Series{all[0], all[1], sum}},
		"flat in some direction":        {withLags(0, 0), all[:2]},
		"{1} seems to have a unit root": {withLags(1, 1), []series.Series{all[0], logLevel(all[1]), all[2]}},
		"too large to be changes":       {withLags(1, 1), []series.Series{scaled(all[0], 1e6, 0), scaled(all[1], 1e6, 0), scaled(all[2], 1e6, 0)}},
		"{1} looks like a fraction":     {withLags(1, 1), []series.Series{all[0], scaled(all[1], 0.01, 0), all[2]}},
		"error of {2} is at the edge": {withLags(1, 2), []series.Series{all[0], all[1], testkit.Series("2000-02",
			testkit.Tabulate(150, func(t float64) float64 { return factor[int(t)] + math.Sin(t*math.Pi/6) })...)}},
	} {
		c.m.Starts = 4
		testkit.Fails(t, fmt.Errorf("%q", mustFit(t, c.m, problem(1, c.variables...)).Warnings), words)
	}
}
