package publish

import (
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"html/template"
	"io"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/vindima/vindima/publish/internal/chart"
	"github.com/vindima/vindima/publish/internal/locale"
	"github.com/vindima/vindima/publish/internal/typeset"
)

//go:embed assets
var assets embed.FS

var templates = sync.OnceValue(func() *template.Template { return template.Must(template.ParseFS(assets, "assets/*.html")) })

func asset(name string) string {
	data, err := assets.ReadFile("assets/" + name)
	if err != nil {
		panic(err) // it is embedded
	}
	return string(data)
}

// A frame is what every page has. Its policy lets the page load nothing, and run no script but its own.
type frame struct {
	locale.Locale
	Title, Policy string
	Style         template.CSS
	Script        template.JS
	Facts         []fact
}

func newFrame(l locale.Locale, title string) frame {
	light, dark := chart.Palette()
	script := asset("report.js")
	hash := sha256.Sum256([]byte(script))
	return frame{
		Locale: l, Title: title, Script: template.JS(script),
		Style:  template.CSS(":root{" + light + "}@media screen and (prefers-color-scheme:dark){:root{" + dark + "}}\n" + asset("style.css")),
		Policy: "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-" + base64.StdEncoding.EncodeToString(hash[:]) + "'",
	}
}

// A figure is a chart or a table of a page.
type figure struct {
	scope
	Kind           string
	Wide           bool
	Title, Caption string
	Body           template.HTML
	File           string // of a chart, less its extension

	chart *chart.Chart
	table typeset.Table
}

func (f *figure) setTable() {
	f.Title, f.Caption, f.Body = f.table.Title, strings.Join(f.table.Notes, " "), template.HTML(f.table.HTML())
}

// A choice is one of a switch's options.
type choice struct{ Value, Label string }

type studyPage struct {
	frame
	Simulated                 bool
	Cards                     []card
	Targets, Horizons, Models []choice
	Sections                  []*section
	Files                     []string
}

const (
	chartFolder = "charts"
	// pageBudget is the bytes of figures that a page holds. Charts beyond it are linked, and tables left to the files.
	pageBudget = 4_400_000
)

// files returns the page, its charts and its summary. The page links to the other files.
func (p *report) files(others []string) (folder, error) {
	summary := p.summary()
	page := studyPage{frame: newFrame(p.Locale, p.title()), Simulated: p.Simulated, Sections: p.sections(), Files: others}
	page.Facts = p.facts()
	for i, s := range p.subjects {
		c := summary.Headlines[i].card(p.Locale, p.Benchmark)
		c.Expression, c.Index, c.Drawn = Printable(s.Expression), i, p.modelChoices(s)
		page.Cards, page.Targets = append(page.Cards, c), append(page.Targets, choice{strconv.Itoa(i), s.name})
	}
	for _, h := range p.horizons {
		page.Horizons = append(page.Horizons, choice{strconv.Itoa(h), strconv.Itoa(h)})
	}
	for i, model := range p.drawn {
		page.Models = append(page.Models, choice{strconv.Itoa(i), Printable(model)})
	}
	files, err := p.render(page.Sections)
	files["index.html"] = func(w io.Writer) error { return templates().ExecuteTemplate(w, "study.html", page) }
	files[summaryFile] = func(w io.Writer) error { return json.NewEncoder(w).Encode(summary) }
	return files, err
}

// modelChoices lists the models that a target has charts of, the winner first.
func (p *report) modelChoices(s *subject) string {
	var all []string
	for _, model := range append([]string{s.standing.Winner}, s.drawn...) {
		all = append(all, strconv.Itoa(slices.Index(p.drawn, model)))
	}
	return strings.Join(all, " ")
}

// render fills in the figures, and returns the charts' files.
func (p *report) render(sections []*section) (folder, error) {
	var all []*figure
	for _, s := range sections {
		all = append(all, s.Figures...)
	}
	drawings := make([]chart.Drawing, len(all))
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, f := range all {
		if f.chart == nil {
			f.setTable()
			continue
		}
		group.Go(func() (err error) {
			drawings[i], err = f.chart.Draw()
			f.Body = template.HTML(drawings[i].Inline)
			return err
		})
	}
	err, files := group.Wait(), folder{}
	for i, f := range all {
		if f.chart != nil {
			f.File = chartFolder + "/" + fileName(f.Kind+"-"+f.name)
			for n, stem := 2, f.File; files[f.File+".svg"] != nil; n++ {
				f.File = fmt.Sprint(stem, "-", n)
			}
			files[f.File+".svg"], files[f.File+".pdf"] = writer(drawings[i].SVG), writer(drawings[i].PDF)
		}
	}
	p.fit(all)
	return files, err
}

// fit keeps the figures within the page's budget, by letting the largest go first, and charts before tables.
func (p *report) fit(all []*figure) {
	size := 0
	for _, f := range all {
		size += len(f.Body) + len(f.Title) + len(f.Caption) + 300
	}
	for _, charts := range []bool{true, false} {
		for _, f := range slices.SortedStableFunc(slices.Values(all), func(a, b *figure) int { return len(b.Body) - len(a.Body) }) {
			if size > pageBudget && charts == (f.chart != nil) {
				if size, f.Body, f.Caption = size-len(f.Body)-len(f.Caption)+60, "", p.Word("This is left to the files, to keep the page small."); charts {
					f.Title = f.chart.Title
				}
			}
		}
	}
}

func writer(data []byte) func(io.Writer) error {
	return func(w io.Writer) error { _, err := w.Write(data); return err }
}

// fileName keeps of users' text what is safe in any file system and any URL.
func fileName(name string) string {
	words := strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return (r < 'a' || r > 'z') && (r < '0' || r > '9') && r != '_' })
	name = strings.Join(words, "-")
	return name[:min(len(name), 80)]
}
