package layout

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/vindima/vindima/ingest/internal/grid"
	"github.com/vindima/vindima/ingest/internal/notation"
)

type trackKey struct{ context, name string }

// A track is one series of a file.
type track struct {
	trackKey
	first place
	plan  *plan
	// fits says how well each of Options.Only, and then Options.Column, calls the series.
	fits []fit
	// groups is by the id of a vintage's label, or none. It is nil if the series is not read.
	groups map[int32]*group
	newest *group
}

func (t *track) group(vintage int32, table *grid.Table) *group {
	g := t.groups[vintage]
	if g == nil {
		g = &group{table: table}
		if t.newest != nil { // a vintage is most often a period longer than the one before
			g.cells = slices.Grow(g.cells, len(t.newest.cells)+1)
		}
		t.groups[vintage], t.newest = g, g
	}
	return g
}

// A fit is how well a word calls a series. Only the series that it calls best are read.
type fit uint8

const (
	byLetter fit = iota + 1
	byHeading
	bySpelling // but for case, accents and punctuation
	byName
)

func (s *scanner) fit(word string, key trackKey, aliases []string) fit {
	same := func(text string) bool {
		return notation.Words(text) == notation.Words(word) && notation.Words(word) != ""
	}
	switch {
	case word == key.name || word == joined(key.context, key.name):
		return byName
	case s.plan.plain && word != s.Column:
		return 0
	case same(key.name) || same(joined(key.context, key.name)):
		return bySpelling
	case same(key.context) || slices.ContainsFunc(aliases, same) || slices.ContainsFunc(s.parts, same):
		return byHeading
	}
	return 0
}

// trackOf returns the series that a column feeds in the current row.
func (s *scanner) trackOf(c column, here place) (*track, error) {
	key := trackKey{s.context, cmp.Or(s.name, c.name)}
	if s.section != "" {
		key.context = joined(s.context, s.section)
	}
	if s.name != "" && c.name != "" {
		key.name = joined(s.name, c.name)
	} else if len(s.plan.names) == 0 {
		key.name = cmp.Or(key.name, s.plan.fallback, s.Series)
	}
	if t := s.tracks[key]; t != nil {
		if t.plan != s.plan && !t.plan.datesLike(s.plan) {
			return nil, fmt.Errorf("%s is in the table at %s too, which gives its vintages in another way; save each table in a file of its own",
				key.name, t.first.table.Where(t.first.line))
		}
		return t, nil
	}
	t := &track{trackKey: key, first: here, plan: s.plan}
	for _, word := range s.Only {
		t.fits = append(t.fits, s.fit(word, key, c.aliases))
	}
	wanted := len(s.Only) == 0 || slices.Max(t.fits) > 0
	if s.Column != "" {
		own := s.fit(s.Column, key, c.aliases)
		if own == 0 && c.period+c.vintage+c.part == "" && strings.EqualFold(s.Column, letter(c.at)) {
			own = byLetter
		}
		t.fits, wanted = append(t.fits, own), wanted && own > 0
	}
	if wanted {
		if stored := cmp.Or(s.Series, key.name); stored == "" || strings.ContainsFunc(stored, unicode.IsControl) {
			return nil, fmt.Errorf("the series name %s is empty or has a control character; give every row a name on one line", notation.Quote(stored))
		}
		t.groups = map[int32]*group{}
	}
	s.tracks[key], s.ordered = t, append(s.ordered, t)
	return t, nil
}

// choose gives each track its final name, and returns those that are read. It fills in the file's Names and Found.
func (r *reader) choose(file *File) ([]*track, error) {
	asked := slices.Clone(r.Only)
	if r.Column != "" {
		asked = append(asked, r.Column)
	}
	uses, best := map[string]int{}, make([]fit, len(asked))
	for _, t := range r.ordered {
		uses[t.name]++
		for i, own := range t.fits {
			best[i] = max(best[i], own)
		}
	}
	for i, word := range asked {
		if best[i] > 0 {
			file.Found = append(file.Found, word)
		}
	}
	var chosen []*track
	for _, t := range r.ordered {
		if uses[t.name] > 1 {
			t.name = joined(t.context, t.name)
		}
		file.Names = append(file.Names, t.name)
		called := func(i int) bool { return t.fits[i] > 0 && t.fits[i] == best[i] }
		inOnly := len(r.Only) == 0
		for i := range r.Only {
			inOnly = inOnly || called(i)
		}
		if inOnly && (r.Column == "" || called(len(r.Only))) {
			chosen = append(chosen, t)
		}
	}
	if r.Series != "" && len(chosen) > 1 {
		return nil, chosen[1].first.errorf("%s is a second series after %s, but --series names a file's only one; pick it with --only, --column or --sheet, or drop --series",
			chosen[1].name, chosen[0].name)
	}
	slices.Sort(file.Names)
	slices.SortFunc(chosen, func(a, b *track) int { return cmp.Compare(a.name, b.name) })
	return chosen, nil
}
