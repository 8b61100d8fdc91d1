package dfm

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/estimate/internal/components"
	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/series"
)

// A sheet is a reference file with dates down and series across.
type sheet struct {
	first   string
	names   []string
	columns map[string][]float64
}

func readSheet(t testing.TB, name string) sheet {
	text := testkit.Must(os.ReadFile(testkit.Shared(t, "reference/dfm/"+name)))
	rows := testkit.Must(csv.NewReader(strings.NewReader(string(text))).ReadAll())
	s := sheet{rows[1][0], rows[0][1:], map[string][]float64{}}
	for _, row := range rows[1:] {
		for j, name := range s.names {
			if s.columns[name] = append(s.columns[name], math.NaN()); row[1+j] != "" {
				s.columns[name][len(s.columns[name])-1] = testkit.Float(row[1+j])
			}
		}
	}
	return s
}

// quarterly takes a column whose values are in the quarters' third months.
func (s sheet) quarterly(x []float64) series.Series {
	var periods []series.Period
	var values []float64
	for t, v := range x {
		if !math.IsNaN(v) {
			periods, values = append(periods, series.Quarterly.PeriodOf(testkit.Period(s.first).Add(t).FirstDay())), append(values, v)
		}
	}
	return series.New(periods, values)
}

func lagged(x []float64, k int, f func(now, before float64) float64) []float64 {
	y := slices.Repeat([]float64{math.NaN()}, len(x))
	for t := k; t < len(x); t++ {
		if v := f(x[t], x[t-k]); !math.IsInf(v, 0) {
			y[t] = v
		}
	}
	return y
}

func minus(a, b float64) float64 { return a - b }
func over(a, b float64) float64  { return a/b - 1 }

// transformed applies the reference's codes.
func transformed(x []float64, code string) []float64 {
	return map[string][]float64{
		"0": x, "1": lagged(x, 1, over), "2": lagged(x, 1, minus), "3": lagged(lagged(x, 12, over), 1, minus),
		"4": lagged(lagged(x, 12, minus), 1, minus), "5": lagged(x, 12, minus),
	}[code]
}

// twoStepProblem returns a vintage of the reference, and the names of its series.
func twoStepProblem(t testing.TB, day string) (p estimate.Problem, names []string) {
	raw := readSheet(t, "twostep_"+day+"/raw.csv")
	p.Variables, p.Steps, names = []series.Series{raw.quarterly(lagged(lagged(raw.columns["PIB"], 12, minus), 3, minus))}, []int{5}, []string{"y"}
	for _, row := range testkit.ReadCSV(testkit.Shared(t, "reference/dfm/series.csv")) {
		if name := row["series"]; name != "PIB" {
			p.Panel, names = append(p.Panel, testkit.Series(raw.first, transformed(raw.columns[name], row["trans"])...)), append(names, name)
		}
	}
	return p, names
}

func allNear(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("%s has %d values, want %d", what, len(got), len(want))
	}
	for i := range want {
		if !(math.Abs(got[i]-want[i]) <= tolerance) {
			t.Fatalf("%s[%d] = %v, want %v within %g", what, i, got[i], want[i], tolerance)
		}
	}
}

func TestTwoStepMatchesNowcasting(t *testing.T) {
	for _, day := range []string{"2015-06-01", "2017-11-15"} {
		for method, aggregate := range map[string]string{"2s": ofSeries, "2s_agg": ofFactors} {
			t.Run(day+"/"+method, func(t *testing.T) {
				p, names := twoStepProblem(t, day)
				m, stem := Default(), "twostep_"+day+"/"+method
				m.Aggregate = aggregate
				result := testkit.Must(m.Fit(t.Context(), p))
				out := slices.DeleteFunc(readSheet(t, stem+"_gdp.csv").columns["out"], math.IsNaN)
				allNear(t, "forecast", result.Forecast.Mean[:len(out)], out, 1e-8)
				checkSteps(t, testkit.Must(m.restore(p, result.Parameters)), names, stem)
			})
		}
	}
}

// checkSteps compares each stage. The factors are smoothed from the peer's start, which differs from ours of zero.
func checkSteps(t *testing.T, f *fitted, names []string, stem string) {
	want := testkit.ReadJSON[struct {
		Series               []string
		Loadings, Transition [][]float64
		Noise                []float64          `json:"idio_var"`
		Cov                  [][]float64        `json:"state_cov"`
		Start                []float64          `json:"init_mean"`
		Bridge               map[string]float64 `json:"bridge_coef"`
	}](testkit.Shared(t, "reference/dfm/"+stem+"_params.json"))
	panel, factors := readSheet(t, stem+"_panel.csv"), readSheet(t, stem+"_factors.csv")
	if len(f.members) != len(want.Series) {
		t.Fatalf("%d series are kept, want %d", len(f.members), len(want.Series))
	}
	signs := []float64{math.Copysign(1, f.equations[0].loadings[0]*want.Loadings[0][0]), math.Copysign(1, f.equations[0].loadings[1]*want.Loadings[0][1])}
	for i, one := range f.members {
		name, e := want.Series[i], f.equations[i]
		if names[one.index] != name {
			t.Fatalf("%s is kept, want %s", names[one.index], name)
		}
		allNear(t, name, one.rows, trimmed(panel.columns[name]), 1e-10*e.SD)
		allNear(t, name+"'s parameters", []float64{signs[0] * e.loadings[0], signs[1] * e.loadings[1], e.variance}, append(want.Loadings[i], want.Noise[i]), 1e-8)
	}
	s := f.space(f.members, len(factors.columns["Factor1"]))
	for j, v := range want.Start {
		s.system.StartMean[j] = signs[j%2] * v
	}
	testkit.Must(s.run())
	for j, name := range factors.names {
		for c := range 4 {
			testkit.Near(t, "A", signs[j]*signs[c%2]*f.ar.At(j, c), want.Transition[j][c], 1e-8)
			testkit.Near(t, "Q", signs[j]*signs[c%2]*f.cov.At(j, c%2), want.Cov[j][c%2], 1e-8)
		}
		got := new(s.filter.Means()).Column(j)
		floats.Scale(signs[j], got)
		allNear(t, name, got, factors.columns[name], 1e-8)
		testkit.Near(t, "slope", signs[j]*f.bridges[0].slopes[j], want.Bridge[name], 1e-8)
	}
}

// mixedProblem returns a vintage of the reference for EM, and the names of its series.
func mixedProblem(t testing.TB, vintage string) (estimate.Problem, []string) {
	s := readSheet(t, "em_mixed/input_"+vintage+".csv")
	p := estimate.Problem{Variables: []series.Series{s.quarterly(s.columns["GDP"])}, Steps: []int{2}}
	for _, name := range s.names[:20] {
		p.Panel = append(p.Panel, testkit.Series(s.first, s.columns[name]...))
	}
	return p, append([]string{"GDP"}, s.names[:20]...)
}

type mixedFit struct {
	Loadings [][]float64
	AR       [][]float64                                      `json:"factor_ar"`
	Cov      [][]float64                                      `json:"factor_cov"`
	Rho      []float64                                        `json:"idio_ar1"`
	Variance []float64                                        `json:"idio_var"`
	Old      float64                                          `json:"loglik_old"`
	New      float64                                          `json:"loglik_new"`
	Nowcast  map[string]map[string]struct{ Mean, SD float64 } `json:"gdp_nowcast"`
}

var mixedQuarters = []string{"2017-09", "2017-12"}

func mixedModel(t testing.TB, order int, file string) (*Model, mixedFit) {
	m := Default()
	m.Method, m.Factors, m.Lags = em, Count(order), order
	return m, testkit.ReadJSON[mixedFit](testkit.Shared(t, fmt.Sprintf("reference/dfm/em_mixed/r%dp%[1]d_%s.json", order, file)))
}

// apply returns the model with the reference's parameters, which has GDP last.
func (want mixedFit) apply(m *Model, p estimate.Problem) *fitted {
	f := m.shape(testkit.Must(m.choose(p)), len(want.Cov))
	f.ar, f.cov = mat.NewDense(len(want.AR), len(want.AR[0]), slices.Concat(want.AR...)), mat.NewDense(len(want.Cov), len(want.Cov), slices.Concat(want.Cov...))
	for i := range f.equations {
		e, j := &f.equations[i], (i+20)%21
		e.Scale, e.loadings, e.rho, e.variance = components.Scale{SD: 1}, want.Loadings[j], want.Rho[j], want.Variance[j]
	}
	return f
}

func TestMixedModelMatchesStatsmodelsAtItsParameters(t *testing.T) {
	for order := 1; order <= 2; order++ {
		m, want := mixedModel(t, order, "params")
		smoothed := readSheet(t, fmt.Sprintf("em_mixed/r%dp%[1]d_smoothed.csv", order))
		for vintage, logLik := range map[string]float64{"old": want.Old, "new": want.New} {
			p, _ := mixedProblem(t, vintage)
			f := want.apply(m, p)
			cells := f.ahead(f.targets, p.Steps)
			s := f.space(f.members, f.reach(cells))
			allNear(t, "log-likelihood", []float64{testkit.Must(s.run())}, []float64{logLik}, 1e-6)
			allNear(t, "factor", new(s.filter.Means()).Column(order - 1)[4:], smoothed.columns[fmt.Sprintf("f%d_%s", order, vintage)], 1e-7)
			forecast := testkit.Must(s.forecast(cells, p.Steps))
			for i, month := range mixedQuarters {
				nowcast := want.Nowcast[month][vintage]
				allNear(t, "nowcast", []float64{forecast.Mean[i], forecast.Density(i).StdDev()}, []float64{nowcast.Mean, nowcast.SD}, 1e-7)
			}
		}
	}
}

func TestNewsMatchesStatsmodels(t *testing.T) {
	before, names := mixedProblem(t, "old")
	after, _ := mixedProblem(t, "new")
	for order := 1; order <= 2; order++ {
		m, fit := mixedModel(t, order, "params")
		news := testkit.Must(m.Explain(before, fit.apply(m, before).parameters(), after))
		rows := testkit.ReadCSV(testkit.Shared(t, fmt.Sprintf("reference/dfm/em_mixed/r%dp%[1]d_news.csv", order)))
		if len(news.Releases) != len(rows) {
			t.Fatalf("%d releases, want %d", len(news.Releases), len(rows))
		}
		for _, row := range rows {
			r := news.Releases[slices.IndexFunc(news.Releases, func(r estimate.Release) bool {
				return names[r.Variable] == row["series"] && r.Period.String() == row["date"]
			})]
			var want []float64
			for _, column := range []string{"observed", "expected", "impact_2017-09", "impact_2017-12"} {
				want = append(want, testkit.Float(row[column]))
			}
			allNear(t, row["series"], append([]float64{r.Actual, r.Expected}, r.Impact...), want, 1e-7)
		}
		for i, month := range mixedQuarters {
			allNear(t, month, []float64{news.Revised[i], news.Updated[i]}, []float64{fit.Nowcast[month]["old"].Mean, fit.Nowcast[month]["new"].Mean}, 1e-7)
		}
	}
}

func TestEMReachesTheMaximum(t *testing.T) {
	p, _ := mixedProblem(t, "old")
	for order := 1; order <= 2; order++ {
		m, want := mixedModel(t, order, "ml")
		result := testkit.Must(m.Fit(t.Context(), p))
		t.Logf("%.5f against %.5f: %s", result.LogLik, want.Old, result.Stop)
		if !result.Converged || !(result.LogLik >= want.Old-0.01) {
			t.Fatalf("log-likelihood %v, want %v; %s", result.LogLik, want.Old, result.Stop)
		}
		for i, month := range mixedQuarters {
			allNear(t, month, result.Forecast.Mean[i:i+1], []float64{want.Nowcast[month]["old"].Mean}, 0.01)
		}
	}
}
