package study

import (
	"slices"
	"strconv"

	"github.com/vindima/vindima/evaluate"
	"github.com/vindima/vindima/internal/tomltree"
	"github.com/vindima/vindima/series"
)

// An Evaluation is the tables [evaluation] and [subsamples], and the places of the models of grids.
type Evaluation struct {
	evaluate.Settings
	Later            Outturn // that is set beside the first and the latest
	DensityBenchmark string
	Seed             int
}

func (s *Study) readEvaluation(table *tomltree.Node) error {
	e := &s.Evaluation
	return tomltree.Readers{
		"log_score_benchmark": s.modelName(&e.DensityBenchmark),
		"seed":                tomltree.Whole(&e.Seed, 0, 1<<31-1),
		"hac_lags": func(n *tomltree.Node) error {
			e.Lags = new(int)
			return tomltree.Whole(e.Lags, 0, 10_000)(n)
		},
		"later_outturn": func(n *tomltree.Node) error {
			if err := e.Later.read(n); err != nil || e.Later.Past == 0 {
				return n.Errorf(`later_outturn is a number of periods from 1 up; write it as "+4"`)
			}
			return nil
		},
		"fluctuation_window": func(n *tomltree.Node) (err error) {
			if e.Window, err = strconv.ParseFloat(n.Literal(), 64); err != nil || !(e.Window >= 0.1 && e.Window <= 0.9) {
				return n.Errorf("fluctuation_window is a share of the errors; write a number from 0.1 to 0.9")
			}
			return nil
		},
	}.Read(table)
}

func (s *Study) readSubsamples(table *tomltree.Node) error {
	entries, err := table.Table()
	for _, entry := range entries {
		sub := evaluate.Subsample{Name: entry.Key}
		err := tomltree.Readers{"from": readPeriod(&sub.From), "to": readPeriod(&sub.To), "except": func(n *tomltree.Node) error {
			items, err := n.List()
			sub.Except = make([]series.Period, len(items))
			for i := 0; i < len(items) && err == nil; i++ {
				err = readPeriod(&sub.Except[i])(items[i])
			}
			return err
		}}.Read(entry)
		switch {
		case err != nil:
			return err
		case entry.Key == "":
			return entry.Errorf("the name is empty; give it one")
		case !sub.From.IsZero() && !sub.To.IsZero() && sub.From.FirstDay() > sub.To.LastDay():
			return entry.Get("to").Errorf("to (%s) is before from (%s); swap them", sub.To, sub.From)
		}
		s.Evaluation.Subsamples = append(s.Evaluation.Subsamples, sub)
	}
	return err
}

func (s *Study) readNests(table string, n *tomltree.Node) error {
	var smaller string
	if err := s.modelName(&smaller)(n); err != nil {
		return err
	}
	if smaller == table {
		return n.Errorf("%s cannot nest itself; name the smaller model", table)
	}
	for _, m := range s.Models {
		if m.table == table && m.Name != smaller {
			m.Nests = smaller
		}
	}
	return nil
}

// Contests lists, for each target, the models that reach it.
func (s *Study) Contests() []evaluate.Contest {
	benchmark := s.Model(s.Benchmark)
	all := make([]evaluate.Contest, len(s.Targets))
	for t, target := range s.Targets {
		c := evaluate.Contest{
			Target: target.Name, Horizons: s.Horizons, Benchmark: s.Benchmark,
			DensityBenchmark: s.Evaluation.DensityBenchmark, Nests: map[string]string{}, Seed: uint64(s.Evaluation.Seed),
			Combinations: map[string]evaluate.Weighting{},
		}
		for _, m := range s.Models {
			if m.Set.Routes[t] == nil {
				continue
			}
			if c.Models = append(c.Models, m.Name); m.Nests != "" {
				c.Nests[m.Name] = m.Nests
			} else if benchmark != nil && m.nests(benchmark, t) {
				c.Nests[m.Name] = benchmark.Name
			}
		}
		for _, combination := range s.Combinations {
			if slices.ContainsFunc(combination.Members, func(i int) bool { return s.Models[i].Set.Routes[t] != nil }) {
				c.Models, c.Combinations[combination.Name] = append(c.Models, combination.Name), combination.Weighting
			}
		}
		all[t] = c
	}
	return all
}

// nests reports whether the smaller model's forecast of a target is a special case of m's.
func (m *Model) nests(smaller *Model, target int) bool {
	if m.Set != smaller.Set {
		own := m.Set.Names()
		lacksSome := slices.ContainsFunc(smaller.Set.Names(), func(name string) bool { return !slices.Contains(own, name) })
		if smaller.Spec.Kind == "var" && lacksSome || !slices.Equal(m.Set.sources(target), smaller.Set.sources(target)) {
			return false
		}
	}
	return m.Spec.Nests(smaller.Spec)
}

// sources returns the variables from which a target is worked out, sorted.
func (s *Set) sources(target int) (all []string) {
	if route := s.Routes[target]; route != nil {
		for _, v := range route.Variables() {
			all = append(all, s.Variables[v].Name)
		}
	}
	slices.Sort(all)
	return all
}
