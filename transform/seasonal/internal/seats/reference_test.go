package seats

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/internal/testkit/x13"
)

func referenceModel(run x13.Run) Model {
	m := Model{Period: run.Period()}
	var order int
	testkit.Must(fmt.Sscanf(run.SEATS.Model, "(%d %d %d)(%d %d %d)", &order, &m.D, &order, &order, &m.SeasonalD, &order))
	terms := map[string]*[]float64{"AR nonseasonal": &m.AR, "MA nonseasonal": &m.MA, "AR seasonal": &m.SeasonalAR, "MA seasonal": &m.SeasonalMA}
	for _, c := range run.SEATS.ARMA {
		*terms[c.Name] = append(*terms[c.Name], c.Estimate)
	}
	m.Mean = slices.ContainsFunc(run.RegARIMA.Regression, func(c x13.Coefficient) bool { return c.Name == "Constant" })
	return m
}

// The tolerances are the reference's own.
func TestMatchesX13(t *testing.T) {
	tolerances := map[string]float64{"4_seats_airline": 1e-8, "4_seats_auto": 3e-4}
	x13.Each(t, []string{"4_seats_airline", "4_seats_auto"}, func(t *testing.T, name string, run x13.Run) {
		y, logs, scale := slices.Clone(run.Y), run.RegARIMA.Transform == "log", stat.Mean(run.Y, nil)
		if logs {
			for i, v := range y {
				y[i], scale = math.Log(v), 0
			}
		}
		floats.Sub(y, run.Outliers(len(y), "AO", "LS"))
		got := testkit.Must(Decompose(y, referenceModel(run), logs))
		check := func(column string, component []float64, outliers ...string) {
			for i, effect := range run.Outliers(len(y), outliers...) {
				if logs {
					component[i] *= math.Exp(effect)
				} else {
					component[i] += effect
				}
			}
			run.Matches(t, column, component, scale, tolerances[name])
		}
		check("s10", got.Seasonal)
		check("s11", got.Adjusted, "AO", "LS")
		check("s12", got.Trend, "LS")
		check("s13", got.Irregular, "AO")
		if len(got.Notes) > 0 || !got.HasSeasonal {
			t.Errorf("notes %q, seasonal %t", got.Notes, got.HasSeasonal)
		}
	})
}
