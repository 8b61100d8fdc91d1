package publish

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/vindima/vindima/evaluate"
	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/series"
)

// simulated returns the results of models that are each worse than the next, but for the first, which is the benchmark. Its first origins are pseudo.
func simulated(target string, models []string, origins int, horizons []int, unit float64) Results {
	random := rand.New(rand.NewPCG(5, 6))
	values := make([]float64, origins+20)
	for i := range values {
		values[i] = unit * random.NormFloat64()
	}
	data, triangle := testkit.Series("2000Q1", values...), &evaluate.Triangle{}
	r := Results{Study: "s", Title: target, Benchmark: models[0], DensityBenchmark: models[0], Outturn: "first"}
	for m, model := range models {
		for i := range origins {
			for _, h := range horizons {
				y := data.Value(i + h)
				f := evaluate.Forecast{
					Model: model, Target: target, Origin: data.Period(i).LastDay() + 60, Known: data.Period(i), Last: data.Value(i), Period: data.Period(i + h),
					Horizon: h, Basis: series.Pseudo + series.Basis(min(i/3, 1)), Point: y + unit*random.NormFloat64()*(0.3+2/float64(1+m)),
				}
				f.Score(series.Normal{Mean: f.Point, SD: unit}, &evaluate.Outturn{Value: y, First: y, Later: y, Latest: y})
				r.Forecasts = append(r.Forecasts, f)
			}
		}
	}
	for i := range origins {
		triangle.Add(series.Date(i), testkit.Series("2000Q1", append(slices.Clone(values[:i]), values[i]+unit*random.NormFloat64())...))
	}
	r.Targets = []Target{{Name: target, Expression: target, Known: data.Slice(0, origins), Latest: data, Revisions: triangle}}
	r.Accuracy, r.Assessment = evaluate.Assess([]evaluate.Contest{{Target: target, Horizons: horizons, Models: models, Benchmark: models[0]}}, r.Forecasts, evaluate.Settings{
		Later: "+2", Subsamples: []evaluate.Subsample{{Name: target}},
	})
	return r
}

func written(t *testing.T, r Results) map[string]string {
	t.Helper()
	files := map[string]string{}
	for name, write := range testkit.Must(r.Files()) {
		var out strings.Builder
		testkit.Must(0, write(&out))
		files[name] = out.String()
	}
	return files
}

func wantIn(t *testing.T, files map[string]string, name string, texts ...string) {
	t.Helper()
	for _, text := range texts {
		if !strings.Contains(files[name], text) {
			t.Errorf("%s lacks %s", name, text)
		}
	}
}

var awkward = []string{"<script>", "=1+1", "50% & _x_", `[a]\input{b}$|*#^~`, "../../c\x1b\n`d`"}

func TestUsersTextStaysTextInEveryFormat(t *testing.T) {
	r := simulated(strings.Join(awkward[:3], " "), awkward, 20, []int{1, 2}, 1)
	r.Failures = []Failure{{"=1+1", 0, "<script>"}}
	r.Fits = []Fit{{Model: "=1+1", Paths: []Path{{Group: "<script>", Chart: "<script>", Line: "<script>", Values: []float64{1, 2}}}, Tables: []NamedTable{{"<script>", TableOf("<script>", [][]Cell{{Text("<script>")}})}}}}
	files := written(t, r)
	wantIn(t, files, "index.html", "<title>&lt;script&gt; =1&#43;1 50% &amp; _x_</title>", "50% &amp; _x_</th>")
	wantIn(t, files, "tables.md", `# &lt;script&gt; =1+1 50% &amp; \_x\_`, `| \[a\]\\input{b}\$\|\*\#\^\~ |`)
	wantIn(t, files, "tables.tex", `\caption{\textless{}script\textgreater{} =1+1 50\% \& \_x\_:`, `{[}a{]}\textbackslash{}input\{b\}\$\textbar{}{*}\#`)
	wantIn(t, files, "tests.csv", ",'=1+1,")
	if n := strings.Count(files["index.html"], "<script"); n != 1 {
		t.Errorf("the page has %d scripts", n)
	}
	for name, text := range files {
		if !regexp.MustCompile(`^(charts/)?[a-z0-9_-]+\.[a-z]+$`).MatchString(name) {
			t.Errorf("a file is called %q", name)
		}
		for decoder := xml.NewDecoder(strings.NewReader(text)); strings.HasSuffix(name, ".svg"); {
			token, err := decoder.Token()
			if errors.Is(err, io.EOF) {
				break
			}
			if start, _ := token.(xml.StartElement); err != nil || start.Name.Local == "script" {
				t.Fatalf("%s: %v, %v", name, token, err)
			}
		}
	}
	book := testkit.Must(excelize.OpenReader(strings.NewReader(files["tables.xlsx"])))
	for cell, want := range map[string]string{"A1": r.Title, "A5": "<script> (MSFE)", "A6": "=1+1", "A7": "50% & _x_"} {
		if got := testkit.Must(book.GetCellValue("Relative MSFE", cell)); got != want || testkit.Must(book.GetCellFormula("Relative MSFE", cell)) != "" {
			t.Errorf("%s is %q, want %q", cell, got, want)
		}
	}
	stored := testkit.Must(book.GetCellValue("Relative MSFE", "B6", excelize.Options{RawCellValue: true})) // which reads 15 digits
	testkit.Near(t, "the workbook's ratio", testkit.Float(stored), r.Accuracy[1].RelativeMSFE, 1e-14)
	if _, err := exec.LookPath("pdflatex"); err == nil {
		dir := t.TempDir()
		testkit.Must(0, os.WriteFile(filepath.Join(dir, "paper.tex"), []byte(`\documentclass{article}\usepackage{booktabs}\begin{document}`+"\n"+files["tables.tex"]+`\end{document}`), 0o600))
		latex := exec.Command("pdflatex", "-halt-on-error", "-interaction=nonstopmode", "-draftmode", "paper.tex")
		latex.Dir = dir
		if out, err := latex.CombinedOutput(); err != nil {
			t.Errorf("pdflatex: %v\n%s", err, out)
		}
	}
}

func TestThePapersTable(t *testing.T) {
	r := simulated("y", []string{"rw", "a", "b"}, 60, []int{1}, 1)
	rw, a, b := r.Accuracy[0], r.Accuracy[1], r.Accuracy[2]
	want := fmt.Sprintf("| Model | h=1 |\n|:--|--:|\n| rw (MSFE) | %.3f† |\n| a | %.3f\\*\\*\\*† |\n| b | **%.3f**\\*\\*\\*† |\n| Errors | 60 |\n", rw.MSFE, a.RelativeMSFE, b.RelativeMSFE)
	files := written(t, r)
	wantIn(t, files, "tables.md", want, "† Pseudo real time")
	for _, name := range []string{"paths-y-a", "loss-y-h1", "pit-y-h1", "fluctuation-y-h1"} {
		wantIn(t, files, "charts/"+name+".svg", "pseudo real-time")
		wantIn(t, files, "charts/"+name+".pdf", "pseudo real-time")
	}
	for name, again := range written(t, r) {
		if again != files[name] {
			t.Errorf("%s differs from one time to the next", name)
		}
	}
	r.Language = "pt-BR"
	files, comma := written(t, r), strings.Replace(fmt.Sprintf("%.3f", b.RelativeMSFE), ".", ",", 1)
	wantIn(t, files, "tables.tex", `\textbf{`+comma+`}`, "EQMP relativo")
	wantIn(t, files, "index.html", `lang="pt-BR"`, "<b>"+comma+"</b>", "Acurácia")
	wantIn(t, files, "accuracy.csv", Number(b.RelativeMSFE).String())
	wantIn(t, files, "charts/fan-y-b.pdf", "previs\xe3o")
}

func TestAPageDrawsAFitWithoutKnowingItsModel(t *testing.T) {
	r := simulated("y", []string{"rw", "a"}, 10, []int{1}, 1)
	periods, _ := r.Targets[0].Known.Slice(0, 3).Grid(0)
	r.Fits = []Fit{{Model: "a", Basis: series.Pseudo, Tables: []NamedTable{{"Loadings", TableOf(",first", [][]Cell{{Text("jobs"), Number(0.25)}})}}, Paths: []Path{
		{Group: "Factors", Chart: "the first", Periods: periods, Values: []float64{1, math.NaN(), 2}, Lower: []float64{0, 0, 0}, Upper: []float64{3, 3, 3}},
		{Group: "Responses", Chart: "of jobs", Line: "in 2008", Values: []float64{0, 1}},
		{Group: "Responses", Chart: "of jobs", Line: "in 2020", Values: []float64{0, 2}},
	}}}
	files := written(t, r)
	wantIn(t, files, "index.html", "a: Loadings as of", "jobs<sup>†</sup>", ">0.250<", "a: Factors as of", "a: Responses as of")
	wantIn(t, files, "charts/fit-a.svg", "the first", "Bands hold 68%", "pseudo")
	wantIn(t, files, "charts/fit-a-2.svg", "of jobs", "in 2008", "in 2020")
}

func TestOddResultsStillGiveAPage(t *testing.T) {
	explosive := simulated("y", []string{"rw", "a"}, 12, []int{1}, 1)
	explosive.Forecasts[23].Point, explosive.Forecasts[15].Point = 1e308, -1e200
	for name, r := range map[string]Results{
		"nothing": {}, "one origin": simulated("y", []string{"rw"}, 1, []int{1}, 1), "constant": simulated("y", []string{"rw", "a"}, 12, []int{1}, 0),
		"tiny": simulated("y", []string{"rw", "a"}, 12, []int{1}, 1e-200), "huge": simulated("y", []string{"rw", "a"}, 12, []int{1}, 1e200), "explosive": explosive,
	} {
		for file, text := range written(t, r) {
			if at := regexp.MustCompile(`NaN|\bInf\b|%!`).FindStringIndex(text); at != nil && !strings.HasSuffix(file, ".xlsx") && !strings.HasSuffix(file, ".parquet") {
				t.Errorf("%s: %s has %q", name, file, text[max(0, at[0]-60):at[1]])
			}
		}
	}
}

func TestFortyThousandModelsGiveASmallPage(t *testing.T) {
	models := make([]string, 40_000)
	for i := range models {
		models[i] = fmt.Sprintf("favar[factors=%d,lags=%d,method=canonical,panel=all]", i/200, i%200)
	}
	r := simulated("y", models, 4, []int{1, 2, 3, 4}, 1)
	var page bytes.Buffer
	testkit.Must(0, testkit.Must(r.Files())["index.html"](&page))
	if page.Len() > 5e6 || !strings.Contains(page.String(), "Shown: 30 of 40000 models") || !strings.Contains(page.String(), "Winning: "+r.Assessment.Standings[0].Winner) {
		t.Errorf("the page has %d bytes, or does not say what it leaves out", page.Len())
	}
}

func TestThePageKeepsToItsBudget(t *testing.T) {
	r := simulated("y", []string{"rw", "a"}, 10, []int{1}, 1)
	random := rand.New(rand.NewPCG(1, 1))
	r.Fits = []Fit{{Model: "a"}}
	for i := range 400 {
		path := Path{Group: fmt.Sprint(i / 40), Chart: fmt.Sprint(i)}
		for range 1000 {
			path.Values = append(path.Values, random.Float64())
		}
		r.Fits[0].Paths = append(r.Fits[0].Paths, path)
	}
	if page := written(t, r)["index.html"]; len(page) > 5e6 || !strings.Contains(page, "to keep the page small") || !strings.Contains(page, `href="charts/fit-a-70.svg"`) {
		t.Errorf("the page has %d bytes, or has lost its links", len(page))
	}
}
