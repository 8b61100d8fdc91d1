package cli

import (
	"slices"

	"github.com/vindima/vindima/publish"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/transform/seasonal"
)

func seasonalityTest() statTest {
	return statTest{
		name: "seasonality", short: "The tests by which sa decides; the null is none", unordered: true, columns: "series,test,statistic,p_value,seasonal,n",
		run: func(s sample) (rows []row, err error) {
			v, err := seasonal.Test(series.New(slices.Clone(s.periods), slices.Clone(s.values[0])))
			for i, t := range []seasonal.Statistic{v.Stable, v.Moving} {
				rows = append(rows, append(texts(s.names[0], [...]string{"stable_f", "moving_qs"}[i]), publish.Number(t.Value), publish.Number(t.P), yesNo(v.Found), publish.Count(len(s.periods))))
			}
			return rows, err
		},
	}
}
