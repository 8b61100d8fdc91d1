package analysis

import (
	"cmp"
	"math"
	"slices"

	"github.com/vindima/vindima/estimate"
)

// Subsamples sets the estimates on the first and the last two thirds of the rows beside those on all (Silveira 2008, §5.12).
// Those that move by the most standard errors come first. refit returns nil for rows that give no sound fit.
func Subsamples(whole []estimate.Parameter, rows int, refit func(from, to int) []estimate.Parameter) estimate.Table {
	table := estimate.Table{
		Name:    "Parameters across subsamples",
		Columns: []string{"Whole sample", "Std. error", "First two thirds", "Last two thirds", "Largest move, in std. errors"},
	}
	parts := [2]map[string]float64{{}, {}}
	for i, fit := range [][]estimate.Parameter{refit(0, rows-rows/3), refit(rows/3, rows)} {
		for _, p := range fit {
			parts[i][p.Name] = p.Value
		}
	}
	for _, p := range whole {
		if math.IsNaN(p.StdError) {
			continue
		}
		values := append([]float64{p.Value, p.StdError}, unknown(3)...)
		for i, part := range parts {
			if v, has := part[p.Name]; has {
				if values[2+i] = v; !(math.Abs(v-p.Value)/p.StdError <= values[4]) {
					values[4] = math.Abs(v-p.Value) / p.StdError
				}
			}
		}
		table.Rows = append(table.Rows, estimate.Row{Name: p.Name, Values: values})
	}
	slices.SortStableFunc(table.Rows, func(a, b estimate.Row) int { return cmp.Compare(b.Values[4], a.Values[4]) })
	return table
}
