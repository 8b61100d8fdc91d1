package publish

import (
	"cmp"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"syscall"

	"github.com/vindima/vindima/publish/internal/locale"
	"github.com/vindima/vindima/publish/internal/typeset"
	"github.com/vindima/vindima/series"
)

// An Index is the page that lists a workspace's studies, their newest forecasts and the health of its data.
type Index struct {
	Language string // "" for the one that all the studies share, or else English
	Today    series.Date
	Studies  []StudyHealth
	Series   []SeriesHealth
}

// A StudyHealth names a study, and says whether its last run was given up.
type StudyHealth struct {
	Name   string
	Failed bool
}

// A SeriesHealth is how one series stands.
type SeriesHealth struct {
	Name, Title string
	Last        series.Period // none if nothing is stored
	Vintage     series.Date   // the newest
	Since       series.Date   // the first vintage
	// Awaited, unless it is none, is a period that should have come out on Due.
	Awaited series.Period
	Due     series.Date
	Failed  bool // in its last fetch
	Aside   bool // a reply awaits the user's word
}

type indexPage struct {
	frame
	Studies []listing
	Health  *figure
}

type listing struct {
	Title, Link string
	Facts       []fact
	Cards       []card
}

// WriteVia replaces index.html in the folder that holds the studies' folders, by way of the file staging.
// It does nothing until a study has made that folder.
func (x Index) WriteVia(staging, out string) error {
	if _, err := os.Stat(out); errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	summaries, languages := make([]*summary, len(x.Studies)), []string{}
	for i, study := range x.Studies {
		var s summary
		if data, err := os.ReadFile(filepath.Join(out, study.Name, summaryFile)); err == nil && json.Unmarshal(data, &s) == nil {
			summaries[i], languages = &s, append(languages, s.Language)
		}
	}
	if len(slices.Compact(languages)) == 1 {
		x.Language = cmp.Or(x.Language, languages[0])
	}
	l := locale.Locale(cmp.Or(x.Language, string(locale.English)))
	page := indexPage{frame: newFrame(l, l.Word("Forecasts and data"))}
	for i, study := range x.Studies {
		page.Studies = append(page.Studies, study.listing(l, summaries[i]))
	}
	var ailing int
	page.Health, ailing = x.health(l)
	page.Facts = []fact{{Text: l.Text("As of %s", l.Date(x.Today))}, {l.Text("Series that need a look: %d of %d", ailing, len(x.Series)), "#health", ailing > 0}}

	path, write := filepath.Join(out, "index.html"), func(w io.Writer) error { return templates().ExecuteTemplate(w, "index.html", page) }
	if err := os.RemoveAll(staging); err != nil {
		return err
	}
	if err := writeFileVia(staging, path, write); !errors.Is(err, syscall.EXDEV) {
		return err
	}
	return WriteFile(path, write)
}

func (study StudyHealth) listing(l locale.Locale, s *summary) listing {
	out := listing{Title: Printable(study.Name), Facts: []fact{{Text: l.Word("Not published yet")}}}
	if s != nil {
		out = listing{Title: s.Title, Link: "./" + url.PathEscape(study.Name) + "/index.html"}
		if origin, err := series.ParseDate(s.Origin); err == nil {
			out.Facts = append(out.Facts, fact{Text: l.Text("Newest origin: %s", l.Date(origin))})
		}
		if out.Facts = append(out.Facts, s.alerts(l, out.Link)...); s.Simulated {
			out.Facts = append(out.Facts, fact{Text: l.Word("Simulated data."), Alert: true})
		}
		for _, h := range s.Headlines {
			out.Cards = append(out.Cards, h.card(l, s.Benchmark))
		}
	}
	if study.Failed {
		out.Facts = append(out.Facts, fact{Text: l.Word("Its last run failed; see `vindima status`"), Alert: true})
	}
	return out
}

// health lists the series that need a look first. Reasons stay in `vindima status`, since they name paths and quote services.
func (x Index) health(l locale.Locale) (f *figure, ailing int) {
	var rows [][]typeset.Entry
	for _, s := range x.Series {
		state := typeset.Entry{Bold: true}
		switch {
		case s.Failed:
			state.Text = l.Word("Its last fetch failed; see `vindima status`")
		case s.Aside:
			state.Text = l.Word("A reply awaits `vindima accept`")
		case s.Last.IsZero():
			state.Text = l.Word("Nothing is stored")
		case !s.Awaited.IsZero():
			state.Text = l.Text("Late: %s was due on %s", l.Period(s.Awaited), l.Date(s.Due))
		default:
			state = typeset.Text(l.Word("In order"))
		}
		held := !s.Last.IsZero()
		row := []typeset.Entry{userText(s.Name), state, typeset.Text(l.Period(s.Last)), typeset.Text(when(held, l.Date(s.Vintage))), typeset.Text(when(held, l.Date(s.Since))), userText(s.Title)}
		if state.Bold {
			rows, ailing = slices.Insert(rows, ailing, row), ailing+1
		} else {
			rows = append(rows, row)
		}
	}
	f = &figure{Kind: "health", Wide: true, table: typeset.Table{Head: l.Words("Series|State|Last period|Newest vintage|First vintage|Title"), Rows: rows, Locale: l}}
	f.setTable()
	return f, ailing
}
