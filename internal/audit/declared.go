package audit

import (
	"maps"
	"slices"

	"github.com/vindima/vindima/internal/models"
	"github.com/vindima/vindima/internal/study"
)

// The marks, in a table's notes, of a combination that chooses with hindsight and of the figures that are relative to one.
const (
	chosenWithHindsight    = "chosen_with_hindsight"
	benchmarkWithHindsight = "benchmark_with_hindsight"
)

// A declaration is something that a study says of some models, and that puts them beyond the checks.
type declaration struct {
	what   string
	models []string
	// seesAhead is set if they are meant to, and their results are marked so. The check of look-ahead passes over them.
	seesAhead bool
}

func declarations(s *study.Study) []declaration {
	where := func(holds func(*study.Model) bool) (names []string) {
		for _, m := range s.Models {
			if holds(m) {
				names = append(names, m.Name)
			}
		}
		return names
	}
	var chosen []string
	for _, c := range s.Combinations {
		if c.Hindsight() {
			chosen = append(chosen, c.Name)
		}
	}
	return []declaration{
		{
			what:   "chosen with hindsight, by errors that came later, and so no true forecasts; only the models that they choose among are checked for look-ahead",
			models: chosen, seesAhead: true,
		},
		{
			what:   "commands are given only the as-of data, but nothing stops a script from holding or reading more",
			models: where(func(m *study.Model) bool { return m.Spec.Kind == models.CommandKind }),
		},
		{
			what:   "forecasts whose dates a file only asserts",
			models: where(func(m *study.Model) bool { return len(m.Set.Given) > 0 && m.Set.Given[0].Rows != nil }),
		},
		{
			what:   "conditional on regressors' actual later values, and so no true forecasts, and not checked for look-ahead",
			models: slices.Sorted(maps.Keys(s.Conditional())), seesAhead: true,
		},
		{
			what: "scenarios that are written in the study, and so have no date",
			models: where(func(m *study.Model) bool {
				return slices.ContainsFunc(m.Set.Regressors, func(r study.Regressor) bool { return r.Written.Len() > 0 })
			}),
		},
	}
}

// choosesWithHindsight reports whether a model is a combination that takes its best member by all the errors, later ones too.
func choosesWithHindsight(s *study.Study, model string) bool {
	c := s.Combination(model)
	return c != nil && c.Hindsight()
}
