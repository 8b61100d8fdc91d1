package publish

import (
	"slices"
	"strings"

	"github.com/vindima/vindima/evaluate"
	"github.com/vindima/vindima/publish/internal/locale"
)

// Results are what one study publishes.
type Results struct {
	Study, Title, Benchmark string
	Simulated               bool
	Conditional             map[string]bool // the models that are given actual values from beyond the origin

	Forecasts   []evaluate.Forecast
	Accuracy    []evaluate.Accuracy
	Maintenance []evaluate.PeriodAccuracy
	Failures    []Failure
	Skipped     []Remark   // origins that the data cannot serve
	Warnings    []Remark   // origins that were served, with a caveat
	Doubts      []Failure  // fits that gave a forecast, and a reason to doubt it
	News        []News     // by model, origin, target and horizon
	Decisions   []Decision // by origin
	LeftOut     []Omission // by origin

	// The rest serves the report.
	Language         string // one of the [Languages], or "" for English
	Outturn          string // the rule, as a study writes it
	DensityBenchmark string
	Assessment       evaluate.Assessment
	Targets          []Target
	Fits             []Fit
	Provenance       Provenance
	Trail            Trail
	Indices          []CoincidentIndex
}

// Languages returns those that pages and typeset tables can be in.
func Languages() []string { return []string{string(locale.English), string(locale.Portuguese)} }

// labels joins the labels that are not empty, after "simulated" if the data are.
func (r Results) labels(separator string, labels ...string) Cell {
	all := append([]string{when(r.Simulated, "simulated")}, labels...)
	return Text(strings.Join(slices.DeleteFunc(all, func(label string) bool { return label == "" }), separator))
}

func when(holds bool, label string) string {
	if holds {
		return label
	}
	return ""
}

// groups splits items by a key, in order of appearance.
func groups[T any](items []T, key func(T) string) (all [][]T) {
	at := map[string]int{}
	for _, item := range items {
		if _, seen := at[key(item)]; !seen {
			at[key(item)], all = len(all), append(all, nil)
		}
		all[at[key(item)]] = append(all[at[key(item)]], item)
	}
	return all
}
