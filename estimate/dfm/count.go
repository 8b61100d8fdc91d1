package dfm

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/estimate/internal/components"
)

var criteria = []string{"ic1", "ic2", "ic3"}

// An extraction is the principal components that become the common factors.
type extraction struct {
	components.Components
	tables   []estimate.Table
	warnings []string
}

// extract takes as many components of a standardised panel without gaps as the options ask for, up to a limit.
func (m *Model) extract(z [][]float64, limit int) extraction {
	wanted := int(m.Factors)
	if wanted == 0 {
		// As the residual vanishes every criterion falls, whatever the truth.
		wanted = max(1, min(m.MaxFactors, len(z)/2, len(z[0])/2))
	}
	e := extraction{Components: components.Principal(z, min(wanted, limit))}
	switch found := len(e.Scores); {
	case m.Factors == 0 && found > 0:
		table := baiNg(e.Values, len(z), len(z[0]), found)
		column := slices.Index(criteria, m.Criterion)
		best := 0
		for k, row := range table.Rows {
			if row.Values[column] < table.Rows[best].Values[column] {
				best = k
			}
		}
		e.Scores, e.Loadings, e.tables = e.Scores[:best+1], e.Loadings[:best+1], []estimate.Table{table}
	case found < wanted:
		e.warnings = []string{fmt.Sprintf("the series can bear only %d of the %d factors asked for", found, wanted)}
	}
	return e
}

// baiNg returns the criteria ICp1 to ICp3 of Bai and Ng (2002) for one factor and on, from the eigenvalues of n series over t months.
func baiNg(values []float64, n, t, most int) estimate.Table {
	table := estimate.Table{Name: "Bai-Ng criteria, by number of factors", Columns: criteria}
	cells, smaller := float64(n)*float64(t), float64(min(n, t))
	ratio := cells / float64(n+t)
	for k := 1; k <= most; k++ {
		row := estimate.Row{Name: strconv.Itoa(k)}
		misfit := math.Log(max(0, floats.Sum(values[k:])) * float64(t-1) / cells)
		for _, penalty := range []float64{math.Log(ratio) / ratio, math.Log(smaller) / ratio, math.Log(smaller) / smaller} {
			row.Values = append(row.Values, misfit+float64(k)*penalty)
		}
		table.Rows = append(table.Rows, row)
	}
	return table
}
