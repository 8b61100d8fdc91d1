package evaluate

import (
	"cmp"
	"math"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"
)

// Settings say what to look at beyond the accuracy of each model.
type Settings struct {
	Subsamples []Subsample
	// Later names the rule of [Outturn.Later], such as "+2".
	Later string
	// Lags, if it is not nil, fixes the lags of HAC errors.
	Lags *int
	// Window is the share of the errors in each window of the fluctuation test; 0 for 0.3.
	Window float64
	// Grid places the models that belong to a grid.
	Grid map[string]GridPoint
}

func (s Settings) lags(n, h int) int {
	if s.Lags != nil {
		return min(*s.Lags, max(0, n-1))
	}
	return bandwidth(n, h)
}

// An Assessment is what is known of the models beyond their [Accuracy].
// All but Grids, Options and Choices is of the [Standing.Featured] models only.
type Assessment struct {
	Standings []Standing // one for each contest
	Tracks    []Track    // by target, horizon and model
	Breakdown []Part
	// Grids average the models of each grid, and Options those with each value of each option.
	Grids, Options []OptionMean
	Choices        []Choice
}

// A Standing ranks the models of one target.
type Standing struct {
	Target string
	Models int
	// Winner has the lowest mean relative MSFE over the horizons, which is Score. Models that were scored
	// on their own origins come after the rest, and those chosen with hindsight last. With no ratio at all it is the first featured model, and Score is NaN.
	Winner string
	Score  float64
	// Featured are the models to show, in order of their claim: the benchmarks, the winner, those
	// in no grid, and the best of the others.
	Featured []string
}

// mostFeatured bounds the work and the files of a large grid.
const mostFeatured = 100

// Assess returns what [Judge] does, and the rest. It uses every core.
func Assess(contests []Contest, forecasts []Forecast, settings Settings) ([]Accuracy, Assessment) {
	all, cells := judge(contests, forecasts)
	var a Assessment
	var tasks []func()
	var parts []*Assessment // one for each task, in the order of the result
	do := func(task func(into *Assessment)) {
		part := &Assessment{}
		parts, tasks = append(parts, part), append(tasks, func() { task(part) })
	}
	for _, c := range contests {
		own, layout := cells[:len(c.Horizons)], newLayout(c.Models, settings.Grid)
		standing, featured := c.rank(own, layout)
		cells, a.Standings = cells[len(own):], append(a.Standings, standing)
		do(func(into *Assessment) { into.Breakdown = breakDown(own, featured, settings) })
		for _, cell := range own {
			do(func(into *Assessment) {
				into.Grids, into.Options = layout.means(cell.rows)
				into.Choices = cell.choices()
				for _, i := range featured {
					into.Tracks = append(into.Tracks, cell.track(cell.rows[i], settings))
				}
			})
		}
	}
	sideBySide(len(tasks), func(i int) { tasks[i]() })
	for _, part := range parts {
		a.Tracks, a.Breakdown, a.Choices = append(a.Tracks, part.Tracks...), append(a.Breakdown, part.Breakdown...), append(a.Choices, part.Choices...)
		a.Grids, a.Options = append(a.Grids, part.Grids...), append(a.Options, part.Options...)
	}
	return all, a
}

// sideBySide calls f with each number below n, on every core.
func sideBySide(n int, f func(int)) {
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i := range n {
		group.Go(func() error { f(i); return nil })
	}
	_ = group.Wait() // none fails
}

// rank takes the contest's cells. It also returns the featured models' indices, in the contest's order.
func (c Contest) rank(cells []cell, layout layout) (Standing, []int) {
	type entry struct {
		index, tier int
		score       float64
	}
	entries := make([]entry, len(c.Models))
	for i := range entries {
		e, n := entry{index: i}, 0.0
		for h := range cells {
			row := cells[h].rows
			if r := row[i].RelativeMSFE; !math.IsNaN(r) {
				e.score, n = e.score+r, n+1
			}
			if row[i].Own {
				e.tier = 1
			}
		}
		if e.score /= n; n == 0 {
			e.tier = 2
		} else if cells[0].rows[i].Hindsight {
			e.tier = 3
		}
		entries[i] = e
	}
	s := Standing{Target: c.Target, Models: len(c.Models), Score: math.NaN()}
	if len(entries) == 0 {
		return s, nil
	}
	slices.SortFunc(entries, func(a, b entry) int { return cmp.Or(a.tier-b.tier, cmp.Compare(a.score, b.score), a.index-b.index) })
	best := entries[0]
	claim := func(e entry) int {
		gridded := len(layout.places[e.index]) > 0
		return slices.Index([]bool{c.Models[e.index] == c.Benchmark, e.index == best.index, c.Models[e.index] == c.DensityBenchmark, !gridded, true}, true)
	}
	var byClaim [5][]int
	for _, e := range entries {
		byClaim[claim(e)] = append(byClaim[claim(e)], e.index)
	}
	featured := slices.Concat(byClaim[:]...)[:min(len(entries), mostFeatured)]
	for _, i := range featured {
		s.Featured = append(s.Featured, c.Models[i])
	}
	if s.Winner, s.Score = c.Models[best.index], best.score; math.IsNaN(best.score) {
		s.Winner = s.Featured[0]
	}
	slices.Sort(featured)
	return s, featured
}
