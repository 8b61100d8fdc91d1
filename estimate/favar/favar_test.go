package favar

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/internal/testkit"
)

func anyEconomy(t *rapid.T) economy {
	return simulate(rapid.Uint64().Draw(t, "seed"), rapid.IntRange(60, 90).Draw(t, "periods"), 3, rapid.IntRange(1, 3).Draw(t, "variables"), rapid.IntRange(6, 70).Draw(t, "width"))
}

func anyShape(t *rapid.T) string {
	return fmt.Sprintf(`"factors":%d,"lags":%d,"align":%q`, rapid.IntRange(1, 4).Draw(t, "factors"), rapid.IntRange(1, 4).Draw(t, "lags"),
		rapid.SampledFrom([]string{"lags", "leads"}).Draw(t, "align"))
}

func TestAsManyCandidatesAsFactorsIsPCA(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		p, shape := anyEconomy(t).problem(6), anyShape(t)
		p.Detail = estimate.ToStore
		pca, canonical := testkit.Must(fit(`{`+shape+`}`, p)), testkit.Must(fit(`{"method":"canonical","candidates":"k",`+shape+`}`, p))
		near(t, "mean", canonical.Forecast.Mean, pca.Forecast.Mean, 1e-8)
		near(t, "sd", sds(canonical.Forecast), sds(pca.Forecast), 1e-8)
		if len(canonical.Warnings) > 0 {
			t.Fatalf("warnings: %q", canonical.Warnings)
		}
	})
}

// Whatever was fitted before, and in however much detail, a fit has the bytes that it has alone.
func TestSharedWorkChangesNoBit(t *testing.T) {
	methods := []string{
		`"method":"pca"`, `"method":"canonical","candidates":10`, `"method":"canonical","candidates":40`, `"method":"cavar"`, `"method":"gibbs","draws":3`,
		`"select":0.1`, `"select":0.1,"select_lags":2`, `"select":0.5,"method":"canonical"`, `"window":55`, `"factors":2,"components":[2,35]`,
	}
	outcome := func(options string, p estimate.Problem) []byte {
		r, err := fit(options, p)
		if err != nil {
			return []byte(err.Error())
		}
		return fmt.Append(testkit.Must(r.Forecast.MarshalBinary()), r.LogLik, r.Warnings)
	}
	testkit.Check(t, func(t *rapid.T) {
		alone := anyEconomy(t).problem(3)
		together := alone
		together.Shared, together.Digest, together.Detail = &estimate.Shared{}, [32]byte{1}, estimate.ToStore
		for _, method := range rapid.SliceOfN(rapid.SampledFrom(methods), 4, 4).Draw(t, "methods") {
			if options := `{` + anyShape(t) + `,` + method + `}`; !bytes.Equal(outcome(options, together), outcome(options, alone)) {
				t.Fatalf("%s differs", options)
			}
		}
	})
}

func TestUnitsDoNotMatter(t *testing.T) {
	e := simulate(1, 90, 2, 2, 20)
	rescaled := func(columns [][]float64, by float64) (out [][]float64) {
		for _, x := range columns {
			out = append(out, testkit.Each(x, func(v float64) float64 { return by * (v + 50) }))
		}
		return out
	}
	for _, method := range []string{"pca", "canonical", "cavar", "gibbs"} {
		options := fmt.Sprintf(`{"method":%q,"factors":2,"lags":2,"select":0.5,"draws":15}`, method)
		want := testkit.Must(fit(options, e.problem(3))).Forecast
		got := testkit.Must(fit(options, problem(rescaled(e.variables, 1e9), rescaled(e.panel, 1e-9), 3))).Forecast
		near(t, method+" mean", testkit.Each(got.Mean, func(v float64) float64 { return v/1e9 - 50 }), want.Mean, 1e-7)
		near(t, method+" sd", testkit.Each(sds(got), func(v float64) float64 { return v / 1e9 }), sds(want), 1e-7)
	}
}

// The VAR in (a, a + εb) is the one in (a, b), whose forecast of a it must keep although its cross-products hold two digits of b.
// Only the first step can show that: the next multiplies the rounding of the first by 1/ε.
func TestNearlyCollinearVariablesLoseNoAccuracy(t *testing.T) {
	e := simulate(2, 100, 2, 2, 20)
	want := testkit.Must(fit(`{"lags":2}`, e.problem(4))).Forecast
	floats.AddScaledTo(e.variables[1], e.variables[0], 1e-7, e.variables[1])
	got := testkit.Must(fit(`{"lags":2}`, e.problem(4))).Forecast
	near(t, "mean", got.Mean[:1], want.Mean[:1], 1e-6)
	near(t, "sd", sds(got)[:1], sds(want)[:1], 1e-6)
}

func TestARaggedPanel(t *testing.T) {
	e := simulate(3, 80, 2, 2, 20)
	p := e.problem(3)
	p.Panel[0] = p.Panel[0].Slice(0, 78)
	gap := slices.Clone(e.panel[1])
	gap[40] = math.NaN()
	p.Panel = append(p.Panel, p.Panel[2].Slice(40, 80), p.Panel[2].Slice(0, 60), testkit.Series("2002-01", gap...),
		testkit.Series("2002-01", make([]float64, 80)...), testkit.Series("2002Q1", e.panel[3][:27]...))
	r := testkit.Must(fit(`{"factors":2}`, p))

	cut := e.problem(5) // the sample ends with the member that is two months late, and is forecast that much further
	for i, x := range cut.Variables {
		cut.Variables[i] = x.Slice(0, 78)
	}
	want := testkit.Must(fit(`{"factors":2}`, cut)).Forecast
	near(t, "mean", r.Forecast.Mean, slices.Concat(want.Mean[2:5], want.Mean[7:]), 1e-12)
	near(t, "sd", sds(r.Forecast), slices.Concat(sds(want)[2:5], sds(want)[7:]), 1e-12)
	var reasons []string
	for _, o := range r.LeftOut {
		reasons = append(reasons, estimate.Variable(o.Variable)+strings.TrimPrefix(o.Reason, "it"))
	}
	if got := strings.Join(reasons, "; "); got != "{22} runs only from 2005-05 to 2008-08; {23} runs only from 2002-01 to 2006-12; {24} has a gap; {25} is constant; {26} is quarterly" {
		t.Errorf("left out: %s", got)
	}
}

func TestOneCanonicalFactorFallsBackAndSaysSo(t *testing.T) {
	p := simulate(4, 80, 2, 2, 20).problem(3)
	r := testkit.Must(fit(`{"method":"canonical","factors":1}`, p))
	near(t, "mean", r.Forecast.Mean, testkit.Must(fit(`{"factors":1}`, p)).Forecast.Mean, 1e-9)
	if len(r.Warnings) != 1 || !strings.Contains(r.Warnings[0], "the first candidate stands in") {
		t.Errorf("warnings: %q", r.Warnings)
	}
}

func TestFailuresNameTheCauseAndARemedy(t *testing.T) {
	e := simulate(5, 60, 2, 2, 70)
	for _, c := range []struct {
		options string
		problem estimate.Problem
		words   string
	}{
		{`{"select":1e-300}`, e.problem(1), "too few series survive the selection: 0 of 70|raise select"},
		{`{"select":1e-300,"method":"canonical"}`, e.problem(1), "too few series survive"},
		{`{"select":1e-300,"method":"cavar"}`, e.problem(1), "too few series survive"},
		{`{"select":1e-300,"method":"gibbs"}`, e.problem(1), "too few series survive"},
		{`{"components":[1,7]}`, problem(e.variables, e.panel[:5], 1), "give 5 components|needs 7"},
		{`{"method":"cavar","duplicates":1}`, e.problem(1), "too short|lower select or duplicates"},
		{`{"lags":12}`, e.problem(1), "too short|fewer lags"},
		{`{"select":0.05,"select_lags":30}`, e.problem(1), "too short to select"},
		{`{}`, problem(e.variables, nil, 1), "has no panel"},
		{`{}`, problem([][]float64{e.variables[0], make([]float64, 60)}, e.panel, 1), "{1} is constant"},
		{`{}`, problem([][]float64{e.variables[0], e.variables[0]}, e.panel, 1), "{1} lag 1 is a combination"},
		{`{"method":"gibbs"}`, problem([][]float64{e.variables[0], e.variables[0]}, e.panel, 1), "singular"},
	} {
		_, err := fit(c.options, c.problem)
		testkit.Fails(t, err, strings.Split(c.words, "|")...)
	}
}

func TestBadOptions(t *testing.T) {
	for options, words := range map[string]string{
		`{"method":"pls"}`: "method must be", `{"align":"both"}`: "align must be", `{"factors":0}`: "factors must be", `{"select":5}`: "select is a level",
		`{"components":[1,1]}`: "each once", `{"components":[]}`: "each once", `{"components":[1,2],"factors":3}`: "make them agree",
		`{"components":[1],"method":"gibbs"}`: `is for method = "pca"`, `{"method":"canonical","candidates":2}`: "cannot be reduced to 3",
		`{"draws":100,"burn":100}`: "raise draws", `{"duplicates":0}`: "duplicates is a correlation",
	} {
		m := Default()
		testkit.Must(0, json.Unmarshal([]byte(options), m))
		testkit.Fails(t, m.Validate(), words)
	}
	if m := Default(); m.Draws != 30_000 || m.Draws-m.burn() != 10_000 {
		t.Errorf("by default it keeps %d of %d draws", m.Draws-m.burn(), m.Draws)
	}
}
