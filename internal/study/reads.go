package study

import (
	"path/filepath"
	"slices"

	"github.com/vindima/vindima/internal/tomltree"
	"github.com/vindima/vindima/internal/usage"
)

// Definitions returns the expressions whose values the set's models are given, its panel aside.
func (s *Set) Definitions() []Definition { return slices.Concat(s.required(), s.paths()) }

// paths returns the series that give the forecasts of a model made elsewhere.
func (s *Set) paths() (all []Definition) {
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

// used returns the variables of the study's models, and the members of their panels with the external paths.
func (s *Study) used() (variables, members []Definition) {
	seen := map[*Set]bool{}
	for _, m := range s.Models {
		if !seen[m.Set] {
			seen[m.Set], variables = true, append(variables, m.Set.required()...)
			for _, member := range m.Set.Panel {
				members = append(members, member.Definition)
			}
			members = append(members, m.Set.paths()...)
		}
	}
	return variables, members
}

// Inputs returns the series that the variables of the study's models read, sorted.
func (s *Study) Inputs() []string {
	variables, _ := s.used()
	return (&Set{Variables: variables}).Series()
}

// Reads returns the [Study.Inputs] and the series of the panels and external paths, which a view may lack, sorted.
func (s *Study) Reads() []string {
	return (&Set{Variables: slices.Concat(s.used())}).Series()
}

// Series returns the [Study.Inputs] and the series whose releases are the origins.
func (s *Study) Series() []string {
	all := s.Inputs()
	if name := s.Origins.ReleasesOf; name != "" && !slices.Contains(all, name) {
		all = append(all, name)
	}
	return all
}

// CheckSeries reports the first series that the study names and that is not known.
func (s *Study) CheckSeries(known []string) error {
	used, members := s.used()
	for _, d := range slices.Concat(s.Variables, s.Targets, used, members) {
		if err := usage.CheckSeries(d.Expr.Names(), known); err != nil {
			return d.at.Errorf("%w", err)
		}
	}
	if name := s.Origins.ReleasesOf; name != "" {
		if err := usage.CheckSeries([]string{name}, known); err != nil {
			return s.Origins.Errorf("%w", err)
		}
	}
	return nil
}

// required returns what a view must have for the set: its variables, its regressors and their paths.
func (s *Set) required() []Definition {
	all := slices.Clip(s.Variables)
	for _, r := range s.Regressors {
		if all = append(all, r.Definition); r.Path.Expr != nil {
			all = append(all, r.Path)
		}
	}
	return all
}

// readFile returns the file that a value names, and lists it among the study's. The remedy is for one that cannot be read.
func (s *Study) readFile(name *tomltree.Node, remedy string) ([]byte, error) {
	if s.context.ReadFile == nil {
		return nil, name.Errorf("a file cannot be read outside a workspace")
	}
	data, err := s.context.ReadFile(name.Literal())
	if err != nil {
		return nil, name.Errorf("%w; %s", err, remedy)
	}
	s.listFile(name)
	return data, nil
}

const giveOwnPath = "give a path within the workspace's folder"

// listFile returns the path as [Study.Files] has it.
func (s *Study) listFile(name *tomltree.Node) string {
	path := filepath.ToSlash(filepath.Clean(name.Literal()))
	if !slices.Contains(s.Files, path) {
		s.Files = append(s.Files, path)
	}
	return path
}
