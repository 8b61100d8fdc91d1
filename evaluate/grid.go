package evaluate

import (
	"cmp"
	"math"
	"slices"

	"github.com/vindima/vindima/series"
)

// A GridPoint is a model's place in a grid: the value that it has for each option that varies.
type GridPoint struct {
	Grid            string
	Options, Values []string
}

// An OptionMean averages the accuracy of a grid's models that share the value of one option, or with no option, of them all.
type OptionMean struct {
	Target              string
	Horizon             int
	Grid, Option, Value string
	// Models counts those that have errors, and Own those of them that lack some. The figures are their means, but for Best, their lowest
	// relative MSFE; Median, that of their relative RMSEs; and RelativeRMSE, the root of RelativeMSFE, which pools their errors.
	Models, Own                                              int
	MSFE, RelativeMSFE, RelativeRMSE, LogScore, Best, Median float64
	Basis                                                    series.Basis
	AgainstHindsight                                         bool
}

// A layout says which means each of a contest's models counts in.
type layout struct {
	groups []OptionMean // with their names only
	order  []int        // of the groups: by grid and option, as they first appear
	places [][]int      // by model: its grid, and then its value of each option
}

func newLayout(models []string, grid map[string]GridPoint) layout {
	l, at, first := layout{places: make([][]int, len(models))}, map[[3]string]int{}, map[[2]string]int{}
	place := func(key [3]string) int {
		if i, seen := at[key]; seen {
			return i
		}
		i := len(l.groups)
		at[key], first[[2]string(key[:])] = i, cmp.Or(first[[2]string(key[:])], 1+i)
		l.groups, l.order = append(l.groups, OptionMean{Grid: key[0], Option: key[1], Value: key[2], Best: math.Inf(1), Basis: series.Live}), append(l.order, i)
		return i
	}
	for m, model := range models {
		if point, gridded := grid[model]; gridded {
			l.places[m] = append(make([]int, 0, 1+len(point.Options)), place([3]string{point.Grid}))
			for j, option := range point.Options {
				l.places[m] = append(l.places[m], place([3]string{point.Grid, option, point.Values[j]}))
			}
		}
	}
	rank := func(i int) int { return first[[2]string{l.groups[i].Grid, l.groups[i].Option}] }
	slices.SortStableFunc(l.order, func(a, b int) int { return rank(a) - rank(b) })
	return l
}

// means takes the rows of one horizon.
func (l layout) means(rows []Accuracy) (grids, options []OptionMean) {
	sums, ratios := slices.Clone(l.groups), make([][]float64, len(l.groups))
	for model, places := range l.places {
		a := &rows[model]
		for j := 0; j < len(places) && a.N > 0; j++ {
			m, ratio := &sums[places[j]], math.Sqrt(a.RelativeMSFE)
			m.Models, m.MSFE, m.LogScore, m.Basis = m.Models+1, m.MSFE+a.MSFE, m.LogScore+a.LogScore, min(m.Basis, a.Basis)
			m.RelativeMSFE, m.Best = m.RelativeMSFE+a.RelativeMSFE, min(m.Best, a.RelativeMSFE)
			if a.Own {
				m.Own++
			}
			if j == 0 {
				ratios[places[0]] = append(ratios[places[0]], ratio)
			}
		}
	}
	for _, i := range l.order {
		m, n := sums[i], float64(sums[i].Models)
		if m.Models == 0 {
			continue
		}
		m.Target, m.Horizon, m.AgainstHindsight, m.Median = rows[0].Target, rows[0].Horizon, rows[0].AgainstHindsight, math.NaN()
		m.MSFE, m.RelativeMSFE, m.RelativeRMSE, m.LogScore = m.MSFE/n, m.RelativeMSFE/n, math.Sqrt(m.RelativeMSFE/n), m.LogScore/n
		if m.Option != "" {
			options = append(options, m)
			continue
		}
		slices.Sort(ratios[i])
		m.Median = (ratios[i][(m.Models-1)/2] + ratios[i][m.Models/2]) / 2
		grids = append(grids, m)
	}
	return grids, options
}
