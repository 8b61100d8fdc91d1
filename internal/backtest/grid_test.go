package backtest

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/evaluate"
	"github.com/vindima/vindima/internal/study"
	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/publish"
	"github.com/vindima/vindima/series"
)

// creditBench has five half-yearly vintages, each with other values, of credit, rate and the panel a to h.
// Those after the day come from another seed.
func creditBench(t *testing.T, day series.Date, seed uint64) bench {
	t.Helper()
	var releases []series.Release
	for n := 72; n <= 96; n += 6 {
		vintage, random := testkit.Period("2010-01").Add(n-1).LastDay()+20, rand.New(rand.NewPCG(uint64(n), 0))
		if vintage > day {
			random = rand.New(rand.NewPCG(uint64(n), seed))
		}
		for name := range strings.FieldsSeq("credit rate a b c d e f g h") {
			releases = append(releases, series.Release{Name: name, Vintage: vintage, Series: walk(random, "2010-01", n)})
		}
	}
	return newBench(t, releases)
}

const creditStudy = `horizons = [1, 6]
origins = { releases_of = "credit", to = 2017-02-01 }
variables = { credit = "stationary(credit)", rate = "diff(rate)" }
targets.credit = "credit"
[models]
`

const creditGrids = `pca = { kind = "favar", grid = { panel = [["a", "b", "c", "d", "e", "f", "g", "h"], ["a", "c", "e", "g", "h"]], variables = [["credit"], ["credit", "rate"]], select = [1, 0.8], lags = [1, 2] }, factors = 2 }
subsets = { like = "pca", combinations_of = 3, select = 1 }
canonical = { like = "pca", method = "canonical", grid = { align = ["lags", "leads"], candidates = ["k", 4] }, lags = 2 }
cavar = { like = "pca", method = "cavar", lags = 1 }
gibbs = { like = "pca", method = "gibbs", draws = 12, lags = 1 }
`

func TestAModelInAGridEqualsItselfAlone(t *testing.T) {
	const day = "2016-07-20"
	b := creditBench(t, 0, 0)
	tally, r := b.run(creditStudy + creditGrids)
	if tally.Computed != 3*(16+24+32+8+8) {
		t.Fatalf("computed %d fits", tally.Computed)
	}
	test, empty, compared := b.open(creditStudy+creditGrids), creditBench(t, 0, 0), 0
	for _, m := range test.study.Models {
		point := test.study.Evaluation.Grid[m.Name]
		alone := empty.open(creditStudy + "alone = " + written(m, point))
		got, err := alone.Inspect(t.Context(), alone.study.Models[0], testkit.Day(day))
		want := slices.DeleteFunc(slices.Clone(r.Forecasts), func(f evaluate.Forecast) bool { return f.Model != m.Name || f.Origin != testkit.Day(day) })
		if len(got.Results.Forecasts) != len(want) {
			t.Fatalf("%s has %d forecasts in the grid, and alone: %v", m.Name, len(want), err)
		}
		for i, f := range got.Results.Forecasts {
			if compared++; f.Point != want[i].Point || f.SD != want[i].SD || f.LogScore != want[i].LogScore {
				t.Fatalf("alone %+v\nin the grid %+v", f, want[i])
			}
		}
	}
	if compared < 150 {
		t.Errorf("compared %d", compared)
	}
}

// written returns the inline table of one of creditGrids' models.
func written(m *study.Model, point evaluate.GridPoint) string {
	names := m.Set.Names()
	list := func(names []string) string { return `["` + strings.Join(names, `", "`) + `"]` }
	keys := []string{`kind = "favar"`, "variables = " + list(names[:len(m.Set.Variables)]), "panel = " + list(names[len(m.Set.Variables):]), "factors = 2"}
	keys = append(keys, map[string][]string{
		"canonical": {`method = "canonical"`, "lags = 2"}, "cavar": {`method = "cavar"`}, "gibbs": {`method = "gibbs"`, "draws = 12"},
	}[point.Grid]...)
	for i, option := range point.Options {
		switch value := point.Values[i]; {
		case option == "components":
			keys = append(keys, "components = ["+strings.ReplaceAll(value, "+", ",")+"]")
		case option == "align" || value == "k":
			keys = append(keys, fmt.Sprintf("%s = %q", option, value))
		case option != "panel" && option != "variables":
			keys = append(keys, option+" = "+value)
		}
	}
	return "{ " + strings.Join(keys, ", ") + " }"
}

func TestSelectionTransformsAndLeadsStopAtTheOrigin(t *testing.T) {
	day := testkit.Day("2016-07-20")
	run := func(seed uint64) publish.Results {
		_, r := creditBench(t, day, seed).run(creditStudy + creditGrids + `so_far = { kind = "combine", method = "best" }`)
		return r
	}
	one, other := run(1), run(2)
	if before := made(one, day); len(before) < 300 || !slices.Equal(before, made(other, day)) || slices.Equal(made(one, day+365), made(other, day+365)) {
		t.Errorf("of %d forecasts, the earlier ones must be the same and the later ones not", len(before))
	}
}

// The closed form is set against the same projection, draw by draw.
func TestADensityInLevelsIsTheLognormalOfItsDraws(t *testing.T) {
	test := creditBench(t, 0, 0).open(strings.Replace(creditStudy, "stationary(credit)", "diff(log(sa(credit)))", 1) + `rw.kind = "rw"`)
	a := testkit.Must(test.frame(t.Context(), test.snapshot, testkit.Day("2016-07-20"))).setup(test.study.Models[0].Set).aims[0]
	joint := estimate.Forecast{Steps: []int{6, 0}, Mean: []float64{0.1, 0, -0.1, 0.2, 0, 0.1}}
	for i := range 6 {
		joint.Shocks = append(joint.Shocks, testkit.Tabulate(6, func(h float64) float64 { return 0.2 * math.Pow(0.5, h-float64(i)) * min(1, max(0, h-float64(i)+1)) }))
	}
	points, densities, err := a.carry(joint, test.study.Horizons, [32]byte{})
	testkit.Must(0, err)
	c := carrier{joint, a.projection, points}
	_, paths := c.draw(joint.Shocks, 8000, rand.New(rand.NewPCG(1, 2)))
	samples, _ := c.targets(paths)
	for h, d := range densities {
		if _, closed := d.(series.LogNormal); !closed {
			t.Fatalf("the density is a %T", d)
		}
		drawn, outturn := series.NewDraws(samples[h]), 1.1*points[h]
		testkit.Near(t, "point", points[h], testkit.Must(a.projection.Target(joint.Split(joint.Mean)))[h], 1e-12)
		testkit.Near(t, "sd", d.StdDev()/stat.StdDev(samples[h], nil), 1, 0.08)
		testkit.Near(t, "CRPS", d.CRPS(outturn)/drawn.CRPS(outturn), 1, 0.03)
		testkit.Near(t, "CDF", d.CDF(outturn), drawn.CDF(outturn), 0.02)
		testkit.Near(t, "density", math.Exp(d.LogPDF(outturn))*2e-4/(d.CDF(outturn+1e-4)-d.CDF(outturn-1e-4)), 1, 1e-6)
	}
}

func TestHindsightAndTheMeansOfGridsFollowFromTheRows(t *testing.T) {
	_, r := newBench(t, simulate(7)).run("benchmark = 'best'\n" + onReleases + `
variables.y = "dlog(gdp)"
[models]
ar = { kind = "ar", grid = { lags = [1, 2, 3], window = [0, 16] } }
best = { kind = "combine", method = "hindsight" }
so_far = { kind = "combine", method = "best" }`)
	if len(r.Assessment.Grids) != 2 || len(r.Assessment.Choices) != 2*3 {
		t.Fatalf("%d means and %d choices", len(r.Assessment.Grids), len(r.Assessment.Choices))
	}
	for _, g := range r.Assessment.Grids {
		var losses []float64
		var best evaluate.Accuracy
		for _, a := range r.Accuracy {
			if a.Hindsight != (a.Model == "best") || !a.AgainstHindsight {
				t.Fatalf("wrongly marked: %+v", a)
			}
			if a.Horizon == g.Horizon && a.Hindsight {
				best = a
			} else if a.Horizon == g.Horizon && a.Model != "so_far" {
				losses = append(losses, a.MSFE)
			}
		}
		testkit.Near(t, "the benchmark's MSFE", best.MSFE, slices.Min(losses), 1e-12)
		testkit.Near(t, "the pooled ratio", g.RelativeRMSE, math.Sqrt(stat.Mean(losses, nil)/best.MSFE), 1e-12)
	}
	for _, c := range r.Assessment.Choices {
		if c.Hindsight != (c.Model != "so_far") || c.Hindsight && math.Abs(c.RelativeMSFE-1) > 1e-12 || c.Compared != 7 {
			t.Errorf("%+v", c)
		}
	}
}
