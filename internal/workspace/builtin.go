package workspace

import (
	"slices"
	"strings"

	"golang.org/x/text/language"
	"golang.org/x/text/search"

	"github.com/vindima/vindima/data"
)

// BuiltIn returns the embedded catalogue.
func BuiltIn() Catalogue {
	text, err := data.Files.ReadFile(catalogueFile)
	var all Catalogue
	if err == nil {
		all, err = parseCatalogue(catalogueFile, text)
	}
	if err != nil {
		panic(err) // it is embedded, and tested
	}
	return all
}

// Search returns the entries that have every word of the text in their name, title,
// source or panels, whatever the case and the accents.
func (c Catalogue) Search(text string) Catalogue {
	matcher := search.New(language.BrazilianPortuguese, search.Loose)
	return slices.DeleteFunc(slices.Clone(c), func(e Entry) bool {
		described := strings.Join([]string{e.Name, e.Title, e.Source, e.Panels}, " ")
		return slices.ContainsFunc(strings.Fields(text), func(word string) bool {
			start, _ := matcher.IndexString(described, word)
			return start < 0
		})
	})
}
