package publish

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/vindima/vindima/evaluate"
	"github.com/vindima/vindima/publish/internal/chart"
	"github.com/vindima/vindima/publish/internal/locale"
	"github.com/vindima/vindima/publish/internal/typeset"
	"github.com/vindima/vindima/series"
)

// The most that a report shows of a target. The files have the rest.
const (
	mostShownHorizons = 12
	mostListed        = 30
	mostDrawn         = 8
)

// A report is results arranged for people to read.
type report struct {
	Results
	locale.Locale
	subjects []*subject
	horizons []int // those that are shown
	origins  []series.Date
	pseudo   map[series.Date]bool // the origins at which some forecast is
	drawn    []string             // the models that have charts for some target; their place here is their colour
}

// A subject is one target of a report.
type subject struct {
	Target
	standing      evaluate.Standing
	index         int
	name          string   // fit to print
	listed, drawn []string // the models in its tables, and in its charts
	decimals      int      // that suit its values
	forecasts     map[string][]evaluate.Forecast
	tracks        map[trackKey]evaluate.Track
}

type trackKey struct {
	model   string
	horizon int
}

func newReport(r Results) *report {
	p := &report{Results: r, Locale: locale.Locale(cmp.Or(r.Language, string(locale.English))), pseudo: map[series.Date]bool{}}
	byName, horizons := map[string]*subject{}, map[int]bool{}
	for i, t := range r.Targets[:min(len(r.Targets), len(r.Assessment.Standings))] {
		if standing := r.Assessment.Standings[i]; standing.Models > 0 {
			byName[t.Name] = &subject{
				Target: t, standing: standing, index: len(p.subjects), name: Printable(t.Name),
				forecasts: map[string][]evaluate.Forecast{}, tracks: map[trackKey]evaluate.Track{},
			}
			p.subjects = append(p.subjects, byName[t.Name])
		}
	}
	for _, t := range r.Assessment.Tracks {
		if s := byName[t.Target]; s != nil {
			horizons[t.Horizon], s.tracks[trackKey{t.Model, t.Horizon}] = true, t
		}
	}
	all := slices.Sorted(maps.Keys(horizons))
	for i, shown := 0, min(len(all), mostShownHorizons); i < shown; i++ {
		p.horizons = append(p.horizons, all[i*(len(all)-1)/max(1, shown-1)])
	}
	for from, to := 0, 0; from < len(r.Forecasts); from = to {
		first := &r.Forecasts[from]
		for ; to < len(r.Forecasts) && r.Forecasts[to].Model == first.Model && r.Forecasts[to].Target == first.Target; to++ {
			f := &r.Forecasts[to]
			p.pseudo[f.Origin] = p.pseudo[f.Origin] || f.Basis == series.Pseudo
		}
		if s := byName[first.Target]; s != nil {
			s.forecasts[first.Model] = r.Forecasts[from:to]
		}
	}
	p.origins = slices.Sorted(maps.Keys(p.pseudo))
	for _, s := range p.subjects {
		p.choose(s)
	}
	return p
}

// choose picks the models to show: the fewer, the more targets and horizons share the page.
func (p *report) choose(s *subject) {
	cells := max(1, len(p.subjects)*len(p.horizons))
	first := func(n int) []string {
		chosen := s.standing.Featured[:min(n, len(s.standing.Featured))]
		if len(chosen) < s.standing.Models {
			return chosen
		}
		var inOrder []string // of the study, with the benchmark first
		for _, t := range p.Assessment.Tracks {
			if t.Target == s.Name && t.Horizon == p.horizons[0] && t.Model != chosen[0] {
				inOrder = append(inOrder, t.Model)
			}
		}
		return append([]string{chosen[0]}, inOrder...)
	}
	s.listed, s.drawn = first(min(max(600/cells, mostDrawn), mostListed)), first(min(max(240/cells, 3), mostDrawn))
	for _, model := range s.drawn {
		if !slices.Contains(p.drawn, model) {
			p.drawn = append(p.drawn, model)
		}
	}
	_, values := s.Latest.Slice(max(0, s.Latest.Len()-40), s.Latest.Len()).Grid(0) // a history may reach back to hyperinflation
	values = slices.DeleteFunc(values, math.IsNaN)
	if s.decimals = 3; len(values) > 1 {
		s.decimals = locale.Decimals(stat.StdDev(values, nil))
	}
}

// stroke gives the benchmark grey, and another model the same colour in every target while the colours last.
func (p *report) stroke(s *subject, model string) chart.Stroke {
	order := p.drawn
	if len(order) > mostDrawn {
		order = s.drawn
	}
	if model == p.Benchmark {
		return chart.Stroke{Ink: chart.Muted}
	}
	return chart.Stroke{Ink: chart.Series(slices.Index(slices.DeleteFunc(slices.Clone(order), func(m string) bool { return m == p.Benchmark }), model))}
}

func (p *report) title() string { return strings.Join(strings.Fields(Printable(spaced(p.Title))), " ") }

func spaced(s string) string { return strings.NewReplacer("\n", " ", "\t", " ", "\r", " ").Replace(s) }

func (p *report) ofEach(table func(*subject) typeset.Table) (all []typeset.Table) {
	for _, s := range p.subjects {
		all = append(all, table(s))
	}
	return all
}

// userText returns an entry of users' text.
func userText(s string) typeset.Entry { return typeset.Text(Printable(s)) }

const (
	pseudoMark = "†"
	ownMark    = "‡"
)

func basisMark(b series.Basis) string { return when(b == series.Pseudo, pseudoMark) }

// table returns a table whose notes explain the marks that it has.
func (p *report) table(title string, head []string, rows [][]typeset.Entry, notes ...string) typeset.Table {
	has := func(mark string) bool {
		return slices.ContainsFunc(rows, func(row []typeset.Entry) bool {
			return slices.ContainsFunc(row, func(e typeset.Entry) bool { return strings.Contains(e.Marks, mark) })
		})
	}
	notes = append(notes,
		when(has(pseudoMark), p.Word("† Pseudo real time: some inputs were rebuilt from a later vintage, and hold later revisions.")),
		when(has(ownMark), p.Word("‡ Scored on the model's own origins, as it lacks some.")),
		p.conditionalNote(), when(p.Simulated, p.Word("Simulated data.")))
	return typeset.Table{Title: title, Head: head, Rows: rows, Notes: slices.DeleteFunc(notes, func(note string) bool { return note == "" }), Locale: p.Locale}
}

// chart returns a chart that says whether it rests on pseudo or simulated data.
func (p *report) chart(title string, pseudo bool, legend []chart.Key, panels ...chart.Panel) *chart.Chart {
	note := when(p.Simulated, p.Word("Simulated data.")) + " " + when(pseudo, p.Word("Includes pseudo real-time results, which hold later revisions."))
	return &chart.Chart{Title: title, Note: note + when(len(p.Conditional) > 0, " "+p.conditionalNote()), Legend: legend, Panels: panels, Locale: p.Locale}
}
