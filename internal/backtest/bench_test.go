package backtest

import (
	"fmt"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/vindima/vindima/internal/testkit"
)

// BenchmarkGrid takes 40,000 three-variable VARs at four origins from the store to accuracy figures.
func BenchmarkGrid(b *testing.B) {
	windows := make([]string, 10_000)
	for i := range windows {
		windows[i] = fmt.Sprint(30 + i)
	}
	text := `horizons = [1, 2, 3, 4]
origins = { releases_of = "gdp", to = 2019-01-01 }
variables = { gdp = "dlog(gdp)", jobs = 'diff(quarterly(jobs, "mean"))', prices = 'pct(quarterly(prices, "last"))' }
targets.gdp = "dlog(gdp)"
models.var = { kind = "var", grid = { lags = [1, 2, 3, 4], window = [` + strings.Join(windows, ",") + "] } }"
	var computing, scoring time.Duration
	fits := 0
	for b.Loop() {
		test, start := newBench(b, simulate(1)).open(text), time.Now()
		fits += testkit.Must(test.Backfill(b.Context(), Options{Jobs: runtime.GOMAXPROCS(0)})).Computed
		computing, start = computing+time.Since(start), time.Now()
		testkit.Must(test.Results(b.Context(), runtime.GOMAXPROCS(0)))
		scoring += time.Since(start)
	}
	b.ReportMetric(float64(fits)/float64(b.N), "fits")
	b.ReportMetric(computing.Seconds()/float64(b.N), "backfill-s")
	b.ReportMetric(scoring.Seconds()/float64(b.N), "results-s")
}

// BenchmarkDerivedTargets scores a study whose targets are reached by draws.
func BenchmarkDerivedTargets(b *testing.B) {
	text := onReleases + strings.Replace(variablesAndModels, `"log(gdp)"`, `"yoy(gdp)"`, 1)
	bench := newBench(b, simulate(1))
	bench.run(text)
	for b.Loop() {
		testkit.Must(bench.open(text).Results(b.Context(), 1))
	}
}
