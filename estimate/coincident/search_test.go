package coincident

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/transform"
)

func TestSearchFindsTheSeriesAndTheLags(t *testing.T) {
	all, _ := simulate(8, 240, 1.5, 0, 2, -1, 2, 0.4, 2)
	p := problem(1, all[0])
	p.Panel = append(slices.Clone(all[1:]), series.Series{}, all[2].Slice(0, 100), logLevel(scaled(all[0], 1, -0.5)))
	m := Default()
	m.Reference, m.Starts, m.Screen, m.Choose = &estimate.Reference{Listed: true}, 3, 0.01, Counts{2, 3}
	m.FactorLags, m.ErrorLags = Counts{0, 1, 2}, Counts{0, 1}
	result := mustFit(t, m, p)

	var kept []string
	for _, row := range table(result, "Screening of candidates").Rows {
		if row.Values[0] == 1 {
			kept = append(kept, row.Name)
		}
	}
	if slices.Sort(kept); fmt.Sprint(kept) != "[{2} {4} {5} {6}]" {
		t.Errorf("kept %v", kept)
	}
	testkit.Fails(t, fmt.Errorf("%q", result.Warnings), "{8} was left out")
	sets := table(result, "Sets of series, best first")
	if len(sets.Rows) != 10 || cell(sets, 0, "Factor lags") != 1 || cell(sets, 0, "Error lags") != 1 {
		t.Errorf("%+v", sets)
	}
	testkit.Near(t, "the winner's log-likelihood", cell(sets, 0, "Log-likelihood"), result.LogLik, 1e-6)
	for i := range sets.Rows[1:] {
		if cell(sets, i, "Squared error") > cell(sets, i+1, "Squared error") {
			t.Errorf("row %d is out of order", i)
		}
	}

	// The winner is the same model as its series would give alone.
	m = withLags(1, 1)
	m.Reference, m.Starts = &estimate.Reference{}, 2
	alone := mustFit(t, m, problem(1, all[0], all[2], all[4], all[6]))
	testkit.Near(t, "log-likelihood", result.LogLik, alone.LogLik, 1e-10)
	testkit.Near(t, "forecast", result.Forecast.Mean[0], alone.Forecast.Mean[0], 1e-6)
}

func TestASearchNeedsAPanel(t *testing.T) {
	all, _ := simulate(8, 60, 1, 1, 1)
	m := Default()
	m.Reference, m.Choose = &estimate.Reference{Listed: true}, Counts{2}
	_, err := m.Fit(t.Context(), problem(1, all...))
	testkit.Fails(t, err, "the series of a panel")
}

func TestEveryCriterionFindsTheOrders(t *testing.T) {
	all, _ := simulate(9, 500, 1, 1, 1)
	m := Default()
	m.FactorLags, m.ErrorLags = Counts{0, 1, 3}, Counts{0, 1, 3}
	fits := testkit.Must(m.fitOrders(t.Context(), sampleOf(all...), 1))
	for _, m.Criterion = range []string{byLR, byAIC, byBIC, byHQ} {
		if got := m.chooseOrders(fits).orders; got != (orders{1, 1}) {
			t.Errorf("%s chooses %+v", m.Criterion, got)
		}
	}
	rows, f := orderTable(fits, orders{}), fits[5] // one lag and three: 16 parameters, two fewer than the largest
	testkit.Near(t, "p", cell(rows, 5, "p"), math.Exp(f.logLik-fits[8].logLik), 1e-10)
	testkit.Near(t, "BIC", cell(rows, 5, "BIC"), 16*math.Log(500)-2*f.logLik, 1e-12)
}

func TestOnlyCointegratedSetsAreFitted(t *testing.T) {
	all, factor := simulate(10, 240, 1, 1)
	random := rand.New(rand.NewPCG(1, 1))
	p := problem(1, all[0])
	for range 2 { // their levels never stray far from the factor's
		noise := testkit.SimulateAR(random, 241, 0, 0.5)
		p.Panel = append(p.Panel, testkit.Series("2000-02", testkit.Tabulate(240, func(t float64) float64 { return 0.5 + factor[int(t)] + noise[int(t)+1] - noise[int(t)] })...))
	}
	p.Panel = append(p.Panel, all[1])
	m := withLags(1, 1)
	m.Reference, m.Starts, m.Choose, m.Cointegration, m.Rank = &estimate.Reference{}, 2, Counts{2}, 0.001, byMAPE
	sets := table(mustFit(t, m, p), "Sets of series, best first")
	if name := sets.Rows[0].Name; name != "{1}, {2}" && name != "{2}, {1}" || !math.IsNaN(cell(sets, 1, "MAPE")) {
		t.Errorf("%+v", sets)
	}
}

func TestLeadAndMAPE(t *testing.T) {
	all, _ := simulate(11, 200, 1, 1, 1)
	m := withLags(1, 1)
	m.Starts = 1
	growth := path(mustFit(t, m, problem(0, all...)), GrowthChart)
	own := series.New(growth.Periods, growth.Values)
	m.Reference = &estimate.Reference{Variable: 3}
	against := func(reference series.Series, column string) float64 {
		return cell(table(mustFit(t, m, problem(0, append(all, reference)...)), "Against the reference"), 0, column)
	}
	testkit.Near(t, "lead", against(transform.Lag(own, 2), "Lead of the index"), 2, 0)
	testkit.Near(t, "squared error against itself", against(own, "Squared error"), 0, 1e-10)
	periods, values := own.Grid(0)
	values[100] += 100 * math.Log(1.25) // so the index is a fifth short in 100 of 201 months
	testkit.Near(t, "MAPE", against(series.New(periods, values), "MAPE"), 20*100.0/201, 1e-9)
}
