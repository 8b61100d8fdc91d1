package publish

import (
	"crypto/sha256"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/vindima/vindima/evaluate"
	"github.com/vindima/vindima/publish/internal/typeset"
	"github.com/vindima/vindima/series"
)

const trailFolder = "trail"

// trailFile ends in a hash, since two models' names may differ only in what a file's name cannot hold.
func trailFile(model string) string {
	hash := sha256.Sum256([]byte(model))
	return fmt.Sprintf("%s/%s-%x.html", trailFolder, fileName("of-"+model), hash[:3])
}

func cellID(s *subject, h int) string { return fmt.Sprintf("t%d-h%d", s.index, h) }

// trailLink returns the address of a cell's trail, or "" if it has none.
func (p *report) trailLink(s *subject, a evaluate.Accuracy) string {
	if p.Trail.Steps[a.Model] == nil || !slices.Contains(p.horizons, a.Horizon) {
		return ""
	}
	return trailFile(a.Model) + "#" + cellID(s, a.Horizon)
}

type trailPage struct {
	frame
	Simulated bool
	Sections  []*section
}

// trailFiles returns a page for each model that is in a table of the report.
func (p *report) trailFiles() folder {
	files := folder{}
	for _, s := range p.subjects {
		for _, model := range s.listed {
			if p.Trail.Steps[model] != nil {
				files[trailFile(model)] = func(w io.Writer) error { return templates().ExecuteTemplate(w, "trail.html", p.trailPage(model)) }
			}
		}
	}
	return files
}

// A tracing is one model's page while it is made.
type tracing struct {
	*report
	steps []Step
	cited map[int64]Source
}

func (p *report) trailPage(model string) trailPage {
	t := tracing{p, p.Trail.Steps[model], map[int64]Source{}}
	page := trailPage{frame: newFrame(p.Locale, p.Text("The trail of %s", Printable(model))), Simulated: p.Simulated}
	page.Facts = []fact{{Text: p.title(), Link: "../index.html"}, p.headFact()}
	add := func(id string, table typeset.Table) {
		s := &section{ID: id, Title: table.Title}
		table.Title = ""
		if s.table(scope{}, "trail", true, table); len(s.Figures) > 0 {
			s.Figures[0].setTable()
			page.Sections = append(page.Sections, s)
		}
	}
	for _, s := range p.subjects {
		for _, h := range p.horizons {
			if track, has := s.tracks[trackKey{model, h}]; has {
				add(cellID(s, h), t.errors(s, track.Accuracy))
			}
		}
	}
	add("fits", t.fits())
	add("inputs", t.inputs())
	add("releases", t.releases())
	add("sources", t.sources())
	return page
}

func (p *report) headFact() fact {
	return fact{Text: p.Text("Head of the chain, at entry %d: %s", p.Provenance.Entries, p.Provenance.Head)}
}

func link(text, id string) typeset.Entry { return typeset.Entry{Text: Printable(text), Link: "#" + id} }

func (t tracing) cite(entry int64, text string) typeset.Entry {
	t.cited[entry] = t.Trail.Sources[entry]
	return link(text, fmt.Sprint("entry-", entry))
}

func (t tracing) errors(s *subject, cell evaluate.Accuracy) typeset.Table {
	var rows [][]typeset.Entry
	counted, cut := t.counted(cell), false
	for _, f := range s.forecasts[cell.Model] {
		if cut = cut || f.Origin < t.steps[0].Origin; f.Horizon != cell.Horizon || f.Origin < t.steps[0].Origin {
			continue
		}
		origin, outturn, vintage := link(t.Date(f.Origin), "fit-"+f.Origin.String()), math.NaN(), typeset.Entry{}
		if readings := t.Trail.ofOutturn(f); len(readings) > 0 {
			outturn, vintage = f.Outturn.Value, t.cite(readings[0].Entry, t.Date(f.Outturn.Vintage))
			for _, r := range readings[1:] {
				t.cite(r.Entry, "")
			}
		}
		origin.Marks = basisMark(f.Basis)
		rows = append(rows, []typeset.Entry{
			origin, typeset.Text(t.Period(f.Period)), typeset.Number(f.Point, s.decimals), typeset.Number(outturn, s.decimals),
			typeset.Number(f.Miss(), s.decimals), vintage, typeset.Text(when(counted(f), "✓")),
		})
	}
	p := t.report
	return p.table(p.Text("%s, horizon %d: %s", s.name, cell.Horizon, p.Word("errors")),
		p.Words("Origin|Period|Forecast|Outturn|Error|Vintage of the outturn|In the cell"), rows,
		p.Text("Errors in the cell: %d, whose mean square is %s.", cell.N, p.Number(cell.MSFE, 2*s.decimals)),
		when(cut, p.Word("Only the newest origins are here; `vindima explain` has them all.")))
}

func (t tracing) fits() typeset.Table {
	var rows [][]typeset.Entry
	for _, s := range t.steps {
		origin := link(t.Date(s.Origin), "view-"+s.Origin.String())
		origin.Anchor = "fit-" + s.Origin.String()
		rows = append(rows, []typeset.Entry{origin, userText(s.Key), userText(s.Program)})
	}
	p, last := t.report, t.steps[len(t.steps)-1]
	return p.table(p.Word("Fits"), p.Words("Origin|Key|Program"), rows,
		p.Text("Kind: %s, version %d. Options: %s", Printable(last.Kind), last.Version, Printable(spaced(last.Options))))
}

func (t tracing) inputs() typeset.Table {
	var rows [][]typeset.Entry
	p, last := t.report, t.steps[len(t.steps)-1]
	for _, in := range last.Inputs {
		rows = append(rows, []typeset.Entry{userText(in.Name), userText(in.Expression), typeset.Text(t.Period(in.First)), typeset.Text(t.Period(in.Last)), userText(in.Decided)})
	}
	return p.table(p.Text("Inputs as of %s", t.Date(last.Origin)), p.Words("Input|Expression|First period|Last period|Transforms"), rows)
}

// releases gives the series that came from one entry on one day a single row, which keeps a panel short.
func (t tracing) releases() typeset.Table {
	var rows [][]typeset.Entry
	p := t.report
	roles := map[Role]string{InView: p.Word("in view"), Rebuilt: p.Word("cut by its delay"), Backcast: p.Word("back-cast from"), Actual: p.Word("from beyond the origin")}
	for _, s := range t.steps {
		for i, group := range groups(s.Readings, func(r Reading) string { return fmt.Sprint(r.Entry, r.Vintage, r.Role) }) {
			var names []string
			for _, r := range group {
				names = append(names, r.Series)
			}
			r, origin := group[0], typeset.Entry{Text: when(i == 0, t.Date(s.Origin)), Anchor: when(i == 0, "view-"+s.Origin.String())}
			rows = append(rows, []typeset.Entry{
				origin, typeset.Text(t.Date(r.Vintage)), typeset.Text(roles[r.Role]), t.cite(r.Entry, strconv.FormatInt(r.Entry, 10)), userText(strings.Join(names, ", ")),
			})
		}
	}
	return p.table(p.Word("Releases"), p.Words("Origin|Vintage|Role|Entry|Series"), rows)
}

// sources leaves out a file's folders, since the page may be public.
func (t tracing) sources() typeset.Table {
	var rows [][]typeset.Entry
	for _, s := range inOrder(t.cited) {
		if !strings.Contains(s.Address, "://") {
			s.Address = filepath.Base(s.Address)
		}
		rows = append(rows, []typeset.Entry{
			{Text: strconv.FormatInt(s.Entry, 10), Anchor: fmt.Sprint("entry-", s.Entry)}, userText(s.RecordedAt), userText(s.SHA256), userText(s.Address),
		})
	}
	p := t.report
	return p.table(p.Word("Sources"), p.Words("Entry|Recorded|SHA-256 of the bytes|Address or file"), rows, p.Word("`vindima explain --output DIR` writes the bytes out."))
}

// Traced returns the models and the origins whose trail the report shows: the newest, and fewer the more
// cells there are, and the more series that the study reads.
func (r Results) Traced(reads int) (models []string, origins []series.Date) {
	const mostRows, fewest, most = 40_000, 12, 250
	p := newReport(r)
	for _, s := range p.subjects {
		models = append(models, s.listed...)
	}
	cells := len(models) * len(p.horizons)
	slices.Sort(models)
	models = slices.Compact(models)
	n := min(max(mostRows/max(1, cells+len(models)*reads), fewest), most, len(p.origins))
	return models, p.origins[len(p.origins)-n:]
}
