package study

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/internal/usage"
)

const example = `title = "Preços"
start = "1996Q2"
horizons = [4, 1]
benchmark = "rw"
outturn = "+2"
[origins]
releases_of = "gdp_sa"
from = 2005-01-01
[variables]
selic = "selic_annual"
gdp = "pct(gdp_sa)"
[targets]
year = "yoy(gdp_sa)"
[models.rw]
kind = "rw"
[models.ar]
kind = "ar"
window = 40
grid = { lags = [1, "bic"], variables = [
  ["gdp"],
  ["gdp", "selic"]] }
`

func TestOrderAndGrids(t *testing.T) {
	s := testkit.Must(Parse(Context{}, "s", "s.toml", []byte("\uFEFF"+strings.ReplaceAll(example, "\n", "\r\n"))))
	want := []string{"rw", "ar[lags=1,variables=gdp]", "ar[lags=1,variables=gdp+selic]", "ar[lags=bic,variables=gdp]", "ar[lags=bic,variables=gdp+selic]"}
	if !slices.Equal(s.ModelNames(), want) {
		t.Errorf("models %q, want %q", s.ModelNames(), want)
	}
	got := fmt.Sprint(s.Title, s.Horizons, s.Outturn, s.Models[0].Set.Names(), s.Models[4].Set.Names(), s.Models[4].Spec)
	if want := `Preços[1 4] +2 [selic gdp] [gdp selic] {ar 1 {"lags":"bic","max_lags":0,"window":40}}`; got != want {
		t.Errorf("got %s\nwant %s", got, want)
	}
	if s.Models[1].Set != s.Models[3].Set {
		t.Error("models with the same variables do not share them")
	}
}

func TestDefaults(t *testing.T) {
	s := testkit.Must(Parse(Context{}, "s", "s.toml", []byte("horizons = [1]\norigins.every = 'friday'\nvariables = {x = 'x'}\nmodels.m.kind = 'mean'")))
	if got := fmt.Sprintln(s.Title, s.Benchmark, s.Outturn, names(s.Targets), s.Start.IsZero()); got != "s m first [x] true\n" {
		t.Errorf("got %s", got)
	}
}

func TestWhichModelsNestTheBenchmark(t *testing.T) {
	const text = `horizons = [1]
origins.every = 'friday'
variables = { x = 'x', dx = 'diff(x)', y = 'y' }
targets.x = 'x'
[models]
small = { kind = 'ar', lags = 2, variables = ['x'] }
ar = { kind = 'ar', grid.lags = [1, 2, 3, 'bic'] }
var = { kind = 'var', lags = 2, variables = ['y', 'x'] }
rolling = { kind = 'var', lags = 2, window = 40 }
changes = { kind = 'ar', lags = 3, variables = ['dx'] }
said = { kind = 'trend', nests = 'changes' }`
	got := fmt.Sprint(testkit.Must(Parse(Context{}, "s", "s.toml", []byte(text))).Contests()[0].Nests)
	if want := "map[ar[lags=3]:small said:changes var:small]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestMistakesNameTheLineAndTheNearestWord(t *testing.T) {
	for _, c := range [][3]string{
		{"horizons =", "horizon =", `3: unknown key "horizon"; did you mean "horizons"?`},
		{"horizons = [4, 1]\n", "", "1: the study has no horizons"},
		{"[4, 1]", "[4, 0]", "3: horizons are whole numbers"},
		{"[4, 1]", "4", "3: horizons must be a list"},
		{`"1996Q2"`, `"1996T2"`, `2: start: "1996T2" is not a period`},
		{`"Preços"`, `Preços`, "1: "},
		{"ç", "\xe7", "1: the text is not UTF-8"},
		{`benchmark = "rw"`, `benchmark = "rv"`, `4: unknown model "rv"; did you mean "rw"?`},
		{`"+2"`, `"lastest"`, `5: unknown outturn "lastest"; did you mean "latest"?`},
		{`"+2"`, `"3"`, `did you mean "+3"?`},
		{`"+2"`, `"+-2"`, "5: unknown outturn"},
		{"releases_of", "release_of", `7: unknown key "release_of"; did you mean "releases_of"?`},
		{`releases_of = "gdp_sa"`, `every = "fridy"`, `7: unknown interval "fridy"; did you mean "friday"?`},
		{`releases_of = "gdp_sa"`, "", "6: [origins] needs one of"},
		{"from = 2005-01-01", "dates = [2005-01-01]", "8: [origins] has both releases_of and dates"},
		{"from = 2005-01-01", "from = 2005-01-01\nto = 2004-01-01", "9: to (2004-01-01) is before from"},
		{"2005-01-01", `"01/02/2005"`, "8: from: "},
		{"pct(gdp_sa)", "pcr(gdp_sa)", `11: gdp: unknown function "pcr"; did you mean "pct"?`},
		{"gdp = ", "selic = ", "11: "},
		{"yoy(gdp_sa)", "yoy(ipca)", "13: no variable reaches the target year"},
		{"[models.rw]", "[[models.rw]]", "14: double brackets"},
		{`kind = "rw"`, `knd = "rw"`, `15: unknown key "knd"; did you mean "kind"?`},
		{`kind = "rw"`, "", "14: the model rw has no kind"},
		{`kind = "rw"`, "kind = \"rw\"\nlags = 2", `16: unknown key "lags"`},
		{`kind = "ar"`, `kind = "varr"`, `17: unknown kind "varr"; did you mean "var"?`},
		{"window = 40", "windw = 40", `18: unknown key "windw"; did you mean "window"?`},
		{"window = 40", "window = 2.5", "18: window must be a whole number"},
		{"window = 40", "window = nan", "18: window must be finite"},
		{"window = 40", "window = -1", "18: window is a number of periods"},
		{"window = 40", "lags = 2", "19: lags is both set and in the grid"},
		{"{ lags", "{ lag", `19: unknown key "lag"; did you mean "lags"?`},
		{`"bic"`, `"sic"`, `19: lags must be a whole number, "aic", "bic" or "hq", not "sic"`},
		{`"bic"`, "1", "is empty or taken"},
		{`["gdp"],`, `["selic"],`, "16: the variables of ar[lags=1,variables=selic] reach no target"},
		{`"selic"]]`, `"selik"]]`, `21: unknown variable "selik"; did you mean "selic"?`},
		{`"selic"]]`, `"gdp"]]`, "21: the variable gdp is listed twice"},
		{`benchmark = "rw"`, `language = "pt"`, `4: unknown language "pt"`},
		{`benchmark = "rw"`, `subsamples.calm = { except = ["2020T1"] }`, `4: except: "2020T1" is not a period`},
		{`benchmark = "rw"`, `subsamples.calm = { from = 2021, to = "2020Q4" }`, `4: to (2020Q4) is before from`},
		{`benchmark = "rw"`, `evaluation.log_score_benchmark = "rv"`, `4: unknown model "rv"`},
		{`benchmark = "rw"`, `evaluation.fluctuation_window = 30`, `4: fluctuation_window is a share`},
		{`benchmark = "rw"`, `evaluation.later_outturn = "first"`, `4: later_outturn is a number of periods`},
		{"yoy(gdp_sa)", "diff(stationary(gdp_sa))", "13: stationary changes from view to view"},
		{"yoy(gdp_sa)", "sa(gdp_sa, 'x')", "13: year: the settings of sa are a name in double quotes"},
		{"window = 40", `nests = "rv"`, `18: unknown model "rv"`},
		{`kind = "rw"`, "kind = \"combine\"\nmethod = \"meen\"", `16: unknown method "meen"; did you mean "mean"?`},
		{`kind = "rw"`, "kind = \"combine\"\nmodels = [\"rw\"]", `16: rw is itself a combination`},
		{`kind = "rw"`, "kind = \"combine\"\nwindow = 2\nmin_errors = 3", `16: a window of 2 never holds`},
	} {
		_, err := Parse(Context{}, "s", "s.toml", []byte(strings.Replace(example, c[0], c[1], 1)))
		if testkit.Fails(t, err, "s.toml:", c[2]); !usage.Is(err) {
			t.Errorf("%v is not marked as a mistake", err)
		}
	}
	err := testkit.Must(Parse(Context{}, "s", "s.toml", []byte(example))).CheckSeries([]string{"gdp_nsa", "selic_annual"})
	testkit.Fails(t, err, `s.toml:11: unknown series "gdp_sa"; did you mean "gdp_nsa"?`)
}
