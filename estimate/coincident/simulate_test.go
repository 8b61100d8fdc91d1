package coincident

import (
	"math/rand/v2"
	"testing"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/series"
)

const factorMemory, errorMemory = 0.6, -0.3

// simulate returns monthly series with mean 0.5, those loadings, and errors whose shocks have unit variance.
func simulate(seed uint64, periods int, loadings ...float64) (all []series.Series, factor []float64) {
	random := rand.New(rand.NewPCG(seed, 8))
	factor = testkit.SimulateAR(random, periods, 0, factorMemory)
	for _, loading := range loadings {
		values := testkit.SimulateAR(random, periods, 0, errorMemory)
		for t := range values {
			values[t] += 0.5 + loading*factor[t]
		}
		all = append(all, testkit.Series("2000-02", values...))
	}
	return all, factor
}

func problem(steps int, variables ...series.Series) estimate.Problem {
	p := estimate.Problem{Variables: variables}
	for range variables {
		p.Steps = append(p.Steps, steps)
	}
	return p
}

func withLags(factor, errors int) *Model {
	m := Default()
	m.FactorLags, m.ErrorLags = Counts{factor}, Counts{errors}
	return m
}

func mustFit(t testing.TB, m *Model, p estimate.Problem) estimate.Result {
	t.Helper()
	if err := m.Validate(); err != nil {
		t.Fatal(err)
	}
	result, err := m.Fit(t.Context(), p)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func sampleOf(all ...series.Series) *sample {
	var members []member
	for i, x := range all {
		members = append(members, testkit.Must(newMember(i, x, 0)))
	}
	return testkit.Must(newSample(members, series.Period{}))
}

func parameter(r estimate.Result, name string) estimate.Parameter {
	for _, p := range r.Parameters {
		if p.Name == name {
			return p
		}
	}
	panic("no parameter " + name)
}

func path(r estimate.Result, chart string) estimate.Path {
	for _, p := range r.Paths {
		if p.Chart == chart {
			return p
		}
	}
	panic("no path " + chart)
}

func table(r estimate.Result, name string) estimate.Table {
	for _, t := range r.Tables {
		if t.Name == name {
			return t
		}
	}
	panic("no table " + name)
}

func cell(t estimate.Table, row int, column string) float64 {
	for j, name := range t.Columns {
		if name == column {
			return t.Rows[row].Values[j]
		}
	}
	panic("no column " + column)
}
