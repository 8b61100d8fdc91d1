package demo

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/vindima/vindima/internal/workspace"
	"github.com/vindima/vindima/series"
)

// A part is one ready-made study and the simulated series that it runs on.
type part struct {
	study string
	// prefix begins with "simulated_", and is the part's own. It labels the series wherever
	// their names show, and keeps real ones from being stored under them.
	prefix string
	// releases are under the names that the study and the built-in catalogue use. A panel
	// has only the series that are among them.
	releases func() []series.Release
	// catalogue stands in for the built-in entries of the same names, and adds others.
	catalogue workspace.Catalogue
	// edits are pairs of old and new text that fit the study to the demo.
	edits []string
	// cell is the flags of explain for one forecast that is worth a look.
	cell string
}

var word = regexp.MustCompile(`[\w-]+`)

// addTo adds the study, pointed at the simulated series and labelled so, and returns their releases.
func (p part) addTo(kit *workspace.Kit) ([]series.Release, error) {
	ready, err := workspace.NewKit([]string{p.study}, nil)
	if err != nil {
		return nil, err
	}
	text := strings.Replace(string(ready.Studies[p.study]), `title = "`, "simulated = true\ntitle = \"Simulated economy: ", 1)
	for edit := range slices.Chunk(p.edits, 2) {
		if !strings.Contains(text, edit[0]) {
			return nil, fmt.Errorf("the study %s lacks the text %q; this is a bug in vindima", p.study, edit[0])
		}
		text = strings.ReplaceAll(text, edit[0], edit[1])
	}
	releases := p.releases()
	var names []string
	for i, r := range releases {
		if releases[i].Name = p.prefix + r.Name; !slices.Contains(names, r.Name) {
			names = append(names, r.Name)
		}
	}
	rename := func(text string) string {
		return word.ReplaceAllStringFunc(text, func(w string) string {
			if slices.Contains(names, w) {
				return p.prefix + w
			}
			return w
		})
	}
	known := slices.Concat(p.catalogue, workspace.BuiltIn())
	for _, name := range names {
		e := known.Find(name)
		panels := slices.DeleteFunc(strings.Fields(e.Panels), func(panel string) bool { return !strings.Contains(text, `"`+panel+`"`) })
		kit.Catalogue = append(kit.Catalogue, workspace.Entry{
			Name: p.prefix + name, Title: "Simulated: " + e.Title, Rule: e.Rule, Transform: rename(e.Transform), Panels: strings.Join(panels, " "),
		})
	}
	kit.Studies[p.study] = []byte(rename(text))
	return releases, nil
}
