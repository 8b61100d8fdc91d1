package study

import (
	"slices"
	"strings"
	"testing"

	"github.com/vindima/vindima/data"
	"github.com/vindima/vindima/internal/testkit"
)

const grids = `horizons = [1]
origins.every = "month"
variables = { a = "a", b = "b" }
[models.pca]
kind = "favar"
lags = 2
grid = { panel = ["wide", ["x", "y"]], variables = [["a"], ["a", "b"]], factors = [1, 2] }
exclude = [{ panel = "wide", factors = 1 }, { variables = ["a", "b"], factors = [1] }]
[models.other]
like = "pca"
panel = "wide"
variables = ["b"]
combinations_of = 3
exclude = [{ components = [1, 2] }]
`

func parseGrids(text string) (*Study, error) {
	listings := []Listing{{Series: "x", Panels: []string{"wide", "credit_total"}}, {Series: "z", Panels: []string{"wide", "credit_aggregated"}}}
	return Parse(Context{Catalogue: listings}, "s", "s.toml", []byte(text))
}

func TestGridsExcludeInheritAndChooseComponents(t *testing.T) {
	s := testkit.Must(parseGrids(grids))
	want := []string{
		"pca[panel=wide,variables=a,factors=2]", "pca[panel=wide,variables=a+b,factors=2]",
		"pca[panel=x+y,variables=a,factors=1]", "pca[panel=x+y,variables=a,factors=2]", "pca[panel=x+y,variables=a+b,factors=2]",
		"other[factors=2,components=1+3]", "other[factors=2,components=2+3]",
	}
	if !slices.Equal(s.ModelNames(), want) {
		t.Fatalf("models %q", s.ModelNames())
	}
	for i, inputs := range []string{"a x z", "a b x z", "a x y", "a x y", "a b x y", "b x z", "b x z"} {
		if got := strings.Join(s.Models[i].Set.Names(), " "); got != inputs {
			t.Errorf("%s reads %s, want %s", want[i], got, inputs)
		}
	}
	if options := s.Models[6].Spec.Options; !strings.Contains(options, `"factors":2,"lags":2,"components":[2,3]`) {
		t.Errorf("options %s", options)
	}
}

func TestMistakesInGrids(t *testing.T) {
	for _, c := range [][3]string{
		{`panel = "wide", factors`, `panel = "wide", factor`, `8: unknown key of the grid "factor"; did you mean "factors"?`},
		{"factors = [1] }", "factors = [7] }", "8: the grid has no factors = 7 to exclude"},
		{`{ panel = "wide", factors = 1 }`, "{ lags = 2 }", "8: exclude leaves no model of pca"},
		{`{ panel = "wide", factors = 1 }`, "{}", "8: a rule of exclude gives values"},
		{"[{ components = [1, 2] }]", "3", "14: exclude must be a list of rules"},
		{`like = "pca"`, `like = "pcb"`, `10: unknown earlier model "pcb"; did you mean "pca"?`},
		{"lags = 2", `like = "other"`, "6: like names an earlier table"},
		{"combinations_of = 3", "combinations_of = 1", "13: combinations_of"},
		{"combinations_of = 3", "combinations_of = 3\nmethod = 'gibbs'", `13: combinations_of is for method = "pca"`},
		{"combinations_of = 3", "combinations_of = 900\nfactors = 9", "13: the grid has over 1000000 models"},
		{`["wide", [`, `["wide", "wid", [`, `7: unknown panel "wid"; did you mean "wide"?`},
		{"lags = 2", "candidates = 'all'", "6: candidates must be a whole number from 1 up"},
	} {
		_, err := parseGrids(strings.Replace(grids, c[0], c[1], 1))
		testkit.Fails(t, err, "s.toml:"+c[2])
	}
}

// The counts are those of table 2 of Bader, Koyama and Tsuchida (2014).
func TestTheCreditStudyHasThePapersDesign(t *testing.T) {
	s := testkit.Must(parseGrids(string(testkit.Must(data.Files.ReadFile("studies/credit.toml")))))
	type cell struct {
		table, credit string
		basel         bool
	}
	counts, total := map[cell]int{}, 0
	for _, m := range s.Models {
		if m.Spec.Kind == "favar" {
			counts[cell{m.table, m.Set.Variables[0].Name, len(m.Set.Variables) == 4}]++
			total++
		}
	}
	for c, n := range counts {
		want := map[bool]int{true: 42, false: 6}
		if c.table == "cb_pca" {
			want = map[bool]int{true: 6048, false: 1254}
		}
		if n != want[c.basel] {
			t.Errorf("%+v has %d models, want %d", c, n, want[c.basel])
		}
	}
	if total != 38_910 || len(counts) != 11*5*2 {
		t.Errorf("%d models in %d cells", total, len(counts))
	}
}

// Tables that are alike share what was read, and a reference changes a model's variables.
func TestOneModelsInputsDoNotLeakIntoAnothers(t *testing.T) {
	s := testkit.Must(parseGrids(`horizons = [1]
origins.every = "month"
variables = { a = "a", b = "b" }
[models]
first = { kind = "var" }
index = { kind = "coincident", reference = "a" }
second = { kind = "var" }`))
	if got := s.Model("second").Set.Names(); !slices.Equal(got, []string{"a", "b"}) {
		t.Errorf("it has the variables %q", got)
	}
}
