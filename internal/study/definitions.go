package study

import "slices"

// Definitions returns the expressions whose values the set's models are given, its panel aside.
func (s *Set) Definitions() []Definition {
	all := slices.Clone(s.required())
	for _, given := range s.Given {
		if given.Series.Expr != nil {
			all = append(all, given.Series)
		}
	}
	return all
}

// AllSeries returns every series that the study reads, for its models, origins or outturns, sorted.
func (s *Study) AllSeries() []string {
	all := slices.Concat(s.Reads(), s.Series(), (&Set{Variables: s.Targets}).Series())
	slices.Sort(all)
	return slices.Compact(all)
}
