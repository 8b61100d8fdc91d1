package workspace

import (
	"path/filepath"
	"slices"

	"github.com/vindima/vindima/ingest/services"
	"github.com/vindima/vindima/internal/usage"
	"github.com/vindima/vindima/vintages"
)

// A Sourced is a series that can be fetched.
type Sourced struct {
	Name, Title string
	Rule        vintages.Rule
	Source      services.Source
}

// Sourced returns the named series of the catalogue or, if none is named, all that have a source.
func (w *Workspace) Sourced(names []string) ([]Sourced, error) {
	file := filepath.Join(w.dir, catalogueFile)
	for _, name := range names {
		if entry := w.Catalogue.Find(name); entry.Name == "" {
			return nil, usage.Errorf("in %s, %w; `vindima series --search` finds the built-in ones", file, usage.Unknown("series", name, w.Catalogue.Names()))
		} else if entry.Source == "" {
			return nil, usage.Errorf("%s:%d: %s has no source; give it one, such as sgs:433, or import it", file, entry.line, name)
		}
	}
	var all []Sourced
	for _, entry := range w.Catalogue {
		if entry.Source == "" || len(names) > 0 && !slices.Contains(names, entry.Name) {
			continue
		}
		source, err := services.Parse(entry.Source)
		if err != nil {
			return nil, usage.Errorf("%s:%d: %w", file, entry.line, err)
		}
		all = append(all, Sourced{entry.Name, entry.Title, entry.Rule, source})
	}
	return all, nil
}
