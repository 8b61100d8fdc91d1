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

// An OptionMean averages the accuracy of a grid's models that share the value of one option.
type OptionMean struct {
	Target              string
	Horizon             int
	Grid, Option, Value string
	// Models counts those that have errors. The figures are their means, but for Best, their lowest relative MSFE.
	Models                                           int
	MSFE, RelativeMSFE, RelativeRMSE, LogScore, Best float64
	Basis                                            series.Basis
}

// optionMeans takes the rows of one target and horizon.
func optionMeans(rows []Accuracy, grid map[string]GridPoint) (means []OptionMean) {
	at, order := map[[3]string]int{}, map[[2]string]int{}
	for _, a := range rows {
		point := grid[a.Model]
		for j := 0; j < len(point.Options) && a.N > 0; j++ {
			key := [3]string{point.Grid, point.Options[j], point.Values[j]}
			i, seen := at[key]
			if !seen {
				i, at[key] = len(means), len(means)
				order[[2]string(key[:])] = cmp.Or(order[[2]string(key[:])], 1+i)
				means = append(means, OptionMean{Target: a.Target, Horizon: a.Horizon, Grid: key[0], Option: key[1], Value: key[2], Best: math.Inf(1), Basis: a.Basis})
			}
			m := &means[i]
			m.Models, m.MSFE, m.LogScore, m.Basis = m.Models+1, m.MSFE+a.MSFE, m.LogScore+a.LogScore, min(m.Basis, a.Basis)
			m.RelativeMSFE, m.RelativeRMSE, m.Best = m.RelativeMSFE+a.RelativeMSFE, m.RelativeRMSE+math.Sqrt(a.RelativeMSFE), min(m.Best, a.RelativeMSFE)
		}
	}
	for i := range means {
		m, n := &means[i], float64(means[i].Models)
		m.MSFE, m.RelativeMSFE, m.RelativeRMSE, m.LogScore = m.MSFE/n, m.RelativeMSFE/n, m.RelativeRMSE/n, m.LogScore/n
	}
	slices.SortStableFunc(means, func(a, b OptionMean) int {
		return cmp.Compare(order[[2]string{a.Grid, a.Option}], order[[2]string{b.Grid, b.Option}])
	})
	return means
}
