package publish

import (
	"maps"
	"slices"
	"strings"
)

const conditionalMark = "§"

// conditional is the label of a model that was given actual values from beyond the origin, and "" for any other.
func (r Results) conditional(model string) string { return when(r.Conditional[model], "conditional") }

func (r Results) conditionalMark(model string) string {
	return when(r.Conditional[model], conditionalMark)
}

// conditionalNames lists the first few such models.
func (r Results) conditionalNames() string {
	names := slices.Sorted(maps.Keys(r.Conditional))
	if len(names) > 5 {
		names = append(names[:5], "…")
	}
	return Printable(strings.Join(names, ", "))
}

// conditionalNote goes under every table and chart, since each may be lifted out of the page.
func (p *report) conditionalNote() string {
	return when(len(p.Conditional) > 0, p.Text("§ Conditional on regressors' actual later values, and so no true forecast: %s.", p.conditionalNames()))
}
